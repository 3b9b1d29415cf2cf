"""Telling when two spellings are the same name."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_IDLE = re.compile(r"(?<=\d)\.0+$|(?<=\w)[.,;:。]+(?=\s|$)")


@lru_cache(maxsize=1000)
def spelling_key(name: str) -> str:
    """Alike for names that differ in capitals, width of letters, stops after a word, or a ".0" at the end."""
    return " ".join(_IDLE.sub("", unicodedata.normalize("NFKC", name).casefold().strip()).split())
