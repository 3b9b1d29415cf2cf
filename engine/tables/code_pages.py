"""Whether letters that are not UTF-8 can be taken as Western European without asking."""

from __future__ import annotations

import re

CODE_PAGES = {
    "cp1252": "Western European", "cp1250": "Central European", "iso8859-2": "Central European, ISO",
    "cp852": "Central European, DOS", "cp1257": "Baltic", "cp1251": "Cyrillic", "cp1253": "Greek",
    "cp1254": "Turkish", "gbk": "Simplified Chinese", "cp950": "Traditional Chinese", "cp932": "Japanese",
    "cp949": "Korean", "mac-roman": "Old Mac",
}  # fmt: skip
STRAY = re.compile("[\udc80-\udcff]")  # A byte that is not UTF-8, as "surrogateescape" decodes it.
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_CONSONANT = "[b-df-hj-np-tv-zç]"
# Each of these bytes is a letter of Central Europe too. It passes only where a Western language would put it.
_SHARED = re.compile("[èêñãõøæìòùûïðþýÿœ³£¹¥¿¡¾¼¯ªº±¶¦¬®©«»µƒ‚ˆ†‡\ufffd]")
_WESTERN_USES = re.compile(
    "|".join(
        [
            rf"(?:(?<={_CONSONANT})|(?<=[tvnlr]i)|(?<=qu))è(?=(?:{_CONSONANT}|[bcdfgtv][rl]|ch|gn|[gq]u)es?\b|s\b)",
            r"ê(?=(?:[tnmlv]|ch|tr)e|ts?\b|s\b)|(?<=\bip)ê",
            r"(?<=[aeiou])ñ(?=[aeiouáéíóú])|ã(?=o|es?\b)|õ(?=es\b)|œ(?=u|il)|û(?=t\b|l[eé])|(?<=[ao])ï(?=[a-z])",
            rf"(?<={_CONSONANT})[øæ](?={_CONSONANT})|(?<={_CONSONANT})ø\b|\bø\b|\bø(?=\d|st)",
            r"(?:(?<=[^a-z]m)|(?<=[^a-z][cmd]m)|(?<=[^a-z]ft)|(?<=[^a-z]in))³(?![a-z])",
            r"(?<![^\W\d])[£¼¾±©](?![^\W\d])|(?<=[\dn])[ºª](?![a-z])|®(?![a-z])|(?<![a-z])µ(?=[a-zε]\b)",
            r"«[^«»]*»",
        ]
    )
)


def is_plainly_western(text: str) -> bool:
    """For text decoded with "surrogateescape"."""
    if re.search("[\udc80-\udcff]{4}", text):  # Western text has the odd accent. Other scripts are runs of such bytes.
        return False
    cells = {cell for cell in set(re.split(r"[\n,;\t|]", text)) if not cell.isascii() and STRAY.search(cell)}
    return not _SHARED.search(_WESTERN_USES.sub("a", " ".join(["", *cells]).translate(_AS_WESTERN).lower()))
