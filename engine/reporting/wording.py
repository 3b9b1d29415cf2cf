"""Words that several reports need."""

from __future__ import annotations

from collections.abc import Iterable


def names_by_sentence(about: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    """From the sentences about each name, so that one that holds for many groups is said once."""
    found: dict[str, list[str]] = {}
    for name, sentences in about:
        for sentence in sentences:
            found.setdefault(sentence, []).append(name)
    return found
