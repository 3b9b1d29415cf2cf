"""Reading a large JSON file a piece at a time, so that it is never all in memory and can be cancelled."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from engine.tables.layers.features import MOST_FEATURE_BYTES, too_large
from engine.tables.layers.letters import Letters
from engine.tables.layout import TableError

CHUNK_CHARACTERS = 250_000
_BLANK = re.compile(r"[\s\x1e]*")  # A sequence of texts may have a record separator before each.
_decode = json.JSONDecoder(strict=False).raw_decode


class JsonStream:
    def __init__(self, stream: Letters) -> None:
        self._stream, self._text, self._at, self._lines = stream, "", 0, 1

    def _read_more(self, size: int = 0) -> bool:
        more = self._stream.read(max(size, CHUNK_CHARACTERS))
        self._lines += self._text.count("\n", 0, self._at)
        self._text, self._at = self._text[self._at :] + more, 0
        return bool(more)

    def _damage(self, at: int) -> TableError:
        line = self._lines + self._text.count("\n", 0, at)
        near = " ".join(self._text[max(at - 30, 0) : at + 10].split())
        return TableError(f"The GeoJSON is damaged in line {line:,}, near: {ascii(near)[1:-1]}")

    def peek(self) -> str:
        """The next character that is not blank, or "" at the end."""
        while True:
            blank = _BLANK.match(self._text, self._at)
            self._at = blank.end() if blank else self._at
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, marks: str) -> str:
        if not (mark := self.peek()):
            raise _cut_short()
        if mark not in marks:
            raise self._damage(self._at)
        self._at += 1
        return mark

    def value(self) -> Any:
        self.peek()
        while True:
            left = len(self._text) - self._at
            try:
                value, end = _decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if error.pos < len(self._text) - 12 and not error.msg.startswith("Unterminated"):
                    raise self._damage(error.pos) from None
                if left > MOST_FEATURE_BYTES:
                    raise too_large() from None
                if not self._read_more(left):
                    raise _cut_short() from None
                continue
            # A number may go on in the next piece.
            length = end - self._at
            if end < len(self._text) - 2 or not self._read_more():
                self._at += length
                return value

    def keys(self) -> Iterator[str]:
        """Of an object. The caller reads each one's value."""
        mark = self.take("{")
        if self.peek() == "}":
            mark = self.take("}")
        while mark != "}":
            if self.peek() not in '"':
                raise self._damage(self._at)
            key = self.value()
            self.take(":")
            yield key
            mark = self.take(",}")

    def items(self) -> Iterator[list[Any]]:
        """Of an array, a piece's worth at a time."""
        self.take("[")
        mark = self.take("]") if self.peek() == "]" else ","
        while mark == ",":
            if len(self._text) - self._at < CHUNK_CHARACTERS // 2:
                self._read_more()
            items = self._at_once()
            if items:
                mark = self.take(",]")
            else:
                text = self._text
                while mark == "," and self._text is text:
                    items.append(self.value())
                    mark = self.take(",]")
            yield items

    def _at_once(self) -> list[Any]:
        """The quick way: the objects up to the last that ends in this piece. If they parse, the cut was a true one."""
        end = len(self._text)
        for _ in range(200):
            if (end := self._text.rfind("}", self._at, end)) < 0:
                break
            if re.match(r"\s*,\s*\{", self._text[end + 1 : end + 200]):
                try:
                    items, length = _decode(f"[{self._text[self._at : end + 1]}]")
                except json.JSONDecodeError:
                    break
                self._at += length - 2
                return items
        return []

    def texts(self) -> Iterator[list[Any]]:
        """The values that follow one another to the end, as with a feature a line."""
        while self.peek():
            text, values = self._text, []
            while self._text is text and self.peek():
                values.append(self.value())
                if self.peek() == ",":
                    self._at += 1
            yield values


def _cut_short() -> TableError:
    return TableError("The GeoJSON is cut short: it ends in the middle. Download or export it again.")
