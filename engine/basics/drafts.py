"""The file that a save writes before it takes its target's place, and clearing those that a killed save left.

While a draft exists, a note in the user's own folder names it and is held locked. The system frees the lock when a
process dies, so a note that is free marks a draft that nobody will finish.
"""

from __future__ import annotations

import glob
import os
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.basics.logs import home_folder

ABANDONED_SECONDS = 600


@contextmanager
def draft_of(target: Path) -> Iterator[Path]:
    """A free name beside the target. Whatever still has that name when the block ends is deleted."""
    clear_abandoned_drafts()
    _clear_unnoted_drafts(target)
    token = secrets.token_hex(4)
    draft, note = target.with_name(_name(target.name[:40], token)), home_folder() / "drafts" / token
    with ExitStack() as stack:
        stack.callback(_delete, note)
        with suppress(OSError):  # A save must not depend on the user's own folder.
            note.parent.mkdir(parents=True, exist_ok=True)
            stream = stack.enter_context(note.open("xb", buffering=0))
            lock(stream)
            stream.write(os.fsencode(draft))
        stack.callback(_delete, draft)
        yield draft


def clear_abandoned_drafts() -> None:
    with suppress(OSError):
        for note in list((home_folder() / "drafts").iterdir()):
            with suppress(OSError, ValueError):
                with note.open("r+b") as stream:
                    lock(stream)
                    draft = Path(os.fsdecode(stream.read()))
                # An empty note is just being made, and a missing folder may be a drive that will come back.
                if draft.match(_name("*", note.name)) and draft.parent.is_dir():
                    draft.unlink(missing_ok=True)
                    note.unlink()
                elif time.time() - note.stat().st_mtime > 30 * 86_400:
                    note.unlink()


def _clear_unnoted_drafts(target: Path) -> None:
    """Those of this target from another computer. A recent one may still be in use there."""
    with suppress(OSError):
        for draft in target.parent.glob(_name(glob.escape(target.name[:40]), "[0-9a-f]" * 8)):
            if time.time() - draft.stat().st_mtime > ABANDONED_SECONDS:
                draft.unlink()


def lock(stream: BinaryIO) -> None:
    """Until the stream closes. Raises `OSError` if another holds the lock."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _name(name: str, token: str) -> str:
    return f".{name}.{token}.tmp"


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
