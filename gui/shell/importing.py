"""Bringing another program's job into the open project, as studies."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMainWindow

from engine.basics.errors import UserError
from engine.reporting.progress import Progress, Work
from gui.jobs.waiting import wait_for
from gui.state.services import Services
from gui.widgets import dialogs

if TYPE_CHECKING:
    from engine.project.spida import Job

JOB_SUFFIXES = (".json", ".spida")
JOB_FILTER = f"SPIDAcalc projects ({' '.join(f'*{suffix}' for suffix in JOB_SUFFIXES)})"
BYTES_SNIFFED = 100_000


def is_job(path: Path) -> bool:
    """By its name, unless it is a project of our own that was written as .json."""
    if path.suffix.lower() not in JOB_SUFFIXES:
        return False
    with suppress(OSError), path.open("rb") as stream:
        return not re.search(rb'"studies"\s*:', stream.read(BYTES_SNIFFED))
    return True


def _reading(path: Path) -> Work[Job]:
    yield Progress(0.0, f"Reading {path.name}")
    from engine.project.spida import read_job  # It stays off the start-up path.

    return (yield from read_job(path))


def import_job(window: QMainWindow, services: Services, path: Path | None) -> None:
    """One step of undo. Whatever goes wrong, the open project stays as it was."""
    path = path or dialogs.choose_file_to_open(window, "Import", services.preferences.folder(), JOB_FILTER)
    if path is None:
        return
    reading = wait_for(window, services.runner, "Importing", _reading(path))
    if complaint := reading.complaint():
        dialogs.tell(window, complaint)
    elif (job := reading.result) is None:
        services.announced.emit("Nothing was imported.")
    elif not job.studies:
        dialogs.tell(window, " ".join((f"{path.name} holds no design to import.", *job.notes)))
    else:
        try:
            added = services.document.add_studies(job.studies, f"import {path.name}")
        except UserError as error:
            dialogs.tell(window, f"Cannot import {path.name}. {error} Choose File > New, and import it there.")
            return
        services.preferences.remember_folder(path.absolute().parent)
        services.queue.run(added, keeps_waiting=True)
        came = f"Imported {len(added):,} design{'s' * (len(added) > 1)} from {path.name}."
        if renamed := sum(new.name != old.name for new, old in zip(added, job.studies, strict=True)):
            came += f" A number was added to each name that was taken ({renamed:,})."
        services.imported.emit(added[0].identity, [came, *job.notes])
