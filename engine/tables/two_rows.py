"""Headings that take two rows."""

from __future__ import annotations

import re
from itertools import zip_longest

from engine.tables.layout import Layout
from engine.tables.titles import NUMBER, PLAIN_QUALIFIERS, as_unit, recognise, simplified, split_qualifier, split_unit


def joined_titles(upper: list[str], lower: list[str], layout: Layout) -> list[str]:
    """One title for each column. An upper heading reaches over the empty cells on its right, as a merged one does."""
    titles, carried = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        carried = above or (carried if below else "")
        titles.append(_joined(carried, "" if below == above else below, bool(above), layout))
    return titles


def _joined(above: str, below: str, is_own: bool, layout: Layout) -> str:
    if not above or not below:
        return above or below
    (top, top_unit), (bottom, bottom_unit) = split_qualifier(above), split_qualifier(below)
    if not bottom_unit and not recognise(below, layout)[0]:
        bottom, bottom_unit = split_unit(below)
    unit = bottom_unit or (top_unit if as_unit(top_unit) else "")
    both = _qualified(f"{top} {bottom}", unit)
    if recognise(both, layout)[0] and not (as_unit(below) and recognise(both, layout)[1]):
        return both
    is_qualifier = as_unit(below) or re.fullmatch(r"[(\[].*[)\]]", below) or simplified(below) in PLAIN_QUALIFIERS
    if is_own and is_qualifier and (recognise(above, layout)[0] or not recognise(below, layout)[0]):
        return _qualified(top, as_unit(below) or below.strip("()[]")) if as_unit(below) or not top_unit else above
    if recognise(below, layout)[0]:
        above_unit = as_unit(above) or as_unit(top_unit)
        return _qualified(below, above_unit if is_own and not recognise(below, layout)[1] else "")
    if recognise(above, layout)[0] and not NUMBER.fullmatch(below):
        return _qualified(top, bottom_unit) if bottom_unit else above
    return both


def _qualified(title: str, qualifier: str) -> str:
    return f"{title} ({qualifier})" if qualifier else title
