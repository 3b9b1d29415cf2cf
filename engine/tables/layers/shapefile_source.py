"""A shapefile: shapes in the .shp, attributes in the .dbf, the coordinate system in the .prj, letters in the .cpg."""

from __future__ import annotations

import codecs
import io
import re
import struct
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from itertools import islice, pairwise, repeat
from typing import Any, BinaryIO

import numpy as np
import shapefile

from engine.reporting.progress import Progress, Work
from engine.tables.code_pages import CODE_PAGES, STRAY, is_plainly_western
from engine.tables.layers.features import (
    AREAS,
    LINES,
    MOST_FEATURE_BYTES,
    POINTS,
    Shape,
    batch_of,
    cells_of,
    check_count,
    check_width,
    reporting_damage,
    too_large,
)
from engine.tables.layers.frames import Frame, frame_of_text
from engine.tables.layers.layer import Layer
from engine.tables.layers.layer_sheet import LayerSheet, only_sheet
from engine.tables.layout import Choices, Question, TableError

# What pyshp warns of is either harmless or checked here.
warnings.filterwarnings("ignore", module="shapefile")

Part = Callable[[], Work[BinaryIO]]
CELLS_PER_STEP, SHAPE_BYTES_PER_STEP, SCAN_BYTES = 3000, 200_000, 500_000
_HEADER_BYTES = 100
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_FLAGS = dict.fromkeys("YT1", True) | dict.fromkeys("NF0", False)
_STEP = Progress(0.0, "Opening the shapefile")
# By the type's last digit, since those with Z or M add 10 or 20. A multipatch, 31, is read as an area.
_KINDS = {1: POINTS, 8: POINTS, 3: LINES, 5: AREAS}
# The .dbf's language byte. 87 is left out: it means only the code page of the computer that wrote the file.
_LANGUAGES = {
    1: "cp437", 2: "cp850", 3: "cp1252", 19: "cp932", 38: "cp866", 77: "gbk", 78: "cp949", 79: "cp950", 88: "cp1252",
    89: "cp1252", 100: "cp852", 101: "cp866", 200: "cp1250", 201: "cp1251", 202: "cp1254", 203: "cp1253",
}  # fmt: skip


