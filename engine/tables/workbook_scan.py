"""A look inside a zipped workbook before calamine reads it.

calamine lays a sheet out as one dense block, so a stray cell far away could exhaust memory. It also reports a cell
that holds an error as empty, and empty can mean "still standing". This finds both.
"""

from __future__ import annotations

import html
import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from engine.reporting.progress import Progress, Work

CHUNK_BYTES = 500_000
UNCALCULATED = "#formula not calculated"
_REFERENCE = re.compile(rb' r="([A-Z]{1,3})(\d+)"')
_FAR_CELL = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_ERROR_CELL = re.compile(rb' t="e"[^>]*>(?:<(?:\w+:)?f[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>([^<]*))?')
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


@dataclass
class Scan:
    rows: int = 0
    columns: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)  # By row and column, from 0.


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _sheet_member(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    attributes = next(sheet.attrib for sheet in sheets if sheet.get("name") == name)
    identity = next(value for key, value in attributes.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == identity)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def scan_xlsx(archive: ZipFile, name: str) -> Work[Scan]:
    scan, member = Scan(columns=26), archive.getinfo(_sheet_member(archive, name))
    with archive.open(member) as stream:
        carried = b""
        while chunk := stream.read(CHUNK_BYTES):
            yield Progress(stream.tell() / member.file_size, f"Checking the sheet {name}")
            text, _, carried = (carried + chunk).rpartition(b"row>")
            carried = carried[-20 * CHUNK_BYTES :]
            _scan_rows(text, scan)
    return scan


def _scan_rows(text: bytes, scan: Scan) -> None:
    def cell_before(position: int) -> tuple[int, int] | None:
        start = max(text.rfind(b"<c ", 0, position), text.rfind(b":c ", max(0, position - 300), position))
        reference = _REFERENCE.search(text, start) if start >= 0 else None
        return (int(reference[2]) - 1, _column_index(reference[1])) if reference else None

    for letters in set(_FAR_CELL.findall(text)):
        scan.columns = max(scan.columns, _column_index(letters) + 1)
    if last := cell_before(max(text.rfind(b"v></"), text.rfind(b"is></"), 0)):
        scan.rows = max(scan.rows, last[0] + 1)
    for match in _ERROR_CELL.finditer(text):
        if cell := cell_before(match.end()):
            scan.errors[cell] = html.unescape((match[1] or b"#error").decode("utf-8", "replace"))
    for match in _NO_RESULT.finditer(text):
        # A formula that gives empty text is marked as a string.
        is_empty_text = b't="str"' in text[text.rfind(b"<c ", 0, match.start()) : match.start()]
        if not is_empty_text and (cell := cell_before(match.start())):
            scan.errors[cell] = UNCALCULATED


def scan_ods(archive: ZipFile) -> Work[dict[str, Scan]]:
    """Every sheet, since an ods file holds them in one document."""
    scans: dict[str, Scan] = {}
    scan, next_row, row, column = Scan(), 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal scan, next_row, row, column
        if tag in ("table:table-cell", "table:covered-table-cell"):
            if attributes.get("calcext:value-type") == "error":
                scan.errors[row, column] = "#error"
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                scan.rows, scan.columns = next_row, max(scan.columns, column)
        elif tag == "table:table-row":
            row, column = next_row, 0
            next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            scan, next_row = scans.setdefault(attributes.get("table:name", ""), Scan()), 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    size = archive.getinfo("content.xml").file_size
    with archive.open("content.xml") as stream:
        while chunk := stream.read(CHUNK_BYTES):
            yield Progress(stream.tell() / size, "Checking the workbook")
            parser.Parse(chunk)
    return scans
