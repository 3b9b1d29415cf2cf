"""The project file: one UTF-8 JSON document that keeps every input as the user gave it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from itertools import count
from pathlib import Path
from typing import Any

from engine.basics.errors import ProjectError, WriteError, quoted
from engine.basics.safe_write import replacing
from engine.reporting.progress import Progress, Work

FORMAT = 1
SUFFIX = ".polewright"
MOST_BYTES = 1_000_000_000
MOST_STUDIES = 5000
PIECE_LETTERS = 20_000
LONG_TEXT = 500_000

_identities = count(1)


@dataclass(frozen=True)
class TitleBlock:
    project: str = ""
    line: str = ""
    engineer: str = ""
    checker: str = ""
    date: str = ""
    revision: str = ""

    @property
    def heading(self) -> str:
        return self.project or "Polewright calculation"

    def rows(self) -> tuple[tuple[str, str, str, str], ...]:
        """As it is printed: two labels to a row, each with its text."""
        return (
            ("Project", self.project, "Date", self.date),
            ("Line", self.line, "Revision", self.revision),
            ("Engineer", self.engineer, "Signature", ""),
            ("Checker", self.checker, "Signature", ""),
        )


@dataclass(frozen=True)
class StudyEntry:
    """A study as it is stored. Its inputs are not validated here: half-finished work must save and reopen."""

    kind: str
    name: str
    inputs: Mapping[str, Any]
    notes: str = ""
    other_keys: Mapping[str, Any] = field(default_factory=dict)
    from_example: Mapping[str, Any] = field(default_factory=dict)  # See `engine.project.marks`.
    result: Any = field(default=None, compare=False)  # As stored, whole or not. See `engine.project.saved`.
    # Follows a study through renames and undo while the project is open. It is not saved.
    identity: int = field(default_factory=lambda: next(_identities), compare=False)


@dataclass(frozen=True)
class Project:
    studies: tuple[StudyEntry, ...] = ()
    title_block: TitleBlock = TitleBlock()
    other_keys: Mapping[str, Any] = field(default_factory=dict)


def read_project(path: Path) -> Project:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise ProjectError(f"it is larger than the limit of {MOST_BYTES // 10**6:,} MB.")
        return parse_project(path.read_bytes())
    except FileNotFoundError:
        raise ProjectError(f"Cannot open {path}: there is no such file.") from None
    except OSError as error:
        raise ProjectError(f"Cannot open {path}: {error.strerror}.") from None
    except ProjectError as error:
        raise ProjectError(f"Cannot open {path}: {error}") from None


def parse_project(content: bytes) -> Project:
    document = parse_json(content)
    if not isinstance(document, dict) or "format" not in document:
        raise ProjectError('it is not a Polewright project: it has no "format" key.')
    if fault := format_fault("format", document.pop("format"), FORMAT, "open it. The file has not been changed"):
        raise ProjectError(fault)
    studies = document.pop("studies", None)
    if not isinstance(studies, list):
        raise ProjectError('"studies" must be a list of studies.')
    if len(studies) > MOST_STUDIES:
        raise ProjectError(f"it holds {len(studies):,} studies, and the limit is {MOST_STUDIES:,}.")
    title_block = _parse_title_block(document.pop("title_block", {}))
    return Project(tuple(_parse_study(study, number) for number, study in enumerate(studies, 1)), title_block, document)


def format_fault(key: str, version: Any, newest: int, purpose: str) -> str | None:
    """Why a file of this format cannot be read, if it cannot. `purpose` follows "Update Polewright to"."""
    if type(version) is not int or version < 1:
        return f'"{key}" must be a whole number such as {newest}, not {quoted(version)}.'
    if version > newest:
        return (
            f"it was saved by a newer Polewright (format {version}; this version reads up to format {newest}). "
            f"Update Polewright to {purpose}."
        )
    return None


def parse_json(content: bytes, what: str = "project") -> Any:
    if not content.strip():
        raise ProjectError("the file is empty.")
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError:
        raise ProjectError(f"it is not UTF-8 text, so it is damaged or is not a Polewright {what}.") from None
    except json.JSONDecodeError as error:
        if not error.doc.lstrip().startswith("{"):
            raise ProjectError(f"it is not a Polewright {what}: it is not JSON text.") from None
        if error.doc.count("{") > error.doc.count("}") and "}" not in error.doc[error.pos :]:
            raise ProjectError(f"the file is cut short (truncated) at line {error.lineno}.") from None
        raise ProjectError(f"it is damaged at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise ProjectError("it is damaged: it nests too deeply or holds an impossibly long number.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of a repeated key, which would drop an input without a word."""
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise ProjectError(f"the key {quoted(key)} appears twice in one place.")
            seen.add(key)
    return mapping


