"""Replace a file all at once, or leave it as it was."""

from __future__ import annotations

import errno
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.basics.drafts import draft_of
from engine.basics.errors import WriteError

RETRY_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.4)  # Seconds.
LOCKED = "it is locked, probably because Excel or another program has it open"


def check_writable(path: Path) -> None:
    """Refuse, with the cause, a target that is plainly out of reach. Call it before long work too."""
    try:
        cause = _obstacle(path)
    except OSError as error:
        cause = error.strerror or str(error)
    if cause:
        raise WriteError(f"Cannot write {path}: {cause}.")


def _obstacle(path: Path) -> str:
    if not path.parent.is_dir():
        return "its folder does not exist"
    if not path.exists():
        return ""
    if not path.is_file():
        return "that is a folder or a device, not a file"
    # On POSIX a rename would go straight past a read-only mark.
    if not path.stat().st_mode & stat.S_IWUSR or not os.access(path, os.W_OK):
        return "the file is read-only"
    try:
        # Windows shows a lock only to a program that opens the file for writing. This changes nothing in it.
        _patiently(lambda: path.open("r+b").close())
    except PermissionError:
        return f"{LOCKED}, or you may not change it"
    # Elsewhere Excel and LibreOffice only leave a marker beside the file.
    for marker in () if os.name == "nt" else (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(marker).exists():
            return f"it is locked by a program that has it open (if none has, delete {marker})"
    return ""


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` only if the block finishes."""
    check_writable(path)
    target = path.resolve()  # Through a link, so that the link survives.
    created = False
    try:
        with draft_of(target) as draft:
            with draft.open("xb") as stream:
                created = True
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            _patiently(lambda: draft.replace(target))
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {_cause(error, created)}.") from None


def _patiently(action: Callable[[], object]) -> None:
    """A virus scanner or OneDrive holds a file for a moment, so only a refusal that lasts is passed on."""
    for pause in RETRY_PAUSES:
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause)
    action()


def _cause(error: OSError, draft_created: bool) -> str:
    if error.errno == errno.ENOSPC:
        return "the disk is full"
    if isinstance(error, PermissionError) and draft_created:
        return LOCKED
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "the folder is read-only"
    return error.strerror or str(error)
