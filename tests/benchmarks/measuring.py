"""Timing and memory, for the benchmarks."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc

from tests.support import ROOT


def best_time(work, repeats=3, clock=time.perf_counter):
    """The shortest of several runs in seconds, and the result."""
    best = float("inf")
    for _ in range(repeats):
        start = clock()
        result = work()
        best = min(best, clock() - start)
    return best, result


def peak_megabytes(work):
    """The most memory that Python and numpy held at once."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def in_fresh_process(*arguments, folder=ROOT):
    """Seconds until a new Python prints its first line, and that line as JSON."""
    with tempfile.TemporaryDirectory() as home:
        variables = os.environ | {"POLEWRIGHT_HOME": home}
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        if sys.platform == "linux" and not variables.get("DISPLAY"):
            variables["QT_QPA_PLATFORM"] = "offscreen"
        start = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, env=variables, stdout=subprocess.PIPE
        ) as process:
            line = process.stdout.readline()
            return time.perf_counter() - start, json.loads(line)
