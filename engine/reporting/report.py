"""What a study returns: plain frozen data that the screen, the workbook and JSON all draw from."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from engine.reporting.formats import GENERAL, Format, Prose, is_missing, is_words

Style = Literal["line", "dashed", "points", "marked", "bar"]  # A bar is a broad line with square ends.


@dataclass(frozen=True)
class Value:
    """One result. Those with `headline` are the large figures at the top."""

    key: str  # Empty keeps it out of the JSON result, whose keys are a promise.
    label: str
    value: float | str | None
    format: Format = GENERAL
    caption: Prose = ""
    headline: bool = True


@dataclass(frozen=True, eq=False)
class Labels(Sequence[Any]):
    """A long column of words, held as its distinct words and a code for each row."""

    names: Sequence[Any]
    codes: NDArray[Any]

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, index: Any) -> Any:
        codes = self.codes[index]
        return Labels(self.names, codes) if isinstance(codes, np.ndarray) else self.names[codes]

    def __iter__(self) -> Iterator[Any]:
        return map(self.names.__getitem__, self.codes.tolist())


@dataclass(frozen=True)
class Heading:
    key: str
    label: Prose
    format: Format = GENERAL
    # Four rising bounds that part the values into five shades, from worst to best.
    shades: tuple[float, ...] = ()
    # One for each row, where a short column holds unlike figures. Its label or its format gives each row's unit.
    row_formats: tuple[Format, ...] = ()
    word_shades: tuple[tuple[str, int], ...] = ()  # In a column of words, those that are shaded.

    def format_at(self, row: int) -> Format:
        return self.row_formats[row] if self.row_formats else self.format

    def shade(self, value: Any) -> int | None:
        if self.word_shades:
            return dict(self.word_shades).get(value)
        return bisect_right(self.shades, value) if self.shades and not is_missing(value) else None


@dataclass(frozen=True)
class Companion:
    """A new study that an opened one links to."""

    link: str  # The key of that link.
    kind: str
    name: str
    inputs: Mapping[str, Any]


@dataclass(frozen=True)
class Opener:
    """Turns a row of a table into a study of its own."""

    label: str
    kind: str
    study: Callable[
        [int], tuple[str, dict[str, Any]]
    ]  # A row's position -> a name, and inputs as a project stores them.
    # An input of this study -> those of the new one that it gives, besides any of its own key.
    gives: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    companion: Callable[[int], Companion | None] = lambda _: None  # From a row's position.


@dataclass(frozen=True)
class Amender:
    """Turns a row of a table into a new row of one of the same study's inputs."""

    label: str
    key: str
    row: Callable[[int], dict[str, Any]]  # A row's position -> the new one, as a project stores it.


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, in SI units. None, or NaN in an array, is a missing value."""

    key: str
    title: str
    headings: tuple[Heading, ...]
    columns: Mapping[str, Sequence[Any] | NDArray[Any]]
    note: Prose = ""
    # A table that only rearranges another for reading stays out of the JSON result.
    in_json: bool = True
    opener: Opener | None = None
    amender: Amender | None = None
    appendix: bool = False  # Working for a checker to look up. The workbook holds it, but leaves it out of printing.
    # Where only part of it can be printed: a phrase for the rows that matter most, and their positions.
    excerpt: tuple[str, NDArray[np.intp]] | None = None

    @classmethod
    def of(cls, key: str, title: str, columns: Sequence[tuple[Heading, Any]], **options: Any) -> Table:
        headings = tuple(heading for heading, _ in columns)
        return cls(key, title, headings, {heading.key: values for heading, values in columns}, **options)

    @classmethod
    def from_rows(
        cls, key: str, title: str, headings: Iterable[Heading], rows: Sequence[Mapping[str, Any]], **options: Any
    ) -> Table:
        columns = [(heading, tuple(row.get(heading.key) for row in rows)) for heading in headings]
        return cls.of(key, title, columns, **options)

    def __len__(self) -> int:
        return len(self.columns[self.headings[0].key])

    def is_text(self, key: str) -> bool:
        """Whether a column holds words alone, which sit on the left."""
        return all(value is None or is_words(value) for value in self.columns[key][:1000])

    def filled_headings(self) -> tuple[Heading, ...]:
        """The columns worth showing: those that this run gave at least one value."""
        filled = tuple(heading for heading in self.headings if _has_value(self.columns[heading.key]))
        return filled or self.headings


def _has_value(column: Sequence[Any] | NDArray[Any]) -> bool:
    if isinstance(column, np.ndarray) and column.dtype.kind == "f":
        return not np.isnan(column).all()
    return any(value is not None for value in (column.names if isinstance(column, Labels) else column))


@dataclass(frozen=True, eq=False)
class Places:
    """A table's rows as the points of a map layer."""

    table: Table
    positions: NDArray[np.float64]  # East and north for each row, or NaN.
    unit: str  # "degrees", or that of a projected grid, which may be unknown.


