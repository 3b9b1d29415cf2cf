"""The names of groups, which people spell in more than one way."""

from __future__ import annotations

import numpy as np

from engine.basics.errors import listed, quoted
from engine.basics.spelling import spelling_key
from engine.reporting.report import Labels

NO_GROUP = "(no group)"


def merge_spellings(labels: Labels) -> tuple[Labels, list[str]]:
    """Labels that are one name become the first of them. Also returns a note of the spellings that went, if any did."""
    kept: dict[str, tuple[int, str]] = {}
    entries = [kept.setdefault(spelling_key(name), (len(kept), name)) for name in labels.names]
    changes = [
        f"{quoted(name)} into {quoted(spelling)}"
        for name, (_, spelling) in zip(labels.names, entries, strict=True)
        if name != spelling
    ]
    codes = np.array([code for code, _ in entries], np.int32)[labels.codes]
    notes = [f"Groups that differ only in capitals, punctuation or letter width were merged: {listed(changes)}."]
    return Labels([name for _, name in kept.values()], codes), notes if changes else []
