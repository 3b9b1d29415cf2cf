"""R. E. de Leeuw, "Predicting the Service Life of Wood Poles Using Life Cycle Analysis Techniques". It prints only
age less time shift, so the shifts are inferred: 22.7, 0, 9.9 and −5.1 years. The example fits its own, so
its figures differ a little."""

import pytest

from engine.project.examples import load_example
from tests.support import result_of
from tests.validation.comparison import Comparison, faults

EXAMPLE = load_example("manitoba-service-life").studies[0].inputs


def tables_of(group, **inputs):
    records = [row for row in EXAMPLE["records"] if row["group"] == group]
    return result_of("service-life", {**EXAMPLE, "records": records, **inputs})["tables"]


# The time shift inferred from its tables, then section 4's COD, failures in 3 years, age at 10% and mean life.
SECTION_4 = {
    "Jack pine creosote": (22.7, 0.987, 480, 52, 126),
    "Jack pine penta": (0, 0.994, 100, 40, 63),
    "Western cedar creosote": (9.9, 0.990, 980, 31, 54),
    "Western cedar penta": (-5.1, 0.988, 1330, 38, 58),
}


def comparisons():
    for group, (shift, cod, failures, age, mean_life) in SECTION_4.items():
        fit = tables_of(group, time_shift=shift)["fits"][0]
        yield Comparison(f"{group}: COD", cod, fit["cod"], absolute=0.0005)
        yield Comparison(f"{group}: failures in 3 years", failures, fit["forecast_failures"], absolute=5)
        yield Comparison(f"{group}: age at 10% failed", age, fit["replacement_age"], absolute=0.5)
        yield Comparison(f"{group}: mean life", mean_life, fit["mean_life"], 0.035)
    for ratio, printed, counted in ((5, 90, 61.6), (10, 60, 38.1)):
        fit = tables_of("Jack pine creosote", time_shift=22.7, planned_cost=1, unplanned_cost=ratio)["fits"][0]
        what, why = (
            f"Jack pine creosote: least-cost age, cost ratio {ratio}",
            ("We count the failure-free years", counted),
        )
        yield Comparison(what, printed, fit["least_cost_age"], absolute=0.06, departure=why)


def test_section_4():
    assert not faults(comparisons())


def test_the_search_finds_the_shifts_that_the_tables_imply():
    shifts = [row["time_shift"] for row in result_of("service-life", EXAMPLE)["tables"]["fits"]]
    # The paper takes 0 for jack pine with penta.
    assert shifts == pytest.approx([22.7, 4.7, 9.9, -5.1], abs=0.05)


def test_the_last_row_of_table_1():
    row = tables_of("Jack pine creosote", time_shift=22.7)["kaplan_meier"][-1]
    printed = {
        "shifted_age": 33.3,
        "factor": 0.993,
        "survival": 0.894,
        "x": 3.51,
        "y": -2.19,
        "y_squared": 4.78,
        "xy": -7.66,
    }
    assert {key: row[key] for key in printed} == pytest.approx(printed, rel=0.002)


@pytest.mark.parametrize(("ratio", "left_out"), [(5, 96), (10, 65.5)])
def test_least_cost_ages_approach_the_papers_only_without_the_failure_free_years(ratio, left_out):
    costs = {"planned_cost": 1, "unplanned_cost": ratio}
    moved = [row | {"age": row["age"] - 22.7} for row in EXAMPLE["records"][:11]]
    age = tables_of("", records=moved, time_shift=0, **costs)["fits"][0]["least_cost_age"]
    assert age + 22.7 == pytest.approx(left_out, abs=0.5)
