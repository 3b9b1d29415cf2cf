"""Which of the reader's notes need a person to look, and which only record how an ordinary file was laid out."""

from __future__ import annotations

import re

# A project stores the notes as plain sentences, so they are told apart by their words.
_ROUTINE = re.compile(
    r"Columns were read by their meaning|Columns not used|It read the sheet|It was read (?:as|from|by) |"
    r"Coordinates were (?:read as X and Y in|converted from)|"
    r"Rows? [^.]* (?:left out as (?:lying above the header|a repeat of the header)|read together as the headings|"
    r"read as units)"
)


def is_routine(note: str) -> bool:
    """It changes no value and drops no record."""
    return bool(_ROUTINE.match(re.sub(r'^Sheet ".*?": ', "", note)))
