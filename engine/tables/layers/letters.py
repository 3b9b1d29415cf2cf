"""The text of a GeoJSON or KML file. It should be UTF-8 or name its encoding, and not every program heeds that."""

from __future__ import annotations

import codecs
import re
from typing import BinaryIO

from engine.tables.code_pages import STRAY
from engine.tables.text_source import wide_encoding

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_GUESSED = "Letters that are not UTF-8 were read in the Western European encoding (cp1252)."


class Letters:
    def __init__(self, stream: BinaryIO, notes: list[str]) -> None:
        self._stream, self._notes = stream, notes
        start = stream.read(2000)
        stream.seek(0)
        wide, declared = wide_encoding(start), _DECLARED.match(start)
        encoding = wide or (declared[1].decode() if declared else "utf-8-sig")
        self._decoder = codecs.getincrementaldecoder(encoding)("replace" if wide or declared else "surrogateescape")

    def read(self, size: int) -> str:
        """Of about `size` bytes. Empty only at the end."""
        content = self._stream.read(size)
        text = self._decoder.decode(content, final=not content)
        if not text.isascii() and STRAY.search(text):
            if _GUESSED not in self._notes:
                self._notes.append(_GUESSED)
            return text.encode("utf-8", "surrogateescape").decode("utf-8", "western-fallback")
        return text or (self.read(size) if content else "")
