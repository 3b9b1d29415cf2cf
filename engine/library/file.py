"""The library's file. It is held as it was read, so whatever this version does not know survives a save."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

from engine.basics.drafts import lock
from engine.basics.errors import UserError, WriteError, quoted
from engine.basics.logs import home_folder
from engine.basics.safe_write import replacing
from engine.project.file import format_fault, parse_json

FORMAT, SUFFIX = 1, ".polewright-library"
MOST_BYTES, MOST_ENTRIES, DEEPEST, LONGEST_NAME = 30_000_000, 20_000, 30, 200
SECONDS_FOR_LOCK = 5.0


class LibraryError(UserError):
    """A library cannot be read or changed."""


def folded(name: str) -> str:
    """Names are told apart by more than their capitals and spaces."""
    return " ".join(name.casefold().split())


def free_name(name: str, taken: Collection[str], longest: int = LONGEST_NAME) -> str:
    """`name`, or `name` with a number. `taken` holds folded names."""
    endings = (f" ({number})" if number > 1 else "" for number in count(1))
    return next(new for end in endings if folded(new := name[: longest - len(end)] + end) not in taken)


@dataclass(frozen=True)
class Entry:
    name: str
    inputs: Mapping[str, Any]  # As a project stores them.
    other_keys: Mapping[str, Any] = field(default_factory=dict)


def search(entries: Mapping[str, Entry], text: str) -> list[Entry]:
    """Those whose folded names hold every word of `text`."""
    words = text[:LONGEST_NAME].casefold().split()
    return [entry for name, entry in entries.items() if not words or all(word in name for word in words)]


def _entry(item: Any) -> Entry | None:
    name, inputs = (item.get("name"), item.get("inputs")) if isinstance(item, dict) else (None, None)
    if not (isinstance(name, str) and name.strip() and len(name) <= LONGEST_NAME and isinstance(inputs, dict)):
        return None
    return Entry(name, inputs, {key: value for key, value in item.items() if key not in ("name", "inputs")})


class Library:
    """Never changed in place."""

    def __init__(self, document: Mapping[str, Any] | None = None) -> None:
        self.document = document or {"library_format": FORMAT, "shelves": {}}
        self.shelves: Mapping[str, Any] = self.document["shelves"]
        self._entries: dict[str, dict[str, Entry]] = {}

    def entries(self, shelf: str) -> Mapping[str, Entry]:
        """By folded name, in that order. A name that was repeated by hand is numbered."""
        if shelf not in self._entries:
            found: dict[str, Entry] = {}
            repeats: dict[str, int] = {}
            for entry in filter(None, map(_entry, self._items(shelf))):
                key, name = folded(entry.name), entry.name
                while folded(name) in found:
                    repeats[key] = repeats.get(key, 1) + 1
                    name = f"{entry.name[: LONGEST_NAME - 10]} ({repeats[key]})"
                found[folded(name)] = Entry(name, entry.inputs, entry.other_keys)
            self._entries[shelf] = dict(sorted(found.items()))
        return self._entries[shelf]

    def unreadable(self, shelf: str) -> int:
        """How many of its items lack a name or inputs."""
        is_list = isinstance(self.shelves.get(shelf, []), list)
        return len(self._items(shelf)) - len(self.entries(shelf)) if is_list else 1

    def changed(self, shelf: str, put: Iterable[Entry] = (), remove: Iterable[str] = ()) -> Library:
        """Each of `put` takes the place of any entry of its name."""
        if not isinstance(self.shelves.get(shelf, []), list):
            raise LibraryError(f"The library's shelf {quoted(shelf)} is damaged: it is not a list.")
        gone = set(map(folded, remove))
        entries = {key: entry for key, entry in self.entries(shelf).items() if key not in gone}
        entries |= {folded(entry.name): entry for entry in put}
        items = [
            {"name": entry.name, **entry.other_keys, "inputs": entry.inputs} for _, entry in sorted(entries.items())
        ]
        items += [item for item in self._items(shelf) if _entry(item) is None]
        if len(items) > MOST_ENTRIES:
            raise LibraryError(f"A shelf holds at most {MOST_ENTRIES:,} entries, and this would make {len(items):,}.")
        return Library({**self.document, "shelves": {**self.shelves, shelf: items}})

    def _items(self, shelf: str) -> list[Any]:
        items = self.shelves.get(shelf)
        return items if isinstance(items, list) else []


def parse_library(content: bytes) -> Library:
    document = parse_json(content, "library")
    if not isinstance(document, dict) or "library_format" not in document:
        is_project = isinstance(document, dict) and "studies" in document
        cause = "it is a project" if is_project else 'it has no "library_format" key'
        raise LibraryError(f"it is not a Polewright library: {cause}.")
    if fault := format_fault("library_format", document["library_format"], FORMAT, "use it"):
        raise LibraryError(fault)
    if not isinstance(document.get("shelves"), dict):
        raise LibraryError('it is damaged: "shelves" must be an object.')
    if any(isinstance(items, list) and len(items) > MOST_ENTRIES for items in document["shelves"].values()):
        raise LibraryError(f"a shelf holds more than the limit of {MOST_ENTRIES:,} entries.")
    level: list[Any] = [document]
    for _ in range(DEEPEST):
        inside = (node.values() if isinstance(node, dict) else node for node in level)
        level = [child for children in inside for child in children if isinstance(child, (dict, list))]
    if level:
        raise LibraryError(f"it is damaged: it nests more than {DEEPEST} deep.")
    return Library(document)


def read_library(path: Path) -> Library:
    try:
        if not path.is_file():
            raise LibraryError("that is not a file." if path.exists() else "there is no such file.")
        if path.stat().st_size > MOST_BYTES:
            raise LibraryError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB.")
        return parse_library(path.read_bytes())
    except OSError as error:
        raise LibraryError(f"Cannot open {path}: {error.strerror}.") from None
    except UserError as error:
        raise LibraryError(f"Cannot open {path}: {error}") from None


def write_library(library: Library, path: Path) -> None:
    """With a line for each entry, so that the file reads and compares well."""
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def shelf(items: Any) -> str:
        if not (isinstance(items, list) and items):
            return encode(items)
        return "[\n      " + ",\n      ".join(map(encode, items)) + "\n    ]"

    head = "".join(f"  {encode(key)}: {encode(item)},\n" for key, item in library.document.items() if key != "shelves")
    shelves = ",\n".join(f"    {encode(key)}: {shelf(items)}" for key, items in library.shelves.items())
    # A lone surrogate has no UTF-8 form; this writes it as the JSON escape that it came from.
    content = f'{{\n{head}  "shelves": {{\n{shelves}\n  }}\n}}\n'.encode("utf-8", "backslashreplace")
    if len(content) > MOST_BYTES:
        raise WriteError(f"Cannot write {path}: a library is limited to {MOST_BYTES // 10**6} MB.")
    with replacing(path) as stream:
        stream.write(content)


def own_path() -> Path:
    return home_folder() / f"library{SUFFIX}"


def own_library() -> Library:
    """The user's library as it stands on disk. It is read again only when the file has changed."""
    path = own_path()
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return Library()
    except OSError as error:
        raise LibraryError(f"Cannot open {path}: {error.strerror}.") from None
    return _read_own(path, (status.st_mtime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=1)
def _read_own(path: Path, stamp: object) -> Library:
    try:
        return read_library(path)
    except LibraryError as error:
        advice = "The file has not been changed. To start a new library, move it out of that folder."
        raise LibraryError(f"{error} {advice}") from None


def change_own(change: Callable[[Library], Library]) -> None:
    """Reads, changes and writes under a lock, so that two windows never undo each other's work."""
    path = own_path()
    with _locked(path):
        _read_own.cache_clear()
        write_library(change(own_library()), path)
        _read_own.cache_clear()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            stream = stack.enter_context(path.with_suffix(".lock").open("ab"))
        except OSError as error:
            raise WriteError(f"Cannot write {path}: {error.strerror}.") from None
        deadline = time.monotonic() + SECONDS_FOR_LOCK
        while True:
            try:
                lock(stream)
                break
            except OSError:
                if time.monotonic() > deadline:
                    raise WriteError(f"Cannot write {path}: another window is saving it. Try again.") from None
                time.sleep(0.02)
        yield
