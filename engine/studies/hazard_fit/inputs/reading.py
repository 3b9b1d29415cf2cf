"""Reading a dated record. Its cells are made plain for the shared reader, and hours are then condensed to days."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import Any

import numpy as np

from engine.basics.errors import FieldError
from engine.basics.stepping import portion
from engine.fields.dates import ShortYear, date_readings
from engine.probability.records import days_of, ranks_within
from engine.reporting.progress import Progress, Work
from engine.studies.hazard_fit.inputs.layouts import dates_of
from engine.studies.hazard_fit.inputs.services import CALM, ServiceFile, day_text, degrees_of, find_service, year_in
from engine.studies.hazard_fit.inputs.units import NOAA_UNITS, TENTHS, number_in, unit_of, usual_maximum
from engine.tables.cells import cell_text
from engine.tables.dataset import Dataset
from engine.tables.headers import Header, find_header
from engine.tables.layout import Choices, Layout, TableError
from engine.tables.missing import says_missing
from engine.tables.sheet import HEAD_ROWS, Block, Sheet
from engine.tables.sheet_reader import SheetReader, without_empty_columns
from engine.tables.titles import is_unit, recognise

ROWS_PER_BLOCK, ROWS_PER_STEP = 2000, 30_000
SPARE_READINGS = 20  # Of a year's highest, kept beside each day's, to stand in for one that is struck out.
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIMES = ("date", "year", "month", "day")


class _Rewritten(Sheet):
    def __init__(self, original: Sheet, blocks: list[Block]) -> None:
        self.name, self.head, self.notes, self._blocks = original.name, original.head, original.notes, blocks
        self.implies_decimal_point, self.is_pasted = original.implies_decimal_point, original.is_pasted
        self.summaries = original.summaries

    def count_rows(self, most: int) -> Work[int]:
        yield from ()
        return sum(len(block.rows) for block in self._blocks)

    def blocks(self, skip: int, width: int) -> Generator[Block, None, None]:
        yield from (block for block in self._blocks if len(block.rows))


class RecordReader:
    def header(self, sheet: Sheet, layout: Layout, choices: Choices) -> Header:
        found = find_service(sheet.head) if "direction" in layout.columns else None
        if found is None or choices.header_row not in (None, found[1].row + 1):
            return _own_header(sheet, layout, choices)
        header = found[1]
        if choices.columns:
            chosen = find_header(sheet.head, layout, replace(choices, header_row=header.row + 1)).matches
            matches = {**header.matches} | {key: chosen.get(key, ()) for key in choices.columns}
            header = replace(header, matches={key: indices for key, indices in matches.items() if indices})
        return header

    def read(self, sheet: Sheet, header: Header, layout: Layout, choices: Choices, source: str) -> Work[Dataset]:
        found = find_service(sheet.head) if "direction" in layout.columns else None
        service = found[0] if found and found[1].row == header.row else None
        if service and "date" not in header.matches:
            raise TableError("Choose its column of dates too. Without them, each row would be taken for a year.")
        notes: list[str] = []
        if service and (
            service.kind == "summaries" or (found and found[1].matches["value"] == header.matches["value"])
        ):
            file = ServiceFile(service, sheet, header, "value" in choices.columns)
            header, blocks = yield from portion(_service_blocks(file, header), 0.0, 0.8)
            notes = file.notes
        else:
            header = yield from without_empty_columns(sheet, header, layout)
            if sheet.is_sifted or not {"date", "month", "direction"} & header.matches.keys():
                return (yield from SheetReader(sheet, header, layout, choices).read(source))
            blocks = yield from portion(_own_blocks(sheet, header, notes), 0.0, 0.8)
        if "direction" in layout.columns and not is_unit(header.qualifiers[header.matches["value"][0]]):
            choices = yield from _settle_unit(blocks, header, choices, is_noaa=service is not None)
            if service and (unit := choices.answers.get("value_unit", "mph")) not in NOAA_UNITS:
                notes.append(f"Its gusts were taken as {unit}, as chosen, though NOAA gives mph, m/s or 0.1 m/s.")
        plain = _Rewritten(sheet, blocks)
        plain.is_sifted = service is not None
        header = yield from without_empty_columns(plain, header, layout)
        dataset = yield from portion(SheetReader(plain, header, layout, choices).read(source), 0.8, 1.0)
        return (yield from _condensed(replace(dataset, notes=(*notes, *dataset.notes))))


def _is_date(text: str, needs_month: bool = False) -> bool:
    try:
        return min(date_readings(text)) % 1 > 0 or not needs_month
    except ShortYear:
        return True
    except FieldError:
        return False


def _is_winter(text: str) -> bool:
    """Such as 2003-04, which is not April."""
    years = re.fullmatch(r"(\d{4}) ?[-/] ?(\d\d)", text)
    return years is not None and (int(years[1]) + 1) % 100 == int(years[2])


def _with_gusts(header: Header, layout: Layout) -> Header:
    """A long record's gusts may be blank for its first pages, and may stand beside its mean speeds."""
    matches = (recognise(title, layout)[0] for title in header.titles)
    named = [index for index, match in enumerate(matches) if match and match[0] == "value"]
    if not named:
        return header
    gusts = [index for index, title in enumerate(header.titles) if re.search(r"(?i)gust(?!.*(dir|time|flag))", title)]
    if len(gusts) == 1 and "direction" in layout.columns:
        chosen = tuple(gusts) if gusts[0] in named else (*named, *gusts)
    else:
        chosen = tuple(index for index in header.matches.get("value", ()) if index in named) or tuple(named)
    return replace(header, matches={**header.matches, "value": chosen}, inferred=frozenset(), candidates={})