@dataclass(frozen=True)
class Series:
    """A curve that points at a table's columns, so that Excel can bind it to the same cells."""

    label: str  # Empty keeps it out of the legend.
    table: Table
    x: str
    y: str
    rows: range | None = None
    style: Style = "line"
    colour: int | None = 0  # A place in the palette; None is the neutral colour of reference lines.
    band: tuple[str, str] | None = None  # The columns of the lower and upper edge.
    size: float = 1.0  # Of its points.
    names: str = ""  # The column that names each point.

    def numbers(self, column: str) -> NDArray[np.float64]:
        values = self.table.columns[column]
        return np.array(values if self.rows is None else values[self.rows.start : self.rows.stop], dtype=float)


@dataclass(frozen=True)
class Axis:
    label: Prose
    format: Format = GENERAL
    log: bool = False
    # In SI units. None follows the data.
    lowest: float | None = None
    highest: float | None = None
    # A scale that only the screen can draw: its label, its ticks and their text. Excel shows the plain axis.
    relabelled: tuple[str, Sequence[float], Callable[[float], str]] | None = None


@dataclass(frozen=True)
class Chart:
    """Charts that share a title are versions of one picture, told apart by `variant`."""

    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    variant: str = ""
    note: Prose = ""
    hint: str = ""  # The note in a few words. On screen it takes the title's place, as the note may be out of sight.
    aspect: float | None = None  # For a map: the length of a unit of x over that of a unit of y.
    # Read outward from its centre, as a wind rose is. Its named points bear their names, in place of axes.
    radial: bool = False

    @property
    def full_title(self) -> str:
        return f"{self.title}: {self.variant}" if self.variant else self.title


@dataclass(frozen=True)
class Offer:
    """Part of a result that can be sent into another study."""

    label: str
    kind: str  # Empty if it cannot be copied, so that only a link can take it.
    table: str  # Empty puts the values among the study's own inputs.
    row_name: str  # For a new row.
    values: Mapping[str, Any]  # As a project stores them.
    inherited: tuple[str, ...] = ()  # Cells that a new row takes from the first, which then stays for comparison.


@dataclass(frozen=True)
class Supply:
    """A result that a linked study can take: one for each group or station."""

    name: str
    values: Mapping[str, Any]  # Empty if this one has no result.
    extras: Mapping[str, Any] = field(default_factory=dict, compare=False)  # What only some of those studies want.


@dataclass(frozen=True)
class Verdict:
    """Where a study checks something: a few words that stand above its summary, such as "Fails Grade C, at 112%"."""

    passes: bool
    text: Prose


@dataclass(frozen=True)
class Report:
    summary: Prose
    values: tuple[Value, ...]
    tables: tuple[Table, ...]
    charts: tuple[Chart, ...]
    warnings: tuple[Prose, ...]
    method: tuple[Prose, ...]
    converged: bool = True
    seed: int | None = None
    samples: int | None = None
    offers: tuple[Offer, ...] = ()
    supplies: tuple[Supply, ...] = ()
    own_warnings: tuple[Prose, ...] = ()  # Those of `warnings` with no bearing on `supplies`. No link repeats them.
    verdict: Verdict | None = None
    # What was checked, the worst first: a name, then a figure, then any more. It goes on an export's first page.
    overview: Table | None = None
    # By input key: an example's values, known by sight. Each becomes a warning unless that input is marked already.
    example_warnings: Mapping[str, str] = field(default_factory=dict)
    places: Callable[[], tuple[Places, ...]] | None = None  # Made only when a map layer is exported.

    def run_record(self) -> str:
        """The facts that someone needs in order to repeat the run and trust it."""
        facts = ["Converged." if self.converged else "Not converged: see the warnings."]
        if self.samples is not None:
            facts.append(f"{self.samples:,} samples.")
        if self.seed is not None:
            facts.append(f"Seed {self.seed}.")
        return " ".join(facts)
