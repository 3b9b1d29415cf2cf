"""Naming a file that is no table for what it is."""

from __future__ import annotations

import re
from collections.abc import Collection

from engine.tables.layout import TableError

_READS = "Polewright reads CSV, TSV, xlsx, xls and ods files, and layers in GeoJSON, shapefile, GeoPackage or KML."
_SIGNATURES = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|PK\x05\x06": "a compressed archive",
    rb"....Standard (?:Jet|ACE) DB": "an Access database",
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\x00\x00": "a damaged dBASE file",
    rb"PAR1[\x00-\x1f]": "a Parquet file",
    rb"AC10\d\d\x00": "an AutoCAD drawing",
    rb"MZ.\x00|\x7fELF": "a program",
    rb"\{\\rtf": "a rich text document",
}
_OPENINGS = {
    r"<(?:!doctype html|html|table|head|body|meta|div)\b|MIME-Version:": (
        "a web page (HTML), whatever its name. Open it in Excel and save it as xlsx."
    ),
    r"<(?:\?xml|!doctype|!--|[a-z][\w:.-]*(?:\s+[\w:]+=|>\s*<))": (
        "XML, whatever its name. Open it in Excel and save it as xlsx."
    ),
    r'\{\s*"type"\s*:\s*"Topology"': "TopoJSON. Export the layer as GeoJSON.",
    r'(?:\[\s*)*\{\s*(?:"[^"\n]*"\s*:|\})|\[\s*\[|\[\s*(?:[-\d.]+|"[^"\n]*")\s*,|\[\s*\]\s*$': (
        f"JSON, not a table. {_READS}"
    ),
}
_MEMBERS = {
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}


def not_a_table(kind: str) -> TableError:
    return TableError(f"It is {kind}, not a table. {_READS}")


def check_bytes(start: bytes) -> None:
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            raise not_a_table(kind)
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1a]", start))
    # UTF-16 and UTF-32 spell letters with such bytes, so those are judged once they are decoded.
    if controls > 2 + len(start) / 20 and start.count(0) < len(start) / 10 and start[:2] not in b"\xff\xfe\xff":
        raise not_a_table("a binary file")


def check_text(sample: str) -> None:
    if len(re.findall("[\x01-\x08\x0e-\x1a]", sample)) > len(sample) / 100 or (sample and not sample.strip("\0")):
        raise not_a_table("a binary file")
    for opening, kind in _OPENINGS.items():
        if re.match(opening, sample.lstrip(), re.IGNORECASE):
            raise TableError(f"It is {kind}")


def other_archive(members: Collection[str]) -> TableError:
    if any(member.lower().endswith(".gdbtable") for member in members):
        return TableError("It is an Esri file geodatabase. Export the layer as a GeoPackage or a shapefile.")
    kind = next((kind for member, kind in _MEMBERS.items() if member in members), "a zip archive")
    advice = "Unpack it, and import the table inside." if kind == "a zip archive" else "Save the table as xlsx or CSV."
    return TableError(f"It is {kind}, not an xlsx or ods workbook. {advice}")
