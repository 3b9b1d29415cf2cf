"""Replace a file all at once, or leave it as it was."""

from __future__ import annotations

import errno
import glob
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.basics.errors import WriteError

ABANDONED_SECONDS = 600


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
    # Windows enforces locks itself. Elsewhere Excel and LibreOffice only leave a marker beside the file.
    for marker in () if os.name == "nt" else (f"~${path.name}", f".~lock.{path.name}#"):
        if path.with_name(marker).exists():
            return f"it is locked by a program that has it open (if none has, delete {marker})"
    return ""


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of `path` only if the block finishes."""
    check_writable(path)
    target = path.resolve()  # Through a link, so that the link survives.
    draft = target.with_name(_draft_name(target.name[:40], secrets.token_hex(4)))
    created = False
    try:
        with draft.open("xb") as stream:
            created = True
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
        _remove_old_drafts(target)
    except OSError as error:
        raise WriteError(f"Cannot write {path}: {_cause(error, created)}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_name(name: str, token: str) -> str:
    return f".{name}.{token}.tmp"


def _remove_old_drafts(target: Path) -> None:
    """Those left by a save that was killed. A recent one may be another window's."""
    with suppress(OSError):
        for draft in target.parent.glob(_draft_name(glob.escape(target.name[:40]), "[0-9a-f]" * 8)):
            if time.time() - draft.stat().st_mtime > ABANDONED_SECONDS:
                draft.unlink()


def _cause(error: OSError, draft_created: bool) -> str:
    if error.errno == errno.ENOSPC:
        return "the disk is full"
    if isinstance(error, PermissionError) and draft_created:
        return "it is locked, probably because Excel or another program has it open"
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return "the folder is read-only"
    return error.strerror or str(error)