def _own_header(sheet: Sheet, layout: Layout, choices: Choices) -> Header:
    """Dates are found by their cells, whatever their heading, so that no dated record passes for an annual one."""
    head, header = sheet.head, find_header(sheet.head, layout, choices, sheet.added)
    matches = dict(header.matches)

    def holds_dates(index: int, needs_month: bool = False) -> bool:
        cells = (cell_text(row[index]) for row in head[header.skip : header.skip + 30] if index < len(row))
        texts = [text for text in cells if text]
        return 2 * sum(_is_date(text, needs_month) for text in texts) > len(texts) and not all(map(_is_winter, texts))

    if "date" not in choices.columns:
        if len(matches.get("date", ())) > 1 or ("date" in matches and "year" in matches):
            # Beside a year, "14 March" is no date of its own.
            matches["date"] = tuple(filter(holds_dates, matches["date"]))[:1]
        elif "date" not in matches:
            taken = {index for key in ("value", "station", "direction") for index in matches.get(key, ())}
            free = (index for index in range(len(header.titles)) if index not in taken)
            matches["date"] = tuple(index for index in free if holds_dates(index, needs_month=True))[:1]
            matches |= {key: () for key in _TIMES[1:] if matches.get(key) == matches["date"]}
    if matches.get("date"):
        matches |= {"month": (), "day": ()}
    if len(matches.get("direction", ())) > 1 and "direction" not in choices.columns:
        matches["direction"] = ()
    header = replace(header, matches={key: matches[key] for key in layout.columns if matches.get(key)})
    for index, title in enumerate(header.titles):
        if (
            title.lower() in ("element", "datatype")
            and len({cell for row in head[header.skip :] for cell in row[index : index + 1]}) > 1
        ):
            raise TableError(
                f"Column {header.name(index)} shows that its rows are of several kinds of reading. Download the "
                "summaries with a column for each kind, or keep only the rows of gusts."
            )
    others = [title for index, title in enumerate(header.titles) if (index,) not in header.matches.values()]
    if "value" not in header.matches and [title[:3].lower() for title in others if title] == _MONTHS:
        raise TableError(
            "It has a column for each month, and one month alone would give too low a fit. Add a column of each "
            "year's highest, or give each month a row, under Year and Month."
        )
    is_long = len(head) >= HEAD_ROWS and bool({"date", "month"} & header.matches.keys())
    return _with_gusts(header, layout) if is_long and "value" not in choices.columns else header


def _service_blocks(file: ServiceFile, header: Header) -> Work[tuple[Header, list[Block]]]:
    readings = yield from file.read()
    titles, matches = list(header.titles), dict(header.matches)
    if "station" not in matches and readings[0].station:
        matches["station"] = (len(titles),)
        titles.append("Station")
    value, qualifiers = matches["value"][0], [""] * len(titles)
    qualifiers[value] = header.qualifiers[value] or file.service.unit
    matches = {key: indices[:1] for key, indices in matches.items() if key not in _TIMES[1:]}
    blocks = []
    for start in range(0, len(readings), ROWS_PER_BLOCK):
        yield Progress(1.0, "Gathering the gusts")
        rows, *parts = zip(*readings[start : start + ROWS_PER_BLOCK], strict=True)
        columns: list[Sequence[Any]] = [("",) * len(rows)] * len(titles)
        for key, cells in zip(("station", "date", "value", "direction"), parts, strict=True):
            if key in matches:
                columns[matches[key][0]] = cells
        blocks.append(Block(np.array(rows, np.int32), columns, start / len(readings)))
    return replace(header, titles=titles, qualifiers=qualifiers, matches=matches), blocks


def _only(block: Block, keep: Sequence[bool]) -> Block:
    columns = [tuple(compress(column, keep)) for column in block.columns]
    return replace(block, rows=block.rows[np.array(keep, bool)], columns=columns)


