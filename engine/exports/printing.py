"""Paper, and what fits on it. Widths are in characters, as a spreadsheet counts them, and heights in points."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from engine.basics.units import System

# Every system has Arial or a font of the same widths, so a sheet takes the same room everywhere.
FONT, FONT_POINTS = "Arial", 10
CHARACTER_POINTS = 5.7  # A digit of that font is 5.56 wide. The rest allows for a printer's rounding.
LEAST_SCALE, MOST_SCALE = 82, 90  # Percent. They print that font at a little over 8 points, to 9.
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN, FOOTER_MARGIN = 0.45, 0.55, 0.75, 0.4  # Inches.
_PAPER = {"us": (1, 612, 792), "si": (9, 595, 842)}  # Letter and A4: Excel's code, then the sides in points.
# Roughly, in digits, with room for bold. Any other letter is 1.05, and one of an Asian script 1.9.
_WIDTHS = {
    **dict.fromkeys("ABCDEFGHKNOPQRSUVXY&", 1.35),
    **dict.fromkeys("mwMW%@", 1.65),
    **dict.fromkeys("ijlI ,.:;'/", 0.5),
    **dict.fromkeys("frt()-", 0.65),
    **dict.fromkeys("0123456789", 1.0),
}


def text_width(text: str) -> float:
    return sum(_WIDTHS.get(letter, 1.05 if letter < "\u2e80" else 1.9) for letter in text)


def lines_needed(text: str, width: float) -> int:
    """How many lines wrapped text takes. Spreadsheets do not size merged rows themselves."""
    count = 0
    for line in text.splitlines() or [""]:
        count, used = count + 1, 0.0
        for own in map(text_width, line.split(" ")):
            if used and used + own > width:
                count, used = count + 1, 0.0
            broken = max(0, math.ceil(own / width) - 1)  # A word longer than a line.
            count, used = count + broken, used + own - broken * width + _WIDTHS[" "]
    return count


@dataclass(frozen=True)
class Page:
    """The scale is fixed, because fitting to the page shrinks a wide sheet without limit."""

    paper: int
    is_turned: bool
    scale: int
    width: float  # Of the cells that fit.
    height: float


def page_for(width: float, system: System) -> Page:
    """Upright if the width fits, and otherwise turned. What is wider still must be split."""
    paper, short, long = _PAPER[system]
    is_turned = width > _room(short, LEAST_SCALE)
    across, down = (long, short) if is_turned else (short, long)
    scale = max(LEAST_SCALE, min(MOST_SCALE, math.floor(100 * _room(across, 100) / width)))
    height = (down - 72 * (TOP_MARGIN + BOTTOM_MARGIN)) * 100 / scale
    return Page(paper, is_turned, scale, _room(across, scale), height)


def _room(side: float, scale: int) -> float:
    return (side - 2 * 72 * SIDE_MARGIN) * 100 / scale / CHARACTER_POINTS


def column_parts(widths: Sequence[float], repeated: int, room: float) -> list[range]:
    """Runs of the later columns, each of which fits beside the first `repeated`."""
    starts = [repeated]
    for index in range(repeated + 1, len(widths)):
        if sum(widths[:repeated]) + sum(widths[starts[-1] : index + 1]) > room + 1e-9:
            starts.append(index)
    return [range(start, stop) for start, stop in zip(starts, [*starts[1:], len(widths)], strict=True)]