def _parse_title_block(block: Any) -> TitleBlock:
    keys = [item.name for item in fields(TitleBlock)]
    if not isinstance(block, dict) or not all(key in keys and isinstance(text, str) for key, text in block.items()):
        raise ProjectError(f'"title_block" may hold only text, under the keys {", ".join(keys)}.')
    return TitleBlock(**block)


def _parse_study(study: Any, number: int) -> StudyEntry:
    if not isinstance(study, dict):
        raise ProjectError(f'study {number} must be an object with "kind", "name" and "inputs".')
    texts = {
        "kind": study.pop("kind", ""),
        "name": study.pop("name", f"Study {number}"),
        "notes": study.pop("notes", ""),
    }
    for key, text in texts.items():
        if not isinstance(text, str):
            raise ProjectError(f'the "{key}" of study {number} must be text.')
    objects = {key: study.pop(key, {}) for key in ("inputs", "from_example")}
    for key, value in objects.items():
        if not isinstance(value, dict):
            raise ProjectError(f'the "{key}" of study {number} must be an object.')
    return StudyEntry(**texts, **objects, result=study.pop("result", None), other_keys=study)


def project_text(project: Project) -> Iterator[str]:
    """The file's text, in pieces."""
    document: dict[str, Any] = {"format": FORMAT, **project.other_keys}
    if project.title_block != TitleBlock():
        document["title_block"] = asdict(project.title_block)
    document["studies"] = [
        {"kind": study.kind, "name": study.name}
        | ({"notes": study.notes} if study.notes else {})
        | {**study.other_keys, "inputs": study.inputs}
        | ({"from_example": study.from_example} if study.from_example else {})
        | ({} if study.result is None else {"result": study.result})
        for study in project.studies
    ]
    yield from _encode(document, "\n")
    yield "\n"


def text_in_pieces(text: str, ensure_ascii: bool) -> Iterator[str]:
    """The JSON of a text such as an embedded table. The window waits for a piece at each of a repaint's many calls."""
    yield '"'
    for start in range(0, len(text), PIECE_LETTERS):
        yield json.dumps(text[start : start + PIECE_LETTERS], ensure_ascii=ensure_ascii)[1:-1]
    yield '"'


def _encode(node: Any, newline: str) -> Iterator[str]:
    """JSON with a line for each key or table row, so that the file reads and compares well."""
    if isinstance(node, str) and len(node) > LONG_TEXT:
        yield from text_in_pieces(node, ensure_ascii=False)
        return
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    if not any(
        isinstance(child, dict | list) or (isinstance(child, str) and len(child) > LONG_TEXT) for child in children
    ):
        yield json.dumps(node, ensure_ascii=False)
        return
    is_object = isinstance(node, dict)
    names = [json.dumps(key, ensure_ascii=False) + ": " for key in node] if is_object else [""] * len(node)
    yield "{" if is_object else "["
    for position, (name, child) in enumerate(zip(names, children, strict=True)):
        yield f"{',' if position else ''}{newline}  {name}"
        yield from _encode(child, newline + "  ")
    yield newline + ("}" if is_object else "]")


def write_project(project: Project, path: Path) -> Work[None]:
    """Closing the generator early leaves any existing file as it was."""
    with replacing(path) as stream:
        for piece in project_text(project):
            yield Progress(0.0, f"Writing {path.name}")
            # A lone surrogate has no UTF-8 form; this writes it as the JSON escape that it came from.
            stream.write(piece.encode("utf-8", "backslashreplace"))
        if stream.tell() > MOST_BYTES:
            raise WriteError(
                f"Cannot write {path}: a project is limited to {MOST_BYTES // 10**6:,} MB. Split it in two."
            )
