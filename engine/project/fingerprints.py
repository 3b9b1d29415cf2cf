"""A digest of everything that a study's answer rests on: its inputs, its linked files and its sources.

Names, notes and example marks are no part of it. Saved projects hold these digests, so the recipe must not change.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.project.file import StudyEntry, text_in_pieces
from engine.project.links import linked_studies
from engine.reporting.progress import Progress, Work
from engine.tables.companions import with_companions
from engine.tables.layout import MOST_FILE_BYTES

PIECE_BYTES, PIECE_ROWS = 1_000_000, 1000
_STEP = Progress(0.0, "Checking the inputs")


def nameless_inputs(entry: StudyEntry, studies: Sequence[StudyEntry]) -> dict[str, Any]:
    """With True in place of each source's name."""
    return {**entry.inputs, **{key: True for key, _ in linked_studies(entry, studies)}}


def linked_files(entry: StudyEntry) -> list[str]:
    tables = (entry.inputs[key] for key in sorted(entry.inputs))
    return [table["file"] for table in tables if isinstance(table, dict) and isinstance(table.get("file"), str)]


def own_digest(entry: StudyEntry, studies: Sequence[StudyEntry], folder: Path | None) -> Work[str]:
    """Of the study without its sources. Empty if one of its files cannot be read."""
    digest = hashlib.sha256()
    for piece in _pieces({"kind": entry.kind, "inputs": nameless_inputs(entry, studies)}):
        yield _STEP
        digest.update(piece.encode("ascii"))
    for name in linked_files(entry):
        path, content = (folder or Path()) / name, hashlib.sha256()
        try:
            for part in with_companions(path):
                if not part.is_file() or part.stat().st_size > MOST_FILE_BYTES:
                    return ""
                with part.open("rb") as stream:
                    while block := stream.read(PIECE_BYTES):
                        yield _STEP
                        content.update(block)
        except (OSError, ValueError):
            return ""
        digest.update(content.digest())
    return digest.hexdigest()


def joined(own: str, sources: Mapping[str, str]) -> str:
    """The fingerprint, from a study's own digest and its sources' fingerprints by link. Empty if any of them is."""
    if not (own and all(sources.values())):
        return ""
    return hashlib.sha256(json.dumps([own, sources], sort_keys=True).encode("ascii")).hexdigest()


def fingerprint(entry: StudyEntry, studies: Sequence[StudyEntry], folder: Path | None) -> Work[str]:
    """As a run would have it, with the files as they are on disk."""
    sources: dict[str, str] = {}
    for key, source in linked_studies(entry, studies):
        # A name that two studies share links to neither.
        sources[key] = "" if key in sources else (yield from fingerprint(source, studies, folder))
    return joined((yield from own_digest(entry, studies, folder)), sources)


def _pieces(node: Any) -> Iterator[str]:
    """Text that is the same whatever the order of the keys, in pieces small enough to keep the window answering."""
    if isinstance(node, Mapping):
        yield "{"
        for key in sorted(node):
            yield json.dumps(key)
            yield from _pieces(node[key])
        yield "}"
    elif isinstance(node, str):
        for start in range(0, len(node) or 1, PIECE_BYTES):
            yield from text_in_pieces(node[start : start + PIECE_BYTES], ensure_ascii=True)
        yield ";"
    elif isinstance(node, list | tuple):
        for start in range(0, len(node) or 1, PIECE_ROWS):
            yield json.dumps(node[start : start + PIECE_ROWS], sort_keys=True)
        yield ";"
    else:
        yield f"{json.dumps(node)};"
