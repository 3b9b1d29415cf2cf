"""H. J. Dagher, "Reliability of Poles in NESC Grade C Construction", through the built-in example."""

import pytest

from engine.examples import load_example
from tests.support import WOOD, result_of

TABLE_5 = {"Steel": {0.1: 3e-6, 0.2: 8.5e-5, 0.3: 2.3e-4}, "Wood": {0.1: 2e-4, 0.2: 7e-4, 0.3: 1.4e-3}}
TABLE_6 = {"Steel, proposed": [1e-4, 3e-4, 7e-4, 1e-3, 1.4e-3], "Wood": [2e-4, 4e-4, 7e-4, 1e-3, 1.4e-3]}
TABLE_7 = [
    [1.15, 1.14, 1.13, 1.08, 1.04, 1.02, 0.96],
    [1.31, 1.29, 1.26, 1.16, 1.08, 1.04, 0.92],
    [1.57, 1.53, 1.47, 1.26, 1.12, 1.00, 0.88],
    [2.00, 1.91, 1.77, 1.39, 1.17, 1.08, 0.85],
    [2.63, 2.42, 2.13, 1.46, 1.14, 1.02, 0.75],
]
_, EXACT, CALIBRATION = load_example("grade-c-reliability").studies


@pytest.fixture(scope="module")
def rows():
    return {
        (row["design"], row["wind_cov"]): row for row in result_of(EXACT.kind, EXACT.inputs)["tables"]["reliability"]
    }


def test_table_5(rows):
    for design, printed in TABLE_5.items():
        assert [rows[design, cov]["pf"] for cov in printed] == pytest.approx(list(printed.values()), rel=0.2)
    # Printed as 33, 8 and 6, from rough simulations.
    assert [rows["Steel", cov]["inverse_ratio"] for cov in (0.1, 0.2, 0.3)] == pytest.approx([98, 9.4, 5.1], rel=0.01)


def test_table_6(rows):
    for design, printed in TABLE_6.items():
        assert [rows[design, cov]["pf"] for cov in EXACT.inputs["wind_covs"]] == pytest.approx(
            printed, rel=0.12, abs=5e-5
        )


def test_table_7():
    table = result_of(CALIBRATION.kind, CALIBRATION.inputs)["tables"]["strength_factors"]
    computed, printed = [row["strength_factor"] for row in table], [cell for row in TABLE_7 for cell in row]
    stray = 2 * 7 + 5  # COV 13% at 1/10, printed as 1.00.
    assert computed.pop(stray) == pytest.approx(1.08, abs=0.005)
    del printed[stray]
    assert computed == pytest.approx(printed, rel=0.035)


def test_form_runs_14_percent_low():
    row = result_of("code-reliability", {"designs": [WOOD], "wind_covs": [0.2], "method": "form"})["tables"][
        "reliability"
    ][0]
    assert row["pf"] / row["pf_exact"] == pytest.approx(0.86, abs=0.01)
