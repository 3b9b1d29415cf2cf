"""The one owner of background threads.

A worker touches no Qt object. It leaves its latest progress and its result on its `Job`, and a timer in the window's
thread collects them, so however fast a worker reports, the window redraws at its own pace.
"""

from __future__ import annotations

import math
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic

from PySide6.QtCore import QObject, QTimer
from shiboken6 import isValid

from engine.basics.errors import UserError
from engine.basics.stepping import Result
from engine.reporting.progress import Progress, Work

POLL_MILLISECONDS = 25
POLLS_PER_REDRAW = 4
POLLS_UNTIL_PAINTED = 2  # After a long event the first poll is overdue, and comes before the painting.
SLICE_SECONDS = 0.02  # Of each poll, for a job in the window's thread.
WORKER_NICENESS = 10


class Job(Generic[Result]):
    """Ends in one of three ways: with `result`, with `error`, or cancelled."""

    def __init__(self, work: Work[Result], in_window: bool) -> None:
        self.progress: Progress | None = None
        self.result: Result | None = None
        self.error: Exception | None = None
        self.completed = self._has_ended = False
        self.polls_to_wait = 0
        self._work, self._cancel = work, threading.Event()
        self.thread = None if in_window else threading.Thread(target=self._drive, name="job")

    @property
    def is_running(self) -> bool:
        return self.thread.is_alive() if self.thread and self.thread.ident else not self._has_ended

    def begin(self) -> None:
        if self.thread and self.thread.ident is None:
            self.thread.start()

    def cancel(self) -> None:
        self._cancel.set()

    def wait(self, seconds: float = math.inf) -> None:
        if self.thread:
            self.begin()
            self.thread.join(seconds if seconds < math.inf else None)
        elif self.is_running:
            self._advance(seconds)

    def complaint(self) -> str:
        """The message of an error that the user can put right. Any other error is raised, to be logged and shown."""
        if self.error is not None and not isinstance(self.error, UserError):
            raise self.error
        return str(self.error or "")

    def _drive(self) -> None:
        if sys.platform == "linux":
            # Windows and macOS favour the window's thread by themselves. Threads started from this one inherit it.
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), WORKER_NICENESS)
        self._advance(math.inf)

    def _advance(self, seconds: float) -> None:
        """Takes steps until the work ends, or for about this long."""
        deadline = time.monotonic() + seconds
        try:
            while not self._cancel.is_set():
                self.progress = next(self._work)
                if time.monotonic() > deadline:
                    return
            self._work.close()
        except StopIteration as stop:
            self.result, self.completed = stop.value, True
        except MemoryError:
            self.error = UserError("This computer has too little free memory for the job.")
        except Exception as error:
            self.error = error
        self._has_ended = True


Listener = Callable[[Job[Any]], object]


class Runner(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs: dict[Job[Any], tuple[Listener | None, Listener | None, QObject]] = {}
        self._polls = 0
        self._timer = QTimer(self, interval=POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)

    def start(
        self,
        work: Work[Result],
        on_end: Listener | None = None,
        on_progress: Listener | None = None,
        owner: QObject | None = None,
        in_window: bool = False,
        once_painted: bool = False,
    ) -> Job[Result]:
        """Both listeners are called in the window's thread. Once `owner` is gone, the job is cancelled unheard.

        Work that needs Qt is run `in_window`, a few steps at each poll. A worker that a form asks for as it is being
        built starts `once_painted`, since until then it would take half of the window's time.
        """
        job = Job(work, in_window)
        self._jobs[job] = (on_end, on_progress, owner or self)
        if once_painted:
            job.polls_to_wait = POLLS_UNTIL_PAINTED
        else:
            job.begin()
        if not self._timer.isActive():
            self._timer.start()
        return job

    def is_idle(self) -> bool:
        return not self._jobs

    def shut_down(self) -> None:
        """Cancel everything and wait for it. No listener is called afterwards."""
        jobs, self._jobs = self._jobs, {}
        for job in jobs:
            job.cancel()
        for job in jobs:
            job.wait()

    def _poll(self) -> None:
        self._polls += 1
        for job, (on_end, on_progress, owner) in list(self._jobs.items()):
            if not isValid(owner):
                job.cancel()
                on_end = on_progress = None
            job.polls_to_wait -= 1
            if job.polls_to_wait > 0:
                continue
            job.begin()
            if job.thread is None:
                job.wait(SLICE_SECONDS)
            if job.is_running:
                if on_progress and job.progress and self._polls % POLLS_PER_REDRAW == 0:
                    on_progress(job)
            elif self._jobs.pop(job, None) and on_end:
                # Outside this timer's slot: a listener may open a dialog, and other jobs must still be polled.
                QTimer.singleShot(0, owner, lambda job=job, on_end=on_end: on_end(job))
        if not self._jobs:
            self._timer.stop()