def _own_blocks(sheet: Sheet, header: Header, notes: list[str]) -> Work[list[Block]]:
    """Without times, with directions in degrees, and less the blanks of a long record, which are no faults."""
    places = {key: indices[0] for key, indices in header.matches.items()}
    value, used = places["value"], {index for indices in header.matches.values() for index in indices}
    keyed = [index for key, index in places.items() if key in ("station", *_TIMES)]
    is_blank = cache(lambda cell: says_missing(cell_text(cell)) and cell_text(cell).lower() != "none")
    is_tens = "direction" in places and bool(re.search(r"10'?s|tens", header.titles[places["direction"]]))
    blocks: list[Block] = []
    days: set[tuple[Any, ...]] = set()
    count = blanks = 0
    with closing(sheet.blocks(header.skip, len(header.titles))) as found:
        for block in found:
            yield Progress(block.fraction, f"Reading row {block.rows[0]:,}")
            # Other columns may label a row of statistics, which a long record has only at its end.
            is_inner, nothing = bool(blocks) and block.fraction < 1, ("",) * len(block.rows)
            columns = [nothing if is_inner and index not in used else one for index, one in enumerate(block.columns)]
            if "date" in places:
                columns[places["date"]] = [day_text(cell) for cell in columns[places["date"]]]
            if "direction" in places:
                title, scale = header.titles[places["direction"]], 10 if is_tens else 1
                cells = columns[places["direction"]]
                columns[places["direction"]] = [cell if cell == title else degrees_of(cell, scale) for cell in cells]
            if "date" in places or "day" in places:
                columns[value] = [CALM if str(cell).lstrip().startswith("<") else cell for cell in columns[value]]
            days.update(zip(*(columns[index] for index in keyed), strict=True))
            count, blanks = count + len(block.rows), blanks + sum(map(is_blank, columns[value]))
            blocks.append(replace(block, columns=columns))
    if not blanks or not {"date", "day"} & places.keys() or count <= 200:
        return blocks
    # Where most reports of the day have no gust, one is given only when it blows.
    are_calm = count > 2 * len(days) and 2 * blanks > count
    meaning = "reports with nothing to record, not as missing" if are_calm else "missing"
    notes.append(f"Column {header.name(value)} is empty in {blanks:,} rows, which were read as {meaning}.")
    for number, block in enumerate(blocks):
        yield Progress(1.0, "Looking at the empty cells")
        columns = list(block.columns)
        if are_calm:
            whens = zip(columns[value], columns[places.get("date", places.get("day", value))], strict=True)
            columns[value] = [CALM if cell == "" and when != "" else cell for cell, when in whens]
        blocks[number] = _only(replace(block, columns=columns), [not is_blank(cell) for cell in columns[value]])
    return blocks


def _settle_unit(blocks: list[Block], header: Header, choices: Choices, is_noaa: bool) -> Work[Choices]:
    """Tenths are turned into m/s in `blocks`."""
    value = header.matches["value"][0]
    when = header.matches.get("year") or header.matches.get("date")
    stations, year_of = header.matches.get("station") or (value,), cache(year_in)

    def readings(block: Block) -> Iterator[tuple[Any, Any]]:
        years = map(year_of, block.columns[when[0]]) if when else block.rows.tolist()
        keys = years if stations == (value,) else zip(block.columns[stations[0]], years, strict=True)
        return zip(keys, block.columns[value], strict=True)

    usual, years = yield from usual_maximum(map(readings, blocks))
    if not usual:  # Each cell has a unit of its own, or none is a number.
        return choices
    if unit_of(header.name(value), usual, years, is_noaa, choices) != TENTHS:
        return choices
    for place, block in enumerate(blocks):
        yield Progress(1.0, "Converting the tenths")
        columns = list(block.columns)
        # Codes such as -9999 and 9999 must stay as they are, to be known for missing.
        numbers = ((cell, number_in(cell)) for cell in columns[value])
        columns[value] = [number / 10 if number and 0 < number < 9999 else cell for cell, number in numbers]
        blocks[place] = replace(block, columns=columns)
    return replace(choices, answers={**choices.answers, "value_unit": "m/s"})


def _condensed(dataset: Dataset) -> Work[Dataset]:
    """Each day's highest, where there are many readings a day. A long record's rows are numbered afresh."""
    dates = dates_of(dataset.columns)
    if dates is None or len(dataset) <= 200 or np.isnan(dates).any() or (dates % 1 == 0).any():
        return dataset
    values, labels = dataset.numbers("value"), dataset.columns.get("station")
    stations = 0 if labels is None else labels.codes.astype(np.int64) * 10**6
    years, keep = stations + dates.astype(np.int64), np.zeros(len(dataset), bool)
    order = np.argsort(years, kind="stable")
    # Each step takes whole years of a station.
    for rows in np.split(order, np.unique(np.searchsorted(years[order], years[order[::ROWS_PER_STEP]]))[1:]):
        yield Progress(1.0, "Finding each day's highest")
        is_highest = ranks_within(years[rows] * 10**6 + days_of(dates[rows]), values[rows]) == 0
        keep[rows] = is_highest | (ranks_within(years[rows], values[rows]) < SPARE_READINGS)
    note = f"It was read as each day's highest, and each year's {SPARE_READINGS} highest readings."
    return replace(
        dataset,
        columns={key: column[keep] for key, column in dataset.columns.items()},
        rows=np.arange(2, np.count_nonzero(keep) + 2, dtype=np.int32),
        notes=dataset.notes if keep.all() else (*dataset.notes, note),
    )
