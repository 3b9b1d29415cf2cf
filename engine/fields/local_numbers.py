"""Between numbers as this computer writes them and the one form that a project stores, which has a decimal point.

What the locale writes is read its way. Anything else is read only if it has one meaning.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable

from engine.basics.errors import FieldError, quoted
from engine.basics.locale import conventions

# Ends stored text that had no sure meaning where it was typed, and that a project would otherwise read as a number.
DOUBT = "?"
_FORMS = str.maketrans("−＋－．，％；٫٬\u2009\u202f", "-+-.,%;.,\xa0\xa0", "\u200e\u200f\u061c")
_DIGITS = re.compile(
    r"(?P<digits>(?:(?<![^\s+/-])[.,])?\d(?:[\d.,]|[ \xa0'’](?=\d{3}(?!\d)))*)(?P<power>[eE][-+]?\d+)?"
)
_CODES = "USD|CAD|EUR|GBP|AUD|NZD|CHF|MXN|BRL|INR|JPY|CNY|ZAR|SEK|NOK|DKK|PLN"
_SIGN = r"(?:[A-Z]{1,3} ?)?[$£¥\u20a0-\u20bf](?: ?[A-Z]{2}\b| ?(?:" + _CODES + "))?"
_BETWEEN_ITEMS = re.compile(r"[;\t\r\n]|,(?=\s|$)")
# The space in 1 1/2 in parts no items.
_SPACE_BETWEEN = re.compile(r"""(?<=[\d%]) +(?=[-+]?[$€£]?[.]?\d)(?!\d+/\d+\s*(?:in|["”″]|''))""")
_GROUPED = re.compile(
    r"[^\d.,]*([1-9]\d{0,2}(?:([, ])\d{3})(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,000)(?![\d])(?:[.,]\d*)?(.*)"
)


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    """Groups are of three digits, but of two above the first thousand in India."""
    threes = rf"[1-9]\d{{0,2}}(?P<mark>[{other} \xa0'’])\d{{3}}(?:(?P=mark)\d{{3}})*"
    return re.compile(rf"(?:\d*|{threes}|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})(?:[{decimal}]\d*)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _evened(text: str) -> str:
    """With the digits and marks of other scripts as ASCII's."""
    if text.isascii():
        return text.strip()
    return re.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0])), text).translate(_FORMS).strip()


def _readings(digits: str) -> dict[str, str]:
    """The stored form under each decimal mark that the digits allow."""
    return {
        mark: re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".").removesuffix(".")
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits)
    }


def two_ways(digits: str) -> FieldError:
    """For digits such as 4,820. Its advice is written in this computer's way."""
    whole, part = re.split("[.,]", digits)
    part = part.rstrip("0")
    small = whole + (conventions().decimal_mark + part if part else "")
    return FieldError(f"{quoted(digits)} can be read two ways. Type {re.sub('[.,]', '', digits)} or {small}.")


def doubt_in(text: str) -> FieldError | None:
    """The complaint about any number in the text whose meaning depends on who typed it."""
    for match in _DIGITS.finditer(_evened(text)):
        if len(set(_readings(match["digits"]).values())) > 1:
            return two_ways(match["digits"])
    return None


def _stored_digits(match: re.Match[str]) -> str:
    digits, power, local = match["digits"], match["power"] or "", conventions()
    readings = _readings(digits)
    if not readings:
        raise FieldError(f"{quoted(match[0])} is not a number.")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())) + power
    if power:  # Nobody groups the digits before an exponent.
        return digits.replace(",", ".") + power
    if local.decimal_mark in digits or local.group_mark in set(digits):
        return readings[local.decimal_mark]
    raise two_ways(digits)


def stored_form(text: str) -> str:
    """The text with each of its numbers as a project writes it. Raises `FieldError` for one with no sure meaning."""
    return _DIGITS.sub(_stored_digits, _evened(text))


def local_form(stored: str) -> str:
    """The reverse, for text that a project can read."""
    return re.sub(r"(?<=\d)\.|\.(?=\d)", conventions().decimal_mark, re.sub(r"(?<=\d),(?=\d)", "", stored))


def grouped_form(stored: str) -> str:
    """As `local_form`, for a bare number, with its thousands marked if it has six digits or more."""
    whole, point, part = stored.partition(".")
    if not re.fullmatch(r"-?\d{6,}", whole):
        return local_form(stored)
    return f"{int(whole):,}".replace(",", conventions().group_mark) + local_form(point + part)


def without_currency(text: str) -> str:
    """Less one sign or code of a currency, before or after the number."""
    sign = rf"(?:{_SIGN}|(?i:{_CODES}|{re.escape(_evened(conventions().currency))})\.?)"
    bare = _evened(text).replace("\xa0", " ")
    if match := re.fullmatch(rf"([-+]?) ?{sign} *([-+.,\d].*?)(?: *(?:{_CODES}))?", bare):
        return match[1] + match[2]
    return match[1] if (match := re.fullmatch(rf"(.*\d) *{sign}", bare)) else text


def split_list(text: str, allows: Callable[[str], bool]) -> list[tuple[str, bool]]:
    """The items of a typed or pasted list, and whether each is surely no more than one number.

    A semicolon, or a comma and a space, always parts items. A bare comma or space does where it cannot be part of a
    number. `allows` says whether the list could hold an item.
    """
    parts = [part.strip() for part in _BETWEEN_ITEMS.split(text.replace("；", ";")) if part.strip()]
    return [item for part in parts for item in _items(part, allows if len(parts) == 1 else None)]


def _items(part: str, allows: Callable[[str], bool] | None) -> list[tuple[str, bool]]:
    has_decimal_comma = conventions().decimal_mark == ","
    grouped = _GROUPED.fullmatch(part)
    if grouped and not re.match(r"[.,]|.*[ ,]\d", grouped[3]):
        mark = grouped[2] or ","
        pieces = part.split(mark, grouped[1].count(mark))
        if any(piece.startswith("0") for piece in pieces) or (mark == "," and has_decimal_comma):
            return [(part, True)]
        if mark == "," or has_decimal_comma:
            # Alone, 2,500 is one number, but 50,100 is as likely to be two.
            may_be_several = allows and len(grouped[1]) > len("2,500") and all(map(allows, pieces))
            if allows and may_be_several and not allows(part):
                return [(piece, True) for piece in pieces]
            return [(part, not may_be_several)]
    if len(pieces := _SPACE_BETWEEN.split(part)) > 1:
        if re.search(r"(?<![\d.,])\d{1,3} \d{3}(?!\d)" if has_decimal_comma else r"\d 0\d\d(?!\d)", part):
            return [(part, False)]
        return [item for piece in pieces for item in _items(piece, None)]
    if has_decimal_comma or "," not in part:
        return [(part, part.count(",") < 2 or bool(grouped))]
    if _may_have_commas_within_numbers(part):
        return [(part, False)]
    return [(piece.strip(), True) for piece in part.split(",") if piece.strip()]


def _may_have_commas_within_numbers(part: str) -> bool:
    """As 0,25 and 500,1,500 may. 25,50,100 rises as a list does, and 12,500,15,500 does not."""
    if re.fullmatch(r"[^.,]*\d,\d[^.,]*", part) or re.search(r"\d,0\d|\d\.\d{3},\d+(?![.,\d])", part):
        return True
    heads = re.findall(r"(?<![\d.])([1-9]\d{0,2}),(?=\d{3}(?!\d))", part)
    numbers = [float(number) for number in re.findall(r"\d*\.?\d+", part)]
    return bool(heads) and (min(map(len, heads)) == 1 or numbers != sorted(numbers))
