"""xlsx workbooks. Of a long sheet only the first rows are loaded, until it is known to be wanted and within limits."""

from __future__ import annotations

import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook

from engine.reporting.progress import Progress, Work
from engine.tables.layout import Choices
from engine.tables.sheet import HEAD_ROWS, Sheet, Source
from engine.tables.strays import Cell, cell_names, check_extent, first_stray_column, stray_notes, strays_below
from engine.tables.workbook_scan import Scan, filled_rows
from engine.tables.workbook_sheet import CHUNK_BYTES, Merge, Row, WorkbookSheet, head_of, reporting_damage, restored

_ROW_START = re.compile(rb'<(\w+:|)row\b(?:[^>]*? r="(\d+)")?')
_FEWEST_BYTES_IN_CELL = 15


class XlsxSource(Source):
    """The file is held in memory, so that it is never locked while the user corrects it."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._content = name, content
        self._sheets: dict[str, Sheet] = {}
        archive = ZipFile(io.BytesIO(content))
        links = {link.get("Id"): link for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
        self._members = {}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            link = links.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""))
            is_visible = sheet.get("state", "visible") == "visible"
            if is_visible and link is not None and link.attrib["Type"].endswith("/worksheet"):
                target = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))
                self._members[sheet.attrib["name"]] = target.lstrip("/")
        self.sheet_names = tuple(self._members)

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        if name not in self._sheets:
            yield Progress(0.0, f"Opening the sheet {name}")
            with reporting_damage():
                self._sheets[name] = _XlsxSheet(name, self._content, self._members[name])
        return self._sheets[name]


class _XlsxSheet(WorkbookSheet):
    def __init__(self, name: str, content: bytes, member: str) -> None:
        self.name, self._content, self._member = name, content, member
        self._size = self._archive().getinfo(member).file_size
        self._loaded: tuple[CalamineSheet, Scan] | None = None
        start, scan = self._first_rows(), Scan()
        scan.add(start)
        declared = re.search(rb'dimension ref="\w+:[A-Z]+(\d+)"', start)
        self._declared_rows = int(declared[1]) if declared else 0
        self.head = head_of(_rows(self._open(_without(start, _strays(scan)), is_head=True), scan))

    def _archive(self) -> ZipFile:
        return ZipFile(io.BytesIO(self._content))

    def _pieces(self) -> Iterator[tuple[Progress, bytes]]:
        """The sheet's XML, cut between rows."""
        with self._archive().open(self._member) as stream:
            carried = b""
            while chunk := stream.read(CHUNK_BYTES):
                text = carried + chunk
                cut = text.rfind(b"row>") + 4 if b"row>" in text else len(text) * (len(text) > 20 * CHUNK_BYTES)
                carried = text[cut:]
                yield Progress(stream.tell() / self._size, f"Checking the sheet {self.name}"), text[:cut]
            yield Progress(1.0, f"Checking the sheet {self.name}"), carried

    def _first_rows(self) -> bytes:
        parts: list[bytes] = []
        count = 0
        for _, text in self._pieces():
            for row in _ROW_START.finditer(text):
                count = int(row[2] or count + 1)
                if count > HEAD_ROWS:
                    return b"".join([*parts, text[: row.start()], b"</%bsheetData></%bworksheet>" % (row[1], row[1])])
            parts.append(text)
        return b"".join(parts)

    def _open(self, xml: bytes | None, is_head: bool = False) -> CalamineSheet:
        """The sheet, or `xml` in its place."""
        content = io.BytesIO(self._content if xml is None else b"")
        if xml is not None:
            archive = self._archive()
            with ZipFile(content, "w") as copy:
                copy.writestr(self._member, xml)
                for name in set(archive.namelist()) - {self._member}:
                    if is_head and name.lower() == "xl/sharedstrings.xml":
                        copy.writestr(name, _strings_used(archive, name, xml))
                    elif re.fullmatch(r"xl/[^/]+\.xml|(?:xl/)?_rels/.+|\[.+", name):
                        copy.writestr(name, archive.read(name))
            content.seek(0)
        return CalamineWorkbook.from_filelike(content).get_sheet_by_name(self.name)

    def count_rows(self, most: int) -> Work[int]:
        width = sum(any(cell != "" for cell in column) for column in zip(*self.head, strict=True))
        # The declared size may count empty cells, so it is believed only as far as the XML is long enough.
        check_extent(min(self._declared_rows, self._size // (_FEWEST_BYTES_IN_CELL * max(width, 1))), width)
        count = 0
        if most < 2**20:  # No sheet has more.
            with reporting_damage():
                for progress, text in self._pieces():
                    yield progress
                    if (count := count + filled_rows(text)) > most:
                        break
        return count

    def load(self) -> Work[None]:
        if self._loaded:
            return
        with reporting_damage():
            scan = Scan()
            for progress, text in self._pieces():
                yield progress
                scan.add(text)
            strays = _strays(scan)
            check_extent(
                max((row + 1 for row, column in scan.last_cells if (row, column) not in strays), default=0),
                max(scan.far_counts.keys() - {column for _, column in strays}, default=25) + 1,
            )
            yield Progress(0.0, f"Loading the sheet {self.name}")
            cells = self._open(_without(self._archive().read(self._member), strays) if strays else None)
        self.height, self.notes, self.summaries = cells.total_height + 1, stray_notes(strays), scan.formulas.summaries
        self._loaded = cells, scan

    def rows(self) -> Iterator[Row]:
        assert self._loaded is not None
        return _rows(*self._loaded)


def _strays(scan: Scan) -> set[Cell]:
    first = first_stray_column(scan.far_counts)
    beside = {cell for cell in scan.far_cells if first is not None and cell[1] >= first}
    strays = beside | set(strays_below([cell for cell in scan.last_cells if cell not in beside]))
    scan.errors = {cell: text for cell, text in scan.errors.items() if cell not in strays}
    return strays


def _without(xml: bytes, cells: set[Cell]) -> bytes:
    names = "|".join(cell_names(cells)).encode()
    return re.sub(rb'(?s)<(\w+:|)c\b[^>]*? r="(?:%b)".*?</\1c>' % names, b"", xml) if cells else xml


def _strings_used(archive: ZipFile, name: str, xml: bytes) -> bytes:
    """The start of the workbook's list of texts, as far as `xml` refers to it."""
    needed = max(map(int, re.findall(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""", xml)), default=0) + 1
    parts = []
    with archive.open(name) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            parts.append(chunk)
            needed -= chunk.count(b"</si>")
            if needed <= 0 and b"</si>" in chunk:
                return b"".join(parts).rpartition(b"</si>")[0] + b"</si></sst>"
    return b"".join(parts)


def _rows(cells: CalamineSheet, scan: Scan) -> Iterator[Row]:
    # calamine keeps empty rows above the cells, and drops empty columns to their left.
    margin = [""] * cells.start[1] if cells.start else []
    rows = ([*margin, *row] for row in cells.iter_rows()) if cells.start else ()
    merges: list[Merge] = [(top, bottom, left) for (top, left), (bottom, _) in cells.merged_cell_ranges or ()]
    return restored(enumerate(rows), scan.errors, merges)
