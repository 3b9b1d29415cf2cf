"""CSV, TSV and pasted cells."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, TextIO

import numpy as np

from engine.basics.errors import FieldError
from engine.basics.units import find_unit
from engine.reporting.progress import Progress, Work
from engine.tables.cells import number_readings
from engine.tables.code_pages import CODE_PAGES, STRAY, is_plainly_western
from engine.tables.file_kinds import check_bytes, check_text
from engine.tables.layout import MOST_COLUMNS, MOST_ROWS, Choices, Question, TableError
from engine.tables.sheet import HEAD_ROWS, Block, Sheet, Source

CHUNK_CHARACTERS = 100_000
SCAN_BYTES = 2_000_000
LONGEST_LINE = 1_000_000
SEPARATORS = "\t;|,"  # In order of preference, since a comma may be a decimal mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _western_fallback(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("western-fallback", _western_fallback)


class TextSource(Source):
    _is_pasted = False

    def __init__(self, name: str, open_bytes: Callable[[], BinaryIO], is_sifted: bool = False) -> None:
        self.name, self._open_bytes, self._is_sifted = name, open_bytes, is_sifted

    @classmethod
    def from_path(cls, path: Path) -> TextSource:
        return cls(path.name, lambda: path.open("rb"))

    @classmethod
    def from_text(cls, name: str, text: str, is_sifted: bool = False) -> TextSource:
        # In pieces, since one long call would hold up the window.
        starts = range(0, len(text), CHUNK_CHARACTERS)
        content = b"".join(text[start : start + CHUNK_CHARACTERS].encode("utf-8", "replace") for start in starts)
        return cls(name, lambda: io.BytesIO(content), is_sifted)

    @classmethod
    def from_clipboard(cls, name: str, text: str) -> TextSource:
        source = cls.from_text(name, text)
        source._is_pasted = True
        return source

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        with self._open_bytes() as stream:
            size = stream.seek(0, io.SEEK_END)
            encoding, lines, notes = yield from self._scan(stream, choices)
        sheet = _TextSheet(
            lambda: io.TextIOWrapper(self._open_bytes(), encoding, "western-fallback"), size, lines, self._is_pasted
        )
        sheet.notes, sheet.is_sifted = notes, self._is_sifted
        return sheet

    def _scan(self, stream: BinaryIO, choices: Choices) -> Work[tuple[str, int, tuple[str, ...]]]:
        """One quick pass, for the encoding and the count of lines."""
        stream.seek(0)
        start = stream.read(2000)
        check_bytes(start)
        wide = wide_encoding(start)
        check_text(start.decode(wide or "utf-8-sig", "replace"))
        stream.seek(0)
        decoder = codecs.getincrementaldecoder(wide or "utf-8")("replace" if wide else "surrogateescape")
        lines, has_strays, is_foreign = 1, False, False
        while chunk := stream.read(SCAN_BYTES):
            yield Progress(0.0, f"Opening {self.name}")
            text = decoder.decode(chunk, final=len(chunk) < SCAN_BYTES)
            lines += text.count("\n") or text.count("\r")
            if lines > MOST_ROWS + HEAD_ROWS:
                break  # `count_rows` names the limit of the layout, which may be lower.
            if not is_foreign and not text.isascii() and STRAY.search(text):
                has_strays = True
                # Some pairs of bytes in other scripts happen to be UTF-8.
                is_foreign = bool(re.search(rb"[\x80-\xff]{4}", chunk) and re.search("[\udc80-\udcff]{2}", text))
                is_foreign = is_foreign or not is_plainly_western(text)
        if is_foreign or (has_strays and "encoding" in choices.answers):
            text = "The file is not UTF-8, and does not say which encoding (code page) its letters are in."
            return Question("encoding", "Encoding", text, CODE_PAGES).answer(choices), lines, ()
        notes = ("Letters that are not UTF-8 were read in the Western European encoding (cp1252).",)
        return wide or "utf-8-sig", lines, notes if has_strays else ()


def wide_encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > 0.7 * len(half):
            return encoding
    return ""


class _TextSheet(Sheet):
    def __init__(self, open_text: Callable[[], TextIO], size: int, line_count: int, is_pasted: bool) -> None:
        self._open_text, self._size, self._line_count = open_text, size, line_count
        with open_text() as stream:
            lines = [line for _ in range(2 * HEAD_ROWS) if (line := stream.readline(LONGEST_LINE))]
        sample = "".join(lines)[:20_000]
        check_text(sample)
        try:
            self._separator = "\t" if is_pasted and _is_one_column(lines) else _separator(lines)
            self.head = list(islice(csv.reader(lines, delimiter=self._separator, skipinitialspace=True), HEAD_ROWS))
        except csv.Error:
            raise TableError("It has an unclosed quotation mark, or a line too long to be a row of a table.") from None
        widest = max(map(len, self.head), default=0)
        if widest > MOST_COLUMNS:
            raise TableError(f"It has more than the limit of {MOST_COLUMNS:,} columns.")
        self.implies_decimal_point = self._separator == "," or (widest == 1 and "," not in sample)
        # Text with commas between its cells came from a file, and not from a spreadsheet.
        self.is_pasted = is_pasted and (self._separator != "," or widest == 1)

    def count_rows(self, most: int) -> Work[int]:
        if self._line_count > MOST_ROWS + HEAD_ROWS:
            if most < MOST_ROWS:
                return self._line_count
            raise TableError(f"It has more than the limit of {MOST_ROWS:,} rows.")
        if self._line_count <= most:
            return 0
        count, is_quoted, blanks = 0, False, f" \t{self._separator}".encode()
        with self._open_text() as stream:
            while count <= most and (chunk := stream.read(SCAN_BYTES) + stream.readline(LONGEST_LINE)):
                yield Progress(0.0, "Counting the rows")
                packed = f"\n{chunk}\n".encode("utf-8", "replace").translate(None, blanks).replace(b'""', b"")
                characters = np.frombuffer(packed, np.uint8)
                ends = np.flatnonzero(characters == ord("\n"))
                quotes = np.flatnonzero(characters == ord('"'))
                ends = ends[(np.searchsorted(quotes, ends) + is_quoted) % 2 == 0]
                count += int(np.count_nonzero(np.diff(ends) > 1))
                is_quoted ^= len(quotes) % 2 == 1
        return count

    def blocks(self, skip: int, width: int) -> Generator[Block, None, None]:
        with self._open_text() as stream:
            for _ in islice(csv.reader(stream, delimiter=self._separator, skipinitialspace=True), skip):
                pass
            first = skip + 1
            while chunk := stream.read(CHUNK_CHARACTERS):
                chunk += stream.readline(LONGEST_LINE)
                fraction = stream.buffer.tell() / self._size
                block = self._plain_block(chunk, first, width, fraction)
                block = block or Block.from_rows(first, self._parse(chunk, stream, first, width), width, fraction)
                first += len(block.rows)
                yield block

    def _plain_block(self, chunk: str, first: int, width: int, fraction: float) -> Block | None:
        """The quick way, for a stretch with no quotation marks whose rows all have the header's width."""
        if '"' in chunk or not chunk.endswith("\n"):
            return None
        characters = np.frombuffer(chunk.encode("utf-8", "replace"), np.uint8)
        is_line_end = characters[(characters == ord(self._separator)) | (characters == ord("\n"))] == ord("\n")
        count = np.count_nonzero(is_line_end)
        if len(is_line_end) != count * width or not is_line_end[width - 1 :: width].all():
            return None
        cells = chunk[:-1].replace("\n", self._separator).split(self._separator)
        rows = np.arange(first, first + count, dtype=np.int32)
        return Block(rows, [cells[column::width] for column in range(width)], fraction)

    def _parse(self, chunk: str, rest: TextIO, first: int, width: int) -> list[list[str]]:
        """A quoted cell may run past the chunk, into `rest`."""
        lines = io.StringIO(chunk).readlines()
        count = len(lines)

        def every_line() -> Iterator[str]:
            yield from lines[:count]
            for extra in rest:
                lines.append(extra)
                yield extra

        reader = csv.reader(every_line(), delimiter=self._separator, skipinitialspace=True)
        rows: list[list[str]] = []
        try:
            while (line := reader.line_num) < count:
                row = next(reader)
                if reader.line_num > line + 1 or (row and row[-1].endswith("\n")):
                    # A stray quotation mark swallows the rows after it, so a cell of several lines is checked.
                    next(
                        csv.reader(
                            lines[line : reader.line_num], delimiter=self._separator, skipinitialspace=True, strict=True
                        )
                    )
                    if any(_holds_rows(cell, self._separator, width) for cell in row):
                        raise csv.Error
                if len(row) > width and any(cell.strip() for cell in row[width:]):
                    raise TableError(
                        f"Row {first + len(rows)} has {len(row)} cells and the header has {width}. "
                        "A separator inside a cell, as in 1,234, needs quotation marks around the cell."
                    )
                rows.append(row[:width])
        except csv.Error:
            raise TableError(f"Row {first + len(rows)} has a stray or unclosed quotation mark.") from None
        return rows


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    breaks = cell.count("\n")
    return width > 1 and breaks > 0 and cell.count(separator) == breaks * (width - 1) and bool(re.search(r"\d", cell))


def _is_one_column(lines: list[str]) -> bool:
    """Whether every comma lies inside a number, or before the unit of a heading such as "Strength, psi"."""

    def is_one_cell(line: str) -> bool:
        try:
            unit = number_readings(line.strip())[2]
        except FieldError:
            unit = line.partition(",")[2].strip() or ","
        return unit in ("", "%") or find_unit(unit) is not None

    return not re.search(r"[\t;|]", "".join(lines)) and all(is_one_cell(line) for line in lines if "," in line)


def _separator(lines: list[str]) -> str:
    """The separator that splits the most lines into one same number of cells."""
    if lines and (declared := re.fullmatch(r'"?sep=([\t;|,])"?\s*', lines[0], re.IGNORECASE)):
        return declared[1]

    def agreement(separator: str) -> int:
        widths = Counter(
            len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(row) > 1
        )
        return max(widths.values(), default=0)

    best = max(SEPARATORS, key=agreement)
    # One column of decimal commas has no comma in its header.
    is_one_column = best == "," and all(re.fullmatch(r"\s*-?\d+,\d+\s*", line) for line in lines if "," in line)
    return ";" if is_one_column else best
