"""Reading a number as a project stores it, alike on every computer. Anything with two readings is refused."""

from __future__ import annotations

import math
import re

from engine.basics.errors import FieldError, quoted
from engine.fields.feet_and_inches import feet_and_inches

_LEADING_NUMBER = re.compile(r"([-+]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL | re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DIVISOR = re.compile(r"/\s*([\d.,]+)\s*(.*)")


def split_number(text: str, whole: bool = False) -> tuple[float, str]:
    """The number at the start of `text`, and what follows it. Both 1/3000 and 33 ft 6 in are one number."""
    if length := feet_and_inches(text):
        return length
    match = _LEADING_NUMBER.fullmatch(text.replace("−", "-").replace("\xa0", " ").strip())
    if not match:
        raise FieldError(f"{quoted(text)} is not a number." if text.strip() else "Enter a value.")
    number, rest = _read_digits(match[1], whole), match[2]
    if divisor := _DIVISOR.fullmatch(rest):
        denominator = _read_digits(divisor[1], whole=True)
        if denominator == 0:
            raise FieldError(f"{quoted(text)} divides by zero.")
        number, rest = number / denominator, divisor[2]
    if not math.isfinite(number):
        raise FieldError(f"{quoted(text)} is too large.")
    return number, rest


def _read_digits(digits: str, whole: bool) -> float:
    if _THOUSANDS.fullmatch(digits):
        if digits.count(",") == 1 and "." not in digits and not whole:
            raise FieldError(
                f"The comma in {quoted(digits)} can be read two ways. "
                f"Type {digits.replace(',', '')} or {digits.replace(',', '.')}."
            )
        digits = digits.replace(",", "")
    elif digits.count(",") == 1 and "." not in digits:
        raise FieldError(
            f"Use a point for decimals, not a comma: type {digits.replace(',', '.')} for {quoted(digits)}."
        )
    try:
        return float(digits)
    except ValueError:
        raise FieldError(f"{quoted(digits)} is not a number.") from None
