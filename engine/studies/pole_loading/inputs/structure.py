"""The pole with all that hangs on it, and how those rows must fit together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Annotated, Any

from pydantic import model_validator

from engine.basics.errors import FieldError, quoted
from engine.forms.framing import MOST_ABOVE_TOP
from engine.forms.wire import resolve_wire
from engine.inputs.model import Inputs, Rows
from engine.inputs.named import match_name
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.wires.catenary import SLACKEST
from engine.reporting.measures import BRIEF_LENGTH
from engine.studies.pole_loading.inputs.cases import RULES
from engine.studies.pole_loading.inputs.pole import PoleInputs
from engine.studies.pole_loading.inputs.rows import AnchorRow, EquipmentRow, GuyRow, LoadRow, SpanRow, WireRow

MOST_SPANS, MOST_WIRES, MOST_GUYS, MOST_ITEMS = 20, 200, 30, 200
ROUNDING = 0.005  # m. A guy at a top that was read off the form may be this far above it.
_RESERVED = ("pole", "foundation")  # The results have components of these names.


def _rows(label: str, help_text: str, model: type[Inputs], most: int, **options: Any) -> Rows:
    return Rows(label, help_text, model=model, fewest=0, most=most, blank="None", **options)


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _default_name(table: str, row: Mapping[str, Any]) -> tuple[str, bool]:
    """A name for a row that has none, and whether it is always numbered."""
    if table == "load_cases":
        rule = str(row.get("rule", "250B"))
        return RULES.get(rule, rule[:20] or "Case").removeprefix("NESC "), False
    if table == "equipment" and isinstance(row.get("item"), str) and row["item"].strip():
        return row["item"][:40], False
    return {"guys": "Guy", "loads": "Load", "equipment": "Equipment"}[table], True


def _with_names(table: str, rows: Sequence[Any]) -> list[Any]:
    taken = {_folded(str(row.get("name"))) for row in rows if isinstance(row, dict)}
    named = list(rows)
    for place, row in enumerate(rows):
        if isinstance(row, dict) and row.get("name") in (None, ""):
            stem, is_numbered = _default_name(table, row)
            names = (
                f"{stem} {number}" if is_numbered or number > 1 else stem
                for number in count(place + 1 if is_numbered else 1)
            )
            name = next(name for name in names if _folded(name) not in taken)
            taken.add(_folded(name))
            named[place] = {**row, "name": name}
    return named


def place_of(name: str, rows: Sequence[SpanRow | AnchorRow], what: str, *path: str | int) -> int:
    """Raises `FieldError` at `path` if no row has the name."""
    names = [row.name for row in rows]
    if not names:
        raise FieldError(f"{quoted(name)} is not {what}: none is entered yet.", *path)
    return names.index(match_name(name, names, what, *path))


def repeated_names(*tables: tuple[str, Sequence[Any]]) -> Iterator[FieldError]:
    """Across all of these tables. Names are matched whatever their capitals, so they must differ in more."""
    seen: dict[str, tuple[str, int]] = {}
    for key, rows in tables:
        for place, row in enumerate(rows):
            table, first = seen.setdefault(_folded(row.name), (key, place))
            if (table, first) != (key, place):
                where = f"row {first + 1}" + ("" if table == key else f" of the {table}")
                yield FieldError(f"{quoted(row.name)} is already used in {where}.", key, place, "name")


class Structure(PoleInputs):
    spans: Annotated[
        tuple[SpanRow, ...],
        _rows("Spans", "A row for each direction in which wires leave.", SpanRow, MOST_SPANS, unique="name"),
    ] = ()
    wires: Annotated[
        tuple[WireRow, ...], _rows("Wires", "A row for each conductor, neutral or telecom cable.", WireRow, MOST_WIRES)
    ] = ()
    anchors: Annotated[
        tuple[AnchorRow, ...],
        _rows(
            "Anchors",
            "In the ground, or the far end of a span guy.",
            AnchorRow,
            MOST_GUYS,
            unique="name",
            shelf="anchors",
        ),
    ] = ()
    guys: Annotated[
        tuple[GuyRow, ...],
        _rows("Guys", "Down guys and span guys, each to an anchor.", GuyRow, MOST_GUYS, unique="name"),
    ] = ()
    equipment: Annotated[
        tuple[EquipmentRow, ...],
        _rows(
            "Equipment", "Transformers, crossarms, lights and the like.", EquipmentRow, MOST_ITEMS, shelf="equipment"
        ),
    ] = ()
    loads: Annotated[
        tuple[LoadRow, ...],
        _rows(
            "Other loads", "Forces that enter every load case as given, with no factor.", LoadRow, MOST_ITEMS, more=True
        ),
    ] = ()

    @model_validator(mode="before")
    @classmethod
    def _name_rows(cls, stored: Any) -> Any:
        """Spans and anchors get no name by their place: moving a row would then move what refers to it."""
        if not isinstance(stored, dict):
            return stored
        tables = (key for key in ("guys", "equipment", "loads", "load_cases") if isinstance(stored.get(key), list))
        return stored | {key: _with_names(key, stored[key][:MOST_WIRES]) + stored[key][MOST_WIRES:] for key in tables}

    @property
    def assembly(self) -> Assembly:
        """With any measured decay in the shaft's strength, and every part in the order of its rows."""
        shaft = self.shaft
        return Assembly(
            shaft=shaft,
            spans=tuple(row.part() for row in self.spans),
            wires=tuple(part for place, row in enumerate(self.wires) for part in row.parts(self._spans_of(place))),
            fittings=tuple(row.part() for row in self.equipment),
            loads=tuple(row.part() for row in self.loads),
            anchors=tuple(row.part() for row in self.anchors),
            guys=tuple(row.part(self._anchor_of(place), shaft.height) for place, row in enumerate(self.guys)),
        )

    @property
    def wire_rows(self) -> tuple[int, ...]:
        """For each wire of the assembly, the index of its row. A wire that runs through is two."""
        return tuple(place for place, row in enumerate(self.wires) for _ in range(2 if row.runs_to else 1))

    @property
    def illustrative_items(self) -> tuple[str, ...]:
        """The names of the equipment that takes an illustrative offset, wind area or weight from the catalogue."""
        return tuple(row.name for row in self.equipment if row.is_illustrative)

    def _spans_of(self, place: int) -> tuple[int, ...]:
        row = self.wires[place]
        names = {"span": row.span} | ({"runs_to": row.runs_to} if row.runs_to else {})
        return tuple(place_of(name, self.spans, "a span", "wires", place, key) for key, name in names.items())

    def _anchor_of(self, place: int) -> int:
        return place_of(self.guys[place].anchor, self.anchors, "an anchor", "guys", place, "anchor")

    def faults(self) -> Iterator[FieldError]:
        """Where rows do not fit the pole or each other."""
        yield from repeated_names(("spans", self.spans))
        yield from repeated_names(("anchors", self.anchors), ("guys", self.guys))
        for key in ("anchors", "guys"):
            for place, row in enumerate(getattr(self, key)):
                if _folded(row.name) in _RESERVED:
                    yield FieldError(
                        f"The results have a {quoted(row.name)} already. Choose another name.", key, place, "name"
                    )
        yield from self._too_high()
        for rows, check in ((self.wires, self._check_wire), (self.guys, self._anchor_of)):
            for place in range(len(rows)):
                try:
                    check(place)
                except FieldError as error:
                    yield error

    def _too_high(self) -> Iterator[FieldError]:
        top = self.described.height
        told = f"the top of the pole, which is at {BRIEF_LENGTH.amount(top, 'us')} ({BRIEF_LENGTH.amount(top, 'si')})."
        for key in ("wires", "guys", "equipment", "loads"):
            room, words = (ROUNDING, "above") if key == "guys" else (MOST_ABOVE_TOP, "far above")
            for place, row in enumerate(getattr(self, key)):
                if row.height > top + room:
                    yield FieldError(f"This is {words} {told}", key, place, "height")

    def _check_wire(self, place: int) -> None:
        row, places = self.wires[place], self._spans_of(place)
        if len(set(places)) < len(places):
            raise FieldError("This is the span that it starts in. Choose another, or none.", "wires", place, "runs_to")
        if row.tension_is == "loaded":
            return
        longest = 2 * SLACKEST * row.tension / float(resolve_wire(row.conductor).wire.weight)
        for span in (self.spans[index] for index in places):
            if max(span.length, span.ruling_span or 0.0) >= longest:
                message = f"This is too little to hold the wire up over the span {quoted(span.name)}."
                raise FieldError(message, "wires", place, "tension")