def read_shapefile(parts: Mapping[str, Part], choices: Choices) -> Work[LayerSheet]:
    """`parts` are by suffix. A .dbf with no .shp is a plain table."""
    layer, files = Layer(), dict[str, BinaryIO]()
    with reporting_damage("shapefile"), ExitStack() as stack:
        for suffix, part in parts.items():
            files[suffix] = stack.enter_context((yield from part()))
        places = (yield from _places(files)) if ".shp" in files else None
        records: Iterator[Any] = repeat(())
        readers: list[Callable[[str], Any] | None] = []
        names, count = [], len(places) if places is not None else 0
        if ".dbf" in files:
            _check_table(files[".dbf"])
            encoding = yield from _encoding(files, choices, layer.notes)
            table = shapefile.DbfReader(files[".dbf"], encoding=encoding, encodingErrors="replace")
            if places is not None and len(table) != count:
                raise TableError(
                    f"Its .shp has {count:,} shapes and its .dbf has {len(table):,} records, so they do not belong "
                    "together. Export the layer again."
                )
            names, count = _distinct([field.name for field in table.data_fields]), len(table)
            readers = _take_over_fields(table)
            records = table.iterRecords(deleted_as_None=True)
        else:
            layer.notes.append("The shapefile's .dbf is not beside it, so the layer has no attributes.")
        shapes = shapefile.ShpReader(files[".shp"]) if places is not None else None
        done = kept = 0
        while done < count:
            yield Progress(done / count, "Reading the shapefile")
            size = min(count - done, CELLS_PER_STEP // (len(names) + 3) + 1)
            geometries: list[list[Shape]] = [[]] * size
            if shapes is not None and places is not None:
                size = min(size, 1 + int(np.searchsorted(places[done : done + size, 1].cumsum(), SHAPE_BYTES_PER_STEP)))
                geometries = [_shapes(shapes.shape(0, *place)) for place in places[done : done + size].tolist()]
            live = [pair for pair in zip(islice(records, size), geometries, strict=True) if pair[0] is not None]
            if live:
                texts = zip(readers, zip(*(pair[0] for pair in live), strict=True), strict=True)
                columns = (cells_of(list(map(reader, cells)) if reader else cells) for reader, cells in texts)
                layer.add(batch_of(kept + 1, dict(zip(names, columns, strict=True)), [pair[1] for pair in live]))
            done, kept = done + size, kept + len(live)
        if kept < count:
            layer.notes.append(f"Records marked as deleted were left out: {count - kept:,}.")
        frame = frame_of_text(_text(files[".prj"])) if ".prj" in files else Frame()
    return (yield from only_sheet(layer, frame))


def _take_over_fields(table: Any) -> list[Callable[[str], Any] | None]:
    """Has numbers and flags read as text, since pyshp drops a fraction, and blanks what it cannot parse."""
    readers: list[Callable[[str], Any] | None] = []
    for place, field in enumerate(table.data_fields):
        number = partial(_number, has_decimals=bool(field.decimal))
        by_type: dict[str, Callable[[str], Any]] = {"N": number, "F": number, "L": _flag}
        readers.append(by_type.get(field.field_type))
        if readers[-1]:
            table.data_fields[place] = field._replace(field_type=shapefile.FieldType.C)
    return readers


def _number(text: str, has_decimals: bool) -> float | str | None:
    """What is no number stays as text, so that the table's reader names it. Stars are written for no value."""
    text = text.partition("\0")[0].strip()
    if text.isascii() and text.isdigit():
        return int(text)
    plain = text.replace(",", ".") if has_decimals else text  # A field has no thousands separators.
    if _NUMBER.fullmatch(plain):
        return int(plain) if plain[1:].isdigit() and plain[0] != "." else float(plain)
    return text if text.strip("*") and text.lower() != "nan" else None


def _flag(text: str) -> bool | str | None:
    text = text.strip("\0 ?")
    return _FLAGS.get(text.upper(), text or None)


def _text(file: BinaryIO) -> str:
    return file.read(20_000).decode("utf-8-sig", "replace").strip()


def _size(file: BinaryIO) -> int:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return size


def _cut_short(suffix: str) -> TableError:
    return TableError(f"Its {suffix} file is damaged or cut short. Copy or export the layer again.")


def _places(files: Mapping[str, BinaryIO]) -> Work[Any]:
    """Each shape's offset and length in bytes. Only the index tells them in a file that was edited in place."""
    shp = files[".shp"]
    size, header = _size(shp), shp.read(_HEADER_BYTES)
    declared = 2 * int.from_bytes(header[24:28])
    if header[:4] != b"\0\0\x27\x0a" or size < max(declared, _HEADER_BYTES):
        raise _cut_short(".shp")
    if ".shx" in files:
        check_count((_size(files[".shx"]) - _HEADER_BYTES) // 8)
        index = files[".shx"].read()
        if not _HEADER_BYTES <= (end := 2 * int.from_bytes(index[24:28])) <= len(index) or end % 8 != 4:
            raise _cut_short(".shx")
        places = 2 * np.frombuffer(index[_HEADER_BYTES:end], ">u4").reshape(-1, 2).astype(np.int64)
    else:
        found, offset = [], _HEADER_BYTES
        while offset + 8 <= declared:
            shp.seek(offset + 4)
            found += [offset, 2 * int.from_bytes(shp.read(4))]
            offset += 8 + found[-1]
            if len(found) % 10_000 == 0:
                check_count(len(found) // 2)
                yield _STEP
        places = np.array(found, np.int64).reshape(-1, 2)
    if (places.sum(axis=1) + 8 > size).any() or (places < (_HEADER_BYTES, 4)).any() or places[:, 1].sum() > size:
        raise _cut_short(".shp or .shx" if ".shx" in files else ".shp")
    if (places[:, 1] > MOST_FEATURE_BYTES).any():
        raise too_large()
    return places


def _check_table(dbf: BinaryIO) -> None:
    size = _size(dbf)
    count, start, width = struct.unpack("<4xIHH", dbf.read(12).ljust(12, b"\xff"))
    if start + count * width > size or not width:
        raise _cut_short(".dbf")
    check_count(count)
    check_width(start // 32 - 1)


def _encoding(files: Mapping[str, BinaryIO], choices: Choices, notes: list[str]) -> Work[str]:
    if choices.answers.get("encoding") in CODE_PAGES:
        return choices.answers["encoding"]
    if ".cpg" in files and (declared := _codec(_text(files[".cpg"]))):
        return declared
    dbf = files[".dbf"]
    dbf.seek(0)
    header = dbf.read(32)
    dbf.seek(int.from_bytes(header[8:10], "little"))
    decoder, has_strays = codecs.getincrementaldecoder("utf-8")("surrogateescape"), False
    while chunk := dbf.read(SCAN_BYTES):
        yield _STEP
        if not (text := decoder.decode(chunk)).isascii() and STRAY.search(text):
            if header[29] in _LANGUAGES:
                return _LANGUAGES[header[29]]
            has_strays = True
            if not is_plainly_western(text.replace(" ", "\n")):
                words = "The shapefile has no .cpg file to say which encoding (code page) its letters are in."
                return Question("encoding", "Encoding", words, CODE_PAGES).answer(choices)
    if has_strays:
        notes.append("Letters that are not UTF-8 were read in the Western European encoding (cp1252).")
    return "cp1252" if has_strays else "utf-8"


def _codec(name: str) -> str:
    """Written as "UTF-8", "1252", "ANSI 1251", "88591" and the like. Empty if it is none of those."""
    name = re.sub(r"^(?:ansi|oem|cp|windows)[ _-]*(?=\d)", "", name[:40].lower())
    name = re.sub(r"^(?:iso)?[ _-]*8859[ _-]*", "iso8859-", name)
    name = f"cp{name}" if name.isdecimal() else name
    try:
        return name if b"a 1".decode(name) == "a 1" else ""
    except (LookupError, ValueError):
        return ""


def _distinct(names: list[str]) -> list[str]:
    """Names cut to ten letters may be the same."""
    seen: Counter[str] = Counter()
    return [seen.update([name]) or name + " " * (seen[name] - 1) for name in names]


def _shapes(shape: Any) -> list[Shape]:
    if not shape.points:
        return []
    kind = AREAS if shape.shapeType == shapefile.MULTIPATCH else _KINDS[shape.shapeType % 10]
    if kind != LINES:
        return [Shape(kind, [shape.points])]
    return [Shape(kind, [shape.points[start:end] for start, end in pairwise([*shape.parts, len(shape.points)])])]
