"""The paper's 33 x 7 x 2 x 2 matrix as arrays, against the same model solved case by case."""

import numpy as np

from engine.project.examples import worked_example
from engine.studies import find_kind
from tests.benchmarks.measuring import best_time, peak_megabytes
from tests.scalar_line_model import solve_every_case
from tests.support import outcome_of, validated

KIND = find_kind("equivalent-mri")


def matrix():
    example = worked_example(KIND).inputs
    sites = [site for site in example["sites"] if "ice" in site]
    sites = [
        sites[number % len(sites)] | {"name": str(number), "concurrent_wind": f"{30 + number} mph"}
        for number in range(33)
    ]
    return example | {"sites": sites, "line_angles": [0, 5, 15, 30, 45, 60, 90], "dead_ends": []}


def run():
    inputs = matrix()
    ours, outcome = best_time(lambda: outcome_of(KIND.key, inputs), 7)
    scalar, expected = best_time(lambda: solve_every_case(validated(KIND, inputs)), 2)
    columns = next(table for table in outcome.report.tables if table.key == "results").columns
    found = np.column_stack([columns[key] for key in ("moment_250b", "equivalent_wind", "equivalent_ice")])
    gap = np.abs(found / expected - 1).max()
    yield (
        scalar / ours >= 50 and gap < 1e-5,
        (
            f"{len(found)} cases: inputs to report {ours:.3f} s, case by case {scalar:.1f} s, {scalar / ours:.0f} "
            f"times (target 50); results within {gap:.0e}"
        ),
    )
    memory = peak_megabytes(lambda: outcome_of(KIND.key, inputs))
    yield memory < 500, f"Peak memory {memory:.0f} MB (target 500)"
