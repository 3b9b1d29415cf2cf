"""Reaching the user without Qt: a console that lacks some letters, or a PC with no console at all."""

from __future__ import annotations

import codecs
import ctypes
import io
import sys
import unicodedata

_IN_ASCII = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "∞": "inf"}
    | {"√": "sqrt", "∫": "integral", "°": "deg", "→": "->", "⁻": "^-", "²": "^2", "³": "^3", "‘": "'", "’": "'"}
    | {"“": '"', "”": '"', "‐": "-", "―": "-", "′": "'"}
)


def in_ascii(character: str) -> str:
    """β is "beta", − is "-" and ř is "r". Any other script keeps its escape, so that names stay distinct."""
    name = unicodedata.name(character, "").split()
    if len(name) == 4 and name[0] == "GREEK" and name[2] == "LETTER":
        letter = name[3].replace("LAMDA", "LAMBDA")
        return letter.title() if name[1] == "CAPITAL" else letter.lower()
    plain = unicodedata.normalize("NFKD", character.translate(_IN_ASCII)).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(in_ascii, error.object[error.start : error.end])), error.end


def spell_missing_letters() -> None:
    """A Windows pipe has the encoding that its reader expects, which is seldom one with Greek."""
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell")


def show_message(text: str) -> None:
    """Windows's own box, which needs neither a console nor Qt."""
    if sys.platform == "win32":
        error_icon = 0x10
        ctypes.windll.user32.MessageBoxW(None, text, "Polewright", error_icon)
