"""ods workbooks, read a sheet at a time.

calamine would load every sheet at once, as dense blocks, and without their merged cells, errors or formulas.
"""

from __future__ import annotations

import html
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any
from xml.parsers import expat
from zipfile import ZipFile

from engine.reporting.progress import Progress, Work
from engine.tables.file_kinds import not_a_table
from engine.tables.formulas import UNCALCULATED, Formulas
from engine.tables.layout import MOST_COLUMNS, Choices
from engine.tables.sheet import HEAD_ROWS, Sheet, Source
from engine.tables.strays import MOST_STRAYS, check_extent, first_stray_column, stray_notes, strays_below
from engine.tables.workbook_sheet import CHUNK_BYTES, Merge, Row, WorkbookSheet, head_of, reporting_damage, restored

_TABLE = re.compile(rb"<table:table(\s[^>]*)?>")
_ROW_END = b"</table:table-row>"
_HIDDEN_STYLE = re.compile(rb'style:name="([^"]*)"[^>]*>\s*<style:table-properties[^>]*table:display="false"')
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = ("text:p", "text:s", "text:tab", "text:line-break")


def _pieces(content: bytes, start: int) -> Iterator[tuple[float, bytes]]:
    """The document from `start` on, cut between tags, with the share of it that has been read."""
    archive = ZipFile(io.BytesIO(content))
    with archive.open("content.xml") as stream:
        stream.seek(start)
        carried = b""
        while chunk := stream.read(CHUNK_BYTES):
            text = carried + chunk
            cut = text.rfind(_ROW_END) + len(_ROW_END) if _ROW_END in text else text.rfind(b">") + 1
            carried = text[cut:]
            yield stream.tell() / archive.getinfo("content.xml").file_size, text[:cut]
        yield 1.0, carried


class OdsSource(Source):
    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._content = name, content
        self._starts: dict[str, int] = {}
        self._sheets: dict[str, Sheet] = {}

    def open(self) -> Work[Source]:
        position, hidden, is_spreadsheet = 0, set(), False
        for fraction, text in _pieces(self._content, 0):
            yield Progress(fraction, f"Opening {self.name}")
            if not self._starts:
                hidden |= set(_HIDDEN_STYLE.findall(text))
                is_spreadsheet |= b"<office:spreadsheet" in text
            for table in _TABLE.finditer(text) if b"table:name=" in text else ():
                attributes = dict(re.findall(rb'table:([\w-]+)="([^"]*)"', table[0]))
                if attributes.get(b"style-name") not in hidden:
                    self._starts[html.unescape(attributes.get(b"name", b"").decode())] = position + table.start()
            position += len(text)
        if not is_spreadsheet:
            raise not_a_table("an OpenDocument text, drawing or presentation")
        self.sheet_names = tuple(self._starts)
        return self

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        if name not in self._sheets:
            yield Progress(0.0, f"Opening the sheet {name}")
            with reporting_damage():
                self._sheets[name] = _OdsSheet(name, self._content, self._starts[name])
        return self._sheets[name]


@dataclass(slots=True)
class _Run:
    """Rows that are alike, which the file gives once."""

    first: int
    count: int
    cells: dict[int, Any]


class _Parser:
    def __init__(self) -> None:
        self.runs: list[_Run] = []
        self.merges: list[Merge] = []
        self.formulas, self.next_row = Formulas(), 0
        self._run, self._column, self._comments = _Run(0, 0, {}), 0, 0
        self._cell: dict[str, str] = {}
        self._words: list[str] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._text, True
        self.feed = parser.Parse

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._words = attributes, []
        elif tag in _SPACES:
            self._text(" ")
        elif tag == "table:table-row":
            self._run, self._column = _Run(self.next_row, int(attributes.get("table:number-rows-repeated", 1)), {}), 0
        elif tag == "office:annotation":
            self._comments += 1

    def _text(self, text: str) -> None:
        if not self._comments:
            self._words.append(text)

    def _end(self, tag: str) -> None:
        if tag in _CELLS:
            cell, row, column = self._cell, self._run.first, self._column
            self._column += int(cell.get("table:number-columns-repeated", 1))
            if tag == "table:table-cell" and (value := _value(cell, self._words)) != "":
                for place in range(column, min(self._column, column + MOST_COLUMNS + 1)):
                    self._run.cells[place] = value
                if "table:number-rows-spanned" in cell:
                    self.merges.append((row, row + int(cell["table:number-rows-spanned"]) - 1, column))
                if (formula := cell.get("table:formula")) and self.formulas.may_summarise(formula):
                    self.formulas.add((row, column), formula, column)
        elif tag == "table:table-row":
            self.next_row += self._run.count
            if self._run.cells:
                self.runs.append(self._run)
        elif tag == "office:annotation":
            self._comments -= 1


