"""Opening a SPIDAcalc file, plain or zipped."""

from __future__ import annotations

import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from engine.basics.errors import ProjectError
from engine.project.spida.values import Node, Unreadable
from engine.reporting.progress import Progress, Work

MOST_BYTES = 500_000_000  # Of all the JSON that is read from one file, once unpacked.
PIECE_BYTES, PIECE_LETTERS = 2_000_000, 100_000
STEPPED_DEPTH = 4  # That of a location. Each is parsed in one go.
EXPORT = "In SPIDAcalc, export the project as JSON or as an exchange file."
_SPACE, _DECODER = re.compile(r"[ \t\n\r]*"), json.JSONDecoder()
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, ValueError, OSError)


class Source:
    """The main document, and the detailed results that an exchange file keeps beside it."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._path, self._stack = path, stack
        self._room = MOST_BYTES
        self._archive: zipfile.ZipFile | None = None
        self._members: dict[str, zipfile.ZipInfo] = {}

    def document(self) -> Work[Node]:
        stream = self._stack.enter_context(self._path.open("rb"))
        is_zipped = stream.read(2) == b"PK"
        stream.seek(0)
        if not is_zipped:
            return (yield from self._parsed(stream, self._path.stat().st_size))
        with _unzipping():
            self._archive = self._stack.enter_context(zipfile.ZipFile(stream))
        # Of two with one name, the one nearer the top is kept.
        found = sorted(self._archive.infolist(), key=lambda member: -member.filename.count("/"))
        self._members = {PurePosixPath(member.filename.replace("\\", "/")).name.lower(): member for member in found}
        plain = [name for name in self._members if name.endswith(".json") and not name.startswith(".")]
        if "project.json" not in plain and len(plain) != 1:
            raise Unreadable(f"it is a zip file with no project.json in it. {EXPORT}")
        return (yield from self.beside("project.json" if "project.json" in plain else plain[0]))

    def beside(self, name: str) -> Work[Node]:
        """Empty if the file holds no such document."""
        member = self._members.get(name.lower().removesuffix(".json") + ".json")
        if member is None or self._archive is None:
            return {}
        if member.flag_bits & 1:
            raise Unreadable("it is locked with a password.")
        # Other methods unpack without a bound on each piece.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unreadable("it is zipped by a method that SPIDAcalc does not use. Unzip it first.")
        with _unzipping(), self._archive.open(member) as stream:
            return (yield from self._parsed(stream, member.file_size))

    def _parsed(self, stream: IO[bytes], size: int) -> Work[Node]:
        content = bytearray()
        while size <= self._room and len(content) <= self._room and (piece := stream.read(PIECE_BYTES)):
            content += piece
            yield Progress(0.0, f"Reading {self._path.name}")
        self._room -= max(size, len(content))
        if self._room < 0:
            raise Unreadable(f"it holds more than the limit of {MOST_BYTES // 10**6:,} MB. Export it in parts.")
        return (yield from _parse(content, Progress(0.0, f"Reading {self._path.name}")))


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except _ZIP_FAULTS:
        raise Unreadable("it is a zip file that is damaged or cut short.") from None


@contextmanager
def opened(path: Path) -> Iterator[Source]:
    """Whatever is found wrong with the file inside the block becomes a `ProjectError` that names it."""
    try:
        with ExitStack() as stack:
            yield Source(path, stack)
    except FileNotFoundError:
        raise ProjectError(f"Cannot import {path}: there is no such file.") from None
    except OSError as error:
        raise ProjectError(f"Cannot import {path}: {error.strerror}.") from None
    except Unreadable as error:
        raise ProjectError(f"Cannot import {path}: {error}") from None
    except RecursionError:
        raise ProjectError(f"Cannot import {path}: it is damaged: it nests too deeply.") from None


def _parse(content: bytearray, step: Progress) -> Work[Node]:
    try:
        whole = content.decode(json.detect_encoding(bytes(content[:4])))
    except UnicodeDecodeError:
        whole = content.decode("cp1252", "replace")  # As Java writes on Windows.
    content.clear()
    parser = _Parser(whole, step)
    if not (first := parser.next_letter()):
        raise Unreadable("the file is empty.")
    if first != "{":
        raise Unreadable(f"it is not a SPIDAcalc file in JSON. {EXPORT}")
    try:
        document: Node = yield from parser.value(0)
        if parser.next_letter():
            raise json.JSONDecodeError("Extra data", whole, parser.at)
    except json.JSONDecodeError as error:
        if whole.find("}", error.pos) < 0 and error.msg != "Extra data":
            raise Unreadable(f"the file is cut short (truncated) at line {error.lineno:,}.") from None
        raise Unreadable(f"it is damaged at line {error.lineno:,}, column {error.colno:,}.") from None
    except ValueError:
        raise Unreadable("it is damaged: it holds an impossibly long number.") from None
    return document


class _Parser:
    """Walks the outer levels itself and leaves the rest to `json`, so that a large job can be cancelled."""

    def __init__(self, whole: str, step: Progress) -> None:
        self._whole, self._step = whole, step
        self.at = self._told = 0

    def next_letter(self) -> str:
        space = _SPACE.match(self._whole, self.at)
        self.at = space.end() if space else self.at
        return self._whole[self.at : self.at + 1]

    def _take(self, *letters: str) -> str:
        if (letter := self.next_letter()) not in letters:
            raise json.JSONDecodeError("Unexpected letter", self._whole, self.at)
        self.at += 1
        return letter

    def value(self, depth: int) -> Work[Any]:
        if self.at > self._told + PIECE_LETTERS:
            self._told = self.at
            yield self._step
        opening = self.next_letter()
        if depth >= STEPPED_DEPTH or opening not in ("{", "["):
            found, self.at = _DECODER.raw_decode(self._whole, self.at)
            return found
        self.at += 1
        closing, keys, values = "}" if opening == "{" else "]", [], []
        is_open = self.next_letter() != closing or not self._take(closing)
        while is_open:
            if opening == "{":
                self._take('"')
                key, self.at = _DECODER.raw_decode(self._whole, self.at - 1)
                keys.append(key)
                self._take(":")
            values.append((yield from self.value(depth + 1)))
            is_open = self._take(",", closing) == ","
        return dict(zip(keys, values, strict=True)) if opening == "{" else values
