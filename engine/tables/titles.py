"""Which column of a layout a heading stands for, however it is spelt."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache

from engine.basics.units import find_unit
from engine.tables.layout import Layout

# How many of each unit make a year.
_TIMES = {"years year yrs yr y": 1.0, "months month mos mo mths": 12.0, "weeks week wks": 52.1775, "days day": 365.25}
PER_YEAR = {name: count for names, count in _TIMES.items() for name in names.split()}
PLAIN_QUALIFIERS = frozenset(
    {"poles", "no", "number", "count", "n", "yes no", "y n", "1 0", "0 1", "optional", "deg", "degrees", "fraction"}
    | {"true", "deg true", "degrees true", "ea", "each"}
)
NUMBER = re.compile(r"[-+]?[\d.,]+")
Match = tuple[str, int]  # A key, and a rank that is 0 for the column's own name and from 1 for its aliases.
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^)\]]*)[)\]][\s:*]*")
_ENDING = re.compile(r"(.+?)[\s_,/-]+(?:in[\s_]+)?([^\s_]+)", re.IGNORECASE)
_PERCENT = re.compile(r"%|(?<![a-z])(?:per ?cent(?:age)?|pct|perc)(?![a-z])", re.IGNORECASE)
_WORDS = re.compile(r"[^\W\d_]|#|%\s*\w|\d+[ -]?(?:year|yr)\W+\w", re.IGNORECASE)  # As starts "300-year wind".
_FILLER = re.compile(r"\b(?:no|num|nbr|number|of|the|poles?|total|qty|quantity)\b")
_SHORT_FORMS = {
    "number": "no num nbr nr numb", "year": "yr", "years": "yrs", "date": "dt", "height": "ht hgt",
    "inspection": "insp", "installed": "inst instl", "remaining": "rem remain", "strength": "stren strgth",
    "structure": "struct", "class": "cls", "maximum": "max", "minimum": "min", "average": "avg", "speed": "spd",
    "temperature": "temp", "diameter": "dia diam", "weight": "wt", "group": "grp", "station": "stn", "id": "ident",
    "thickness": "thk", "length": "len lgth",
}  # fmt: skip
_IN_FULL = {short: word for word, shorts in _SHORT_FORMS.items() for short in shorts.split()}


def _spaced(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z](?:[a-z]|[A-Z]))", " ", unicodedata.normalize("NFKC", text))


def simplified(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|%", _spaced(text).casefold()))


def words_of(text: str) -> list[str]:
    return [_IN_FULL.get(word, word) for word in simplified(text.replace("#", " number ")).split()]


def is_unit(text: str) -> bool:
    return text == "%" or text.lower() in PER_YEAR or find_unit(text) is not None


def as_unit(text: str) -> str:
    """The unit that a cell such as "(psi)" or "in years" gives, or nothing."""
    bare = re.sub(r"(?i)^in\s+", "", text.strip("()[] "))
    return "%" if _PERCENT.fullmatch(bare) else bare if bare and is_unit(bare) else ""


def split_qualifier(title: str) -> tuple[str, str]:
    """A title without what is in brackets at its end, and that."""
    if bracketed := _BRACKETED.fullmatch(title):
        return bracketed[1], as_unit(bracketed[2]) or bracketed[2].strip()
    return title, ""


def split_unit(title: str) -> tuple[str, str]:
    """A title without its last word, and that word, if it is a unit."""
    for text in (title, _spaced(title)):
        for ending in (re.fullmatch(r"(?i)(.+?)[\s_,]+(?:in[\s_]+)?([^\s_]+)", text), _ENDING.fullmatch(text)):
            if ending and is_unit(ending[2]):
                return ending[1], ending[2]
    return title, ""


def _loose_forms(name: str) -> tuple[str, str]:
    """Without spaces, and in any order of its words."""
    words = [word for word in words_of(name) if word not in ("of", "the")]
    return "+" + "".join(words), "*" + " ".join(sorted(words))


@cache
def _names(layout: Layout) -> dict[str, Match]:
    columns = layout.columns.items()
    names = [(alias, (key, rank)) for key, column in columns for rank, alias in enumerate(column.field.aliases, 1)]
    names += [(name, (key, 0)) for key, column in columns for name in (key, column.field.label)]
    loose = {form: match for name, match in names for form in _loose_forms(name)}
    for name, match in names:
        for short in _SHORT_FORMS["number"].split() if "number" in words_of(name) else ():
            loose.setdefault(_loose_forms(name)[0].replace("number", short), match)
    return loose | {simplified(name): match for name, match in names}


def _look_up(name: str, layout: Layout) -> Match | None:
    simple = simplified(name)
    bare = " ".join(_FILLER.sub("", simple).split())
    forms = (simple, bare, *_loose_forms(name), *_loose_forms(bare))
    return next(filter(None, map(_names(layout).get, forms)), None)


@lru_cache(maxsize=10_000)
def recognise(title: str, layout: Layout) -> tuple[Match | None, str]:
    """What a title stands for, and its qualifier."""
    if not _WORDS.match(title):
        return None, ""
    stem, qualifier = split_qualifier(unicodedata.normalize("NFKC", title))
    if (bare := _PERCENT.sub(" ", _spaced(stem))) != _spaced(stem) and qualifier in ("", "%"):
        match = _look_up(re.sub(r"(?i)[\s_]in[\s_]*$", "", bare), layout)
        if match and getattr(layout.columns[match[0]].field, "fraction", False):
            return match, "%"
    if (match := _look_up(stem, layout)) or qualifier:
        return match, qualifier
    stem, unit = split_unit(stem)
    match = _look_up(stem, layout) if unit else None
    return match, unit if match else ""
