"""Fifty years of hourly reports, from the file to the report, against a bare pass of the standard library's csv."""

import csv
import tempfile
import time
from collections import deque
from functools import partial
from pathlib import Path

from tests.benchmarks.measuring import best_time
from tests.station_files import daily_gusts, hourly_lines
from tests.support import result_of


def bare_read(path):
    with path.open(newline="", encoding="utf-8") as stream:
        deque(csv.reader(stream), maxlen=0)


def run():
    times = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hourly.csv")
        for years in (10, 50):
            gusts = daily_gusts(1971, years)
            with path.open("w", encoding="utf-8") as stream:
                stream.writelines(hourly_lines(gusts))
            study = partial(result_of, "hazard-fit", {"record": {"file": str(path)}})
            times[years], result = best_time(study, 2, time.process_time)
        bare, _ = best_time(partial(bare_read, path), 2, time.process_time)
        size = path.stat().st_size / 1e6
    highest = [max(gust for day, gust in gusts.items() if day.year == year) for year in range(1971, 2021)]
    is_right = [row["value"] for row in result["tables"]["maxima"]] == highest
    yield (
        times[50] <= 3 * bare and is_right,
        f"{24 * len(gusts):,} reports, {size:.0f} MB: file to report {times[50]:.2f} s, bare read {bare:.2f} s, "
        f"{times[50] / bare:.2f} times (target 3); the maxima are {'right' if is_right else 'WRONG'}",
    )
    yield times[50] <= 6 * times[10], f"50 years over 10: {times[50] / times[10]:.1f} times (target 6)"
