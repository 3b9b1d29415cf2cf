"""How many digits a number shows, and in what unit. The screen, the console and the workbook all ask here."""

from __future__ import annotations

import calendar
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from numbers import Real
from typing import Any, Literal

import numpy as np

from engine.basics.units import Measure, System

MISSING = "–"
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """With a mark for each character that neither a workbook nor a PDF can hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def is_missing(value: object) -> bool:
    """None, or the NaN that stands for it in an array."""
    return value is None or (isinstance(value, Real) and math.isnan(value))


def is_words(value: object) -> bool:
    """Text, or a truth, which shows as Yes or No."""
    return isinstance(value, str | bool | np.bool_)


def plain_number(number: float, digits: int = 10) -> str:
    """A number as a person would type it: no trailing zeros, no padded exponent."""
    mantissa, _, exponent = f"{number:.{digits}g}".partition("e")
    if exponent and 0 < int(exponent) < 6:
        return f"{float(f'{mantissa}e{exponent}'):.0f}"
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def day_of(decimal_year: float) -> date | None:
    """None for a whole number, which stands for a bare year."""
    year = int(decimal_year)
    if decimal_year == year:
        return None
    return date(year, 1, 1) + timedelta(int((decimal_year - year) * (365 + calendar.isleap(year))))


@dataclass(frozen=True)
class Wording:
    """A sentence that quotes quantities, in each system of units."""

    us: str
    si: str

    @classmethod
    def of(cls, write: Callable[[System], str]) -> Wording:
        return cls(write("us"), write("si"))


Prose = str | Wording


def worded(prose: Prose, system: System) -> str:
    return prose if isinstance(prose, str) else getattr(prose, system)


def prefixed(start: str, prose: Prose) -> Prose:
    return start + prose if isinstance(prose, str) else Wording(start + prose.us, start + prose.si)


@dataclass(frozen=True)
class Format:
    """`digits` counts decimals for `decimals` and `percent`, and significant figures otherwise.

    A `date` is held as a decimal year.
    """

    style: Literal["general", "decimals", "significant", "scientific", "percent", "date"] = "general"
    digits: int = 10
    measure: Measure | None = None
    suffix: str = ""  # A unit that is the same in both systems, such as years.
    currency: str = ""  # The sign before an amount of money.
    shows_unit: bool = False  # In each cell, where a column's rows differ in their units.

    def unit(self, system: System) -> str:
        return self.measure.unit(system).label if self.measure else self.suffix

    def heading(self, label: Prose, system: System) -> str:
        text, unit = worded(label, system), self.unit(system)
        return f"{text} ({unit})" if unit else text

    def convert(self, value: Any, system: System) -> Any:
        """A number or an array in the display unit. Words pass through."""
        if self.measure is None or value is None or is_words(value):
            return value
        return self.measure.unit(system).from_si(value)

    def text(self, value: Any, system: System = "si") -> str:
        return self.amount(value, system) if self.shows_unit else self._bare_text(value, system)

    def _bare_text(self, value: Any, system: System) -> str:
        if is_missing(value):
            return MISSING
        if isinstance(value, str):
            return value
        if is_words(value):
            return "Yes" if value else "No"
        number = float(self.convert(value, system))
        if math.isinf(number):
            return "∞" if number > 0 else "-∞"
        if self.style == "date":
            return day.isoformat() if (day := day_of(number)) else f"{number:.0f}"
        if self.style == "general":
            return plain_number(number, self.digits)
        if self.style == "percent":
            highest = 1 - 10.0 ** -(self.digits + 2)
            is_nearly_all = (1 + highest) / 2 <= number < 1 - 1e-9
            return f">{highest:.{self.digits}%}" if is_nearly_all else f"{number:z.{self.digits}%}"
        decimals = self._decimals(number)
        if decimals is None:
            mantissa, exponent = f"{number:.{self._figures() - 1}e}".split("e")
            return f"{mantissa}e{int(exponent)}" if number else "0"
        digits = f"{round(number, decimals):z,.{max(decimals, 0)}f}"
        return "-" * digits.startswith("-") + self.currency + digits.removeprefix("-")

    def amount(self, value: Any, system: System = "si") -> str:
        """The number with its unit, for a sentence."""
        text = self._bare_text(value, system)
        unit = self.suffix.removesuffix("s") if text == "1" and not self.measure else self.unit(system)
        return text if is_missing(value) or is_words(value) else f"{text} {unit}".rstrip()

    def wording(self, value: Any, phrase: str = "{}") -> Wording:
        return Wording.of(lambda system: phrase.format(self.amount(value, system)))

    def excel(self, number: float) -> str:
        """Excel's format code for a number in the display unit. It holds no separator but the code's own, which
        each reader's Excel writes in its own way."""
        if self.style == "date":
            return r"yyyy\-mm\-dd" if day_of(number) else "0"
        places, has_exponent = self.rounding(number)
        if self.style == "general":
            brief = plain_number(number, self._general_figures())
            decimals = _places(len(brief.partition("e")[0].partition(".")[2]))
            is_exact = places >= 0 and brief == plain_number(number, 13) and len(brief.lstrip("-")) <= 11
            return f"0{decimals}E-0" if has_exponent else "General" if is_exact else f"0{decimals}"
        if self.style == "percent":
            return "\\>" * self._plain_text(number).startswith(">") + f"0{_places(self.digits)}%"
        if has_exponent:
            return f"0{_places(self._figures() - 1)}E-0" if number else "0"
        return "".join(f"\\{character}" for character in self.currency) + f"#,##0{_places(places)}"

    def excel_number(self, number: float) -> float:
        """What a cell must hold for its code to show the screen's digits: nearly always the number itself."""
        if self.style == "date":
            return number
        places, has_exponent = self.rounding(number)
        if places < 0 and not has_exponent:
            return round(number, places)  # No code rounds to tens or hundreds.
        if self.style == "percent" and self._plain_text(number).startswith(">"):
            return 1 - 10.0**-places
        steps = abs(number) * 10.0 ** min(places, 300)
        if (self.style != "general" or self.digits < 7) and abs(steps % 1 - 0.5) < 1e-13 * steps < 0.01:
            # Excel rounds a half away from zero, where the screen may not.
            lower = number * (1 - 2e-13)
            return lower if self._plain_text(lower) == self._plain_text(number) else number
        return number

    def rounding(self, number: float) -> tuple[int, bool]:
        """The decimal place of the last digit that a workbook shows, and whether it shows an exponent."""
        if self.style == "percent":
            return self.digits + 2, False
        if self.style != "general" and (decimals := self._decimals(number)) is not None:
            return decimals, False
        figures = self._general_figures() if self.style == "general" else self._figures()
        exponent = int(f"{number:.{figures - 1}e}".partition("e")[2])
        return figures - 1 - exponent, self.style != "general" or not -4 <= exponent < max(figures, 6)

    def _general_figures(self) -> int:
        """A converted input would trail digits that nobody typed."""
        return min(self.digits, 7) if self.measure else self.digits

    def _plain_text(self, number: float) -> str:
        return Format(self.style, self.digits).text(number)

    def _figures(self) -> int:
        return 3 if self.style == "decimals" else self.digits

    def _decimals(self, number: float) -> int | None:
        """The decimal places to round to, or None where the number needs an exponent."""
        if (self.style == "scientific" and not 0.1 <= abs(number) < 10) or abs(number) >= 1e13:
            return None
        if self.style == "decimals":
            return self.digits
        if number == 0:
            return 0
        exponent = int(f"{number:.{self.digits - 1}e}".split("e")[1])
        return self.digits - 1 - exponent if -4 <= exponent < (13 if self.currency else 9) else None


def _places(decimals: int) -> str:
    return "." + "0" * decimals if decimals > 0 else ""


GENERAL = Format()
DATE = Format("date")
COUNT = Format("decimals", 0)