def _value(cell: dict[str, str], words: list[str]) -> Any:
    if cell.get("calcext:value-type") == "error":
        return "#error"
    if "office:value" in cell:
        return float(cell["office:value"])
    if re.match(r"\d{4}-", day := cell.get("office:date-value", "")):
        return date.fromisoformat(day[:10])
    if "office:boolean-value" in cell:
        return cell["office:boolean-value"].lower() == "true"
    if "table:formula" in cell and not words and cell.get("office:value-type") != "string":
        return UNCALCULATED
    return cell.get("office:string-value") or "".join(words).strip()


class _OdsSheet(WorkbookSheet):
    def __init__(self, name: str, content: bytes, start: int) -> None:
        self.name, self._content, self._start = name, content, start
        self._loaded: _Parser | None = None
        parser = _Parser()
        for _, text in self._own_pieces():
            parser.feed(text)
            if parser.next_row > HEAD_ROWS:
                break
        _remove_strays(parser.runs)
        self.head = head_of(_rows(parser))

    def _own_pieces(self) -> Iterator[tuple[Progress, bytes]]:
        for fraction, text in _pieces(self._content, self._start):
            own, end, _ = text.partition(b"</table:table>")
            if empty := re.match(rb"<table:table\s[^>]*/>", own):
                own, end = empty[0], empty[0]
            yield Progress(fraction, f"Loading the sheet {self.name}"), own
            if end:
                return
        raise EOFError("the sheet has no end")

    def count_rows(self, most: int) -> Work[int]:
        count = 0
        with reporting_damage():
            for progress, text in self._own_pieces():
                yield progress
                rows = [row for row in text.split(b"<table:table-row") if b"office:value-type" in row]
                count += len(rows)
                if b"rows-repeated" in text:
                    count += sum(int(times) - 1 for times in re.findall(rb'rows-repeated="(\d+)', b"".join(rows)))
                if count > most:
                    break
        return count

    def load(self) -> Work[None]:
        if self._loaded:
            return
        parser = _Parser()
        with reporting_damage():
            for progress, text in self._own_pieces():
                yield progress
                parser.feed(text)
        self.notes, self.summaries = stray_notes(_remove_strays(parser.runs)), parser.formulas.summaries
        width = max((max(run.cells, default=0) for run in parser.runs), default=0) + 1
        check_extent(sum(run.count for run in parser.runs), width)
        self.height, self._loaded = max((run.first + run.count for run in parser.runs[-1:]), default=1), parser

    def rows(self) -> Iterator[Row]:
        assert self._loaded is not None
        return _rows(self._loaded)


def _remove_strays(runs: list[_Run]) -> list[tuple[int, int]]:
    first = first_stray_column(Counter(column for run in runs for column in run.cells))
    strays = [] if first is None else [(run.first, column) for run in runs for column in run.cells if column >= first]
    last = [
        (row, column)
        for run in runs[-MOST_STRAYS - 1 :]
        for row in range(run.first, run.first + run.count)[-MOST_STRAYS - 1 :]
        for column in run.cells
        if first is None or column < first
    ]
    strays += strays_below(last[-MOST_STRAYS - 1 :])
    by_row = {run.first: run for run in runs} if strays else {}
    for row, column in strays:
        if row in by_row:
            del by_row[row].cells[column]
    return strays


def _rows(parser: _Parser) -> Iterator[Row]:
    rows = (
        (index, [run.cells.get(column, "") for column in range(max(run.cells) + 1)])
        for run in parser.runs
        if run.cells
        for index in range(run.first, run.first + run.count)
    )
    return restored(rows, {}, parser.merges)
