"""The studies' verdicts and figures side by side, with the change from the first."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.basics.units import System
from engine.project.comparison.rows import Cell, Column, Row, column_of, label_column, side_by_side, unit_of
from engine.reporting.formats import GENERAL, Format, is_missing, worded
from engine.reporting.report import Report, Table, Value

MOST_WITH_CHANGES = 3  # For more studies the changes and the notes get tables of their own.
_ODDS = re.compile(r"1 in (\d[\d,]*(?:\.\d+)?)")


def _figures(reports: Sequence[Report]) -> list[list[Value | None]]:
    """Counterparts share a label and a unit. A key is not enough: its figure may be for 20 years or for 30."""
    found: dict[object, list[Value | None]] = {}
    for place, report in enumerate(reports):
        seen = Counter[object]()
        # A value with neither a headline nor a format is only for the JSON result, and has no unit to show.
        for value in (value for value in report.values if value.headline or value.format != GENERAL):
            name = (value.label, None if isinstance(value.value, str) else unit_of(value.format))
            seen[name] += 1
            found.setdefault((*name, seen[name]), [None] * len(reports))[place] = value
    # Words in place of a number, such as "Never", join the numbers of their label.
    for key, words in list(found.items()):
        label = next(value.label for value in words if value)
        if all(value is None or isinstance(value.value, str) for value in words):
            for other in (other for other in found.values() if other is not words):
                is_free = not any(ours and theirs for ours, theirs in zip(words, other, strict=True))
                if is_free and any(value and value.label == label for value in other):
                    other[:] = [ours or theirs for ours, theirs in zip(words, other, strict=True)]
                    del found[key]
                    break
    given = [own for own in found.values() if any(value and not is_missing(value.value) for value in own)]
    main = [own for own in given if any(value and value.headline for value in own)]
    return main + [own for own in given if own not in main and not any(_repeats(own, other) for other in main)]


def _repeats(ours: Sequence[Value | None], theirs: Sequence[Value | None]) -> bool:
    """The same figure under another label. Words, whole numbers and unchanging figures may agree by chance."""
    return len({value.value for value in ours if value}) > 1 and all(
        one
        and other
        and isinstance(one.value, float)
        and not one.value.is_integer()
        and (one.value, unit_of(one.format)) == (other.value, unit_of(other.format))
        for one, other in zip(ours, theirs, strict=True)
    )


def answer_rows(reports: Sequence[Report], system: System) -> Iterator[Row]:
    if not all(report.converged for report in reports):
        words = ("Yes" if report.converged else "No: do not rely on it" for report in reports)
        yield Row("Converged", tuple(map(Cell, words)), is_main=False)
    if any(report.verdict for report in reports):
        verdicts = (report.verdict and ("Passes" if report.verdict.passes else "Fails") for report in reports)
        yield Row("Verdict", tuple(map(Cell, verdicts)), is_main=False)
    for values in _figures(reports):
        given = [value for value in values if value]
        cells = tuple(Cell(value.value, value.format) if value else Cell() for value in values)
        row = Row(given[0].label, cells, is_main=any(value.headline for value in given))
        captions = {worded(value.caption, system) for value in given}
        if captions == {""} or (len(captions) == 1 and len(given) == len(values)):
            yield replace(row, remark=captions.pop())
        else:
            yield row
            notes = (Cell((value and worded(value.caption, system)) or None) for value in values)
            yield Row(f"{row.label}: note", tuple(notes), is_main=False, is_note=True)
    yield from _overview_rows(reports, system)


def _overview_rows(reports: Sequence[Report], system: System) -> Iterator[Row]:
    """The figure of each thing that was checked. Counterparts share a name."""
    found: dict[str, list[Cell]] = {}
    for place, table in enumerate(report.overview for report in reports):
        for row in range(len(table or ())):
            assert table is not None
            name, figure = table.headings[:2]
            label = f"{worded(figure.label, system)}: {table.columns[name.key][row]}"
            cell = Cell(table.columns[figure.key][row], figure.format_at(row))
            found.setdefault(label, [Cell()] * len(reports))[place] = cell
    return (Row(label, tuple(cells), is_main=False) for label, cells in found.items())


def change(first: Cell, other: Cell, system: System) -> Cell:
    """In the display unit, and to no finer a place than the figures themselves show."""
    if (before := _ODDS.fullmatch(str(first.value))) and (after := _ODDS.fullmatch(str(other.value))):
        return _change_in_odds(float(after[1].replace(",", "")) / float(before[1].replace(",", "")))
    if not (first.is_number and other.is_number and math.isfinite(first.value) and math.isfinite(other.value)):
        return Cell()
    if first.amount(system) == other.amount(system):
        return Cell("Same")
    first, other = first.without_unit(system), other.without_unit(system)
    difference, style = other.value - first.value, other.format
    if style.style in ("significant", "scientific"):
        places_lost = _exponent(max(abs(first.value), abs(other.value))) - _exponent(difference)
        style = replace(style, digits=max(1, style.digits - max(0, places_lost)))
    elif style.style == "general":
        style = Format(digits=min(style.digits, 6))
    return Cell(difference, style)


def _change_in_odds(ratio: float) -> Cell:
    """Odds come rounded, so their ratio is rough."""
    if ratio == 1:
        return Cell("Same")
    times = Format("significant", 2).text(max(ratio, 1 / ratio))
    return Cell("About the same" if times in ("1", "1.0") else f"About {times}× {'rarer' if ratio > 1 else 'likelier'}")


def _exponent(number: float) -> int:
    return math.floor(math.log10(abs(number))) if number else 0


def answer_tables(
    names: Sequence[str], rows: Sequence[Row], verdicts: Sequence[str], system: System
) -> Iterator[Table]:
    """The verdicts' own words go in the note, since a cell would cut them short."""
    numeric = [row for row in rows if row.cells[0].is_number]
    basis = f'Each change is from "{names[0]}", before rounding, in the unit of its row; for a percentage, in points.'

    def changes(place: int, label: str, among: Sequence[Row]) -> Column:
        cells = [change(row.cells[0], row.cells[place], system) for row in among]
        return column_of(f"change_{place}", label, cells, system)

    if len(names) <= MOST_WITH_CHANGES:
        columns = side_by_side("Answer", names, rows, system)
        for place in reversed(range(1, len(names))):
            columns.insert(place + 2, changes(place, "Change", rows))
        yield Table.of("answers", "Answers", columns, note=" ".join([*verdicts, *[basis] * bool(numeric)]))
        return
    figures, notes = ([row for row in rows if row.is_note == wanted] for wanted in (False, True))
    yield Table.of("answers", "Answers", side_by_side("Answer", names, figures, system), note=" ".join(verdicts))
    if numeric:
        columns = [changes(place, names[place], numeric) for place in range(1, len(names))]
        columns.insert(0, label_column("Change in", numeric, system))
        yield Table.of("changes", "Changes from the first", columns, note=basis)
    if notes:
        yield Table.of("notes", "Notes on the answers", side_by_side("Note", names, notes, system))
