"""R. E. de Leeuw, "Predicting the Service Life of Wood Poles Using Life Cycle Analysis Techniques"."""

import pytest

from engine.examples import load_example
from tests.support import result_of

EXAMPLE = load_example("manitoba-service-life").studies[0].inputs


def tables_of(group, **inputs):
    records = [row for row in EXAMPLE["records"] if row["group"] == group]
    return result_of("service-life", {**EXAMPLE, "records": records, **inputs})["tables"]


# Section 4, with the time shifts inferred from its tables.
@pytest.mark.parametrize(
    ("group", "shift", "cod", "failures", "age", "mean_life"),
    [
        ("Jack pine creosote", 22.7, 0.987, 480, 52, 126),
        ("Jack pine penta", 0, 0.994, 100, 40, 63),
        ("Western cedar creosote", 9.9, 0.990, 980, 31, 54),
        ("Western cedar penta", -5.1, 0.988, 1330, 38, 58),
    ],
)
def test_section_4(group, shift, cod, failures, age, mean_life):
    fit = tables_of(group, time_shift=shift)["fits"][0]
    assert (round(fit["cod"], 3), round(fit["forecast_failures"], -1), round(fit["replacement_age"])) == (
        cod,
        failures,
        age,
    )
    assert fit["mean_life"] == pytest.approx(mean_life, rel=0.035)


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


@pytest.mark.parametrize(("ratio", "counted", "left_out"), [(5, 61.6, 96), (10, 38.1, 65.5)])
def test_least_cost_ages_approach_the_papers_only_without_the_failure_free_years(ratio, counted, left_out):
    costs = {"planned_cost": 1, "unplanned_cost": ratio}
    assert tables_of("Jack pine creosote", time_shift=22.7, **costs)["fits"][0]["least_cost_age"] == pytest.approx(
        counted, abs=0.06
    )
    moved = [row | {"age": row["age"] - 22.7} for row in EXAMPLE["records"][:11]]
    age = tables_of("", records=moved, time_shift=0, **costs)["fits"][0]["least_cost_age"]
    assert age + 22.7 == pytest.approx(left_out, abs=0.5)
