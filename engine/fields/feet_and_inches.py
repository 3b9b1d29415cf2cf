"""Lengths as a tape gives them: 33'-6", 33 ft 6 1/2 in, 3/8"."""

from __future__ import annotations

import re
import unicodedata

_MARKS = str.maketrans(
    {"’": "'", "‘": "'", "′": "'", "´": "'", "”": '"', "“": '"', "″": '"', "–": "-", "−": "-", "⁄": "/"}
)
_VULGAR = re.compile("[¼-¾⅐-⅞]")
_INCH = r"""(?:"|''|in\.?|ins|inch(?:es)?)"""
_FOOT = r"(?:'|ft(?!\d$)\.?|feet|foot)"  # ft2 is an area.
_PART = r"(?:(?:(?P<whole>\d{1,3})[ -]+)?(?P<top>\d{1,2})/(?P<bottom>[1-9]\d?)|(?P<inches>\d{1,2}(?:\.\d+)?))"
_BOTH = re.compile(rf"(?P<sign>[-+]?)(?P<feet>\d{{1,6}}) ?{_FOOT}[ ,-]*{_PART} ?{_INCH}?", re.ASCII)
_INCHES = re.compile(rf"(?P<sign>[-+]?){_PART} ?{_INCH}", re.ASCII)


def feet_and_inches(text: str) -> tuple[float, str] | None:
    """The number and its unit. None unless the text has feet with inches, or a fraction of an inch."""
    if not text.isascii():
        text = _VULGAR.sub(lambda found: " " + unicodedata.normalize("NFKC", found[0]), text).translate(_MARKS)
    text = " ".join(text.lower().split())
    match = _BOTH.fullmatch(text) or ("/" in text and _INCHES.fullmatch(text))
    if not match:
        return None
    part = int(match["top"]) / int(match["bottom"]) if match["top"] else 0.0
    inches, sign = float(match["inches"] or match["whole"] or 0) + part, -1 if match["sign"] == "-" else 1
    if part >= 1:
        return None  # 11/2 may be 1 1/2 that lost its space.
    if match.re is _INCHES:
        return sign * inches, "in"
    return (sign * (int(match["feet"]) + inches / 12), "ft") if inches < 12 else None
