"""Telling the kinds of zipped file apart. Every kind of workbook passes over hidden sheets."""

from __future__ import annotations

import io
from zipfile import ZipFile

from engine.reporting.progress import Work
from engine.tables.file_kinds import other_archive
from engine.tables.layers import features
from engine.tables.layers.opening import open_zipped_layers
from engine.tables.layout import MOST_UNPACKED_BYTES, TableError
from engine.tables.ods_source import OdsSource
from engine.tables.sheet import Source
from engine.tables.workbook_sheet import reporting_damage
from engine.tables.xlsx_source import XlsxSource


def open_zipped(name: str, content: bytes) -> Work[Source]:
    is_workbook = not name.lower().endswith((".zip", ".kmz"))
    with reporting_damage() if is_workbook else features.reporting_damage("zip archive"):
        archive = ZipFile(io.BytesIO(content))
        members = archive.namelist()
        if "content.xml" not in members and "xl/workbook.xml" not in members:
            if layers := (yield from open_zipped_layers(name, archive)):
                return layers
            raise other_archive(members)
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise TableError(f"Unpacked, it is over the limit of {MOST_UNPACKED_BYTES // 10**6:,} MB. Save it as CSV.")
        if "content.xml" in members:
            return (yield from OdsSource(name, content).open())
        return XlsxSource(name, content)
