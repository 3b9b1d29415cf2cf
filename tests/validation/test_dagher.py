"""H. J. Dagher, "Reliability of Poles in NESC Grade C Construction". It simulated with rounded constants, and printed
one or two digits. Table 7 is taken at a wind COV of 0.2."""

import pytest

from engine.project.examples import load_example
from tests.support import WOOD, result_of
from tests.validation.comparison import Comparison, faults

TABLE_5 = {"Steel": {0.1: 3e-6, 0.2: 8.5e-5, 0.3: 2.3e-4}, "Wood": {0.1: 2e-4, 0.2: 7e-4, 0.3: 1.4e-3}}
RATIOS = {0.1: (33, 98), 0.2: (8, 9.4), 0.3: (6, 5.1)}  # Printed, and exact.
TABLE_6 = {"Steel, proposed": [1e-4, 3e-4, 7e-4, 1e-3, 1.4e-3], "Wood": [2e-4, 4e-4, 7e-4, 1e-3, 1.4e-3]}
TABLE_7 = [
    [1.15, 1.14, 1.13, 1.08, 1.04, 1.02, 0.96],
    [1.31, 1.29, 1.26, 1.16, 1.08, 1.04, 0.92],
    [1.57, 1.53, 1.47, 1.26, 1.12, 1.00, 0.88],
    [2.00, 1.91, 1.77, 1.39, 1.17, 1.08, 0.85],
    [2.63, 2.42, 2.13, 1.46, 1.14, 1.02, 0.75],
]
MISPRINT = 2 * 7 + 5  # COV 13% at 1/10.
_, EXACT, CALIBRATION = load_example("grade-c-reliability").studies


def comparisons():
    table = result_of(EXACT.kind, EXACT.inputs)["tables"]["reliability"]
    rows = {(row["design"], row["wind_cov"]): row for row in table}
    for design, printed in TABLE_5.items():
        for cov, value in printed.items():
            yield Comparison(f"Table 5: pf of {design.lower()}, wind COV {cov}", value, rows[design, cov]["pf"], 0.2)
    for cov, (printed, exact) in RATIOS.items():
        ratio, why = rows["Steel", cov]["inverse_ratio"], ("A ratio of rough simulations", exact)
        yield Comparison(f"Table 5: wood over steel, wind COV {cov}", printed, ratio, 0.01, departure=why)
    for design, printed in TABLE_6.items():
        for cov, value in zip(EXACT.inputs["wind_covs"], printed, strict=True):
            yield Comparison(
                f"Table 6: pf of {design.lower()}, wind COV {cov}", value, rows[design, cov]["pf"], 0.12, 5e-5
            )
    factors = result_of(CALIBRATION.kind, CALIBRATION.inputs)["tables"]["strength_factors"]
    for place, (row, value) in enumerate(zip(factors, (cell for line in TABLE_7 for cell in line), strict=True)):
        what = f"Table 7: strength factor, COV {row['strength_cov']:g}, exclusion limit {row['exclusion_limit']:.3g}"
        if place == MISPRINT:
            yield Comparison(
                what, value, row["strength_factor"], absolute=0.005, departure=("Out of step with its row", 1.08)
            )
        else:
            yield Comparison(what, value, row["strength_factor"], 0.035)


def test_its_tables():
    assert not faults(comparisons())


def test_form_runs_14_percent_low():
    inputs = {"designs": [WOOD], "wind_covs": [0.2], "method": "form"}
    row = result_of("code-reliability", inputs)["tables"]["reliability"][0]
    assert row["pf"] / row["pf_exact"] == pytest.approx(0.86, abs=0.01)
