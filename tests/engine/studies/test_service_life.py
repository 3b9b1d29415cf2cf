import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.project.batch import results_as_json
from engine.project.examples import new_study
from engine.reporting.charting import axis_extent
from engine.studies import find_kind
from tests.engine.studies.pole_histories import rows
from tests.support import error_of, outcome_of, result_of, warned

KIND = "service-life"


def lifetimes(seed, size=400, shape=3.0, scale=50.0, shift=0.0, group="A"):
    generator = np.random.default_rng(seed)
    life, seen = shift + scale * generator.weibull(shape, size), generator.uniform(20, 100, size)
    return rows(group=[group] * size, age=np.minimum(life, seen), failed=life <= seen)


def inspections(seed, step=3, interval=3, inspected=2000):
    ages, model = np.arange(12, 61, step), stats.weibull_min(3, scale=60)
    failed = np.random.default_rng(seed).binomial(inspected, 1 - model.sf(ages) / model.sf(ages - interval))
    return rows(age=ages, inspected=[inspected] * len(ages), failed=failed)


def study(records, layout="lifetimes", **inputs):
    return result_of(KIND, {"layout": layout, "records": records, "horizon_years": 2, **inputs})


def first(result, table="fits"):
    return result["tables"][table][0]


def noted(result, words):
    return any(words in row["finding"] for row in result["tables"]["checks"])


def test_a_fitted_shift_matches_scipys_three_parameter_fit():
    lives = 15 + 40 * np.random.default_rng(3).weibull(2.5, 400)
    shape, shift, scale = stats.weibull_min.fit(lives, 2.5, loc=15, scale=40)
    result = study(rows(age=lives, failed=[1] * 400), time_shift="best")
    fit, bounds = first(result), first(result, "bounds")
    assert (fit["shape"], fit["time_shift"], fit["scale"]) == pytest.approx((shape, shift, scale), rel=1e-3)
    for end in (bounds["time_shift_low"], bounds["time_shift_high"]):
        there = stats.weibull_min(*stats.weibull_min.fit(lives, floc=end)).logpdf(lives).sum()
        assert fit["log_likelihood"] - there == pytest.approx(1.92, abs=0.25)


def test_an_unbounded_likelihood_and_a_shift_on_its_bound_are_flagged():
    result = study(lifetimes(1, 60, shape=0.7, shift=10), time_shift="best")
    assert (noted(result, "No time shift fits best"), first(result)["time_shift"]) == (True, 0)
    assert warned(result, "do not settle the time shift")
    bounds = first(result, "bounds")
    assert (bounds["time_shift_high"] > 10, bounds["shape_low"] < 0.7 < bounds["shape_high"]) == (True, True)
    ages = np.arange(10, 50, 5)
    counts = rows(age=ages, inspected=[10**6] * 8, failed=np.round(np.diff(np.exp(ages**2 / 250), prepend=0) * 10))
    assert noted(study(counts, "inspections", time_shift="best"), "keeps improving")


def test_the_inspection_interval_corrects_rows_closer_than_a_cycle():
    records = inspections(1, step=1, inspected=10**6)
    assumed = study(records, "inspections")
    told = study(records, "inspections", inspection_interval=3, fit="regression")
    assert (first(assumed)["scale"], first(told)["scale"]) == pytest.approx((42, 60), rel=0.04)
    assert (warned(assumed, "one inspection cycle apart"), warned(told, "one inspection cycle apart")) == (True, False)


def test_the_order_and_splitting_of_rows_do_not_matter():
    records = inspections(2)
    halves = [
        row | {"inspected": 1000, "failed": part}
        for row in records
        for part in (row["failed"] // 2, -(-row["failed"] // 2))
    ]
    assert first(study([*halves[::-1], {"age": 13, "inspected": 0, "failed": 0}], "inspections")) == first(
        study(records, "inspections")
    )


@pytest.mark.parametrize("fit", ["likelihood", "regression"])
def test_a_true_model_is_rarely_called_a_poor_fit(fit):
    records = [row for seed in range(150) for row in lifetimes(seed, 150, group=str(seed))]
    tables = study(records, fit=fit, horizon_years=1)["tables"]
    assert np.mean([row["fit_p_value"] < 0.01 for row in tables["fits"]]) < (0.04 if fit == "likelihood" else 0.12)


def test_a_bad_batch_is_a_poor_fit_whatever_the_cod():
    records = inspections(3)
    assert not warned(study(records, "inspections", inspection_interval=3), "Poor fit")
    records[6]["failed"] += 200
    assert warned(study(records, "inspections", inspection_interval=3), "Poor fit")
    result = study(records, "inspections", inspection_interval=3, fit="regression")
    assert (warned(result, "Poor fit"), first(result)["cod"] > 0.97) == (True, True)


def test_a_new_study_starts_with_likelihood_and_no_time_shift():
    kind = find_kind(KIND)
    shown = kind.inputs.with_defaults(new_study(kind).inputs)
    assert (shown["fit"], shown["time_shift"]) == ("likelihood", 0)


def late_counts():
    ages, model = np.arange(30, 61, 3), stats.weibull_min(2.5, scale=60)
    return rows(age=ages, inspected=[1000] * 11, failed=np.round(1000 * (1 - model.sf(ages) / model.sf(ages - 3))))


def test_records_that_begin_late_get_likelihood_unless_regression_is_asked_for():
    result = study(late_counts(), "inspections", inspection_interval=3)
    assert [first(result)[key] for key in ("shape", "scale", "replacement_age")] == pytest.approx(
        [2.5, 60, 24.39], rel=0.01
    )
    assert (noted(result, "begin late"), "methods" in result["tables"]) == (True, False)


@pytest.mark.parametrize("interval", [3, None])
@pytest.mark.parametrize("shift", [0, "best"])
def test_regression_on_records_that_begin_late_is_shown_beside_likelihood(interval, shift):
    result = study(late_counts(), "inspections", inspection_interval=interval, fit="regression", time_shift=shift)
    alone = first(study(late_counts(), "inspections", inspection_interval=3, time_shift=shift))["replacement_age"]
    ages = {row["method"]: row["replacement_age"] for row in result["tables"]["methods"]}
    assert ages == pytest.approx({"regression": first(result)["replacement_age"], "likelihood": alone})
    assert warned(result, f"likelihood disagrees with the regression for All poles: age at 10% failed {alone:.1f}")
    assert first(result, "bounds")["replacement_age_low"] < 24.39 < 33 < ages["regression"]
    assert noted(result, "do not show a failure-free period") == (shift == "best")


def test_methods_that_agree_and_a_real_failure_free_period_raise_no_doubt():
    lives = stats.weibull_min(2, 20, 40).ppf((np.arange(500) + 0.5) / 500)
    result = study(rows(age=lives, failed=[1] * 500), fit="regression", time_shift="best")
    assert len(result["tables"]["methods"]) == 2
    assert not warned(result, "disagrees")
    assert not any(noted(result, words) for words in ("different life", "failure-free", "begin late"))


def test_a_group_called_all_groups_is_kept_apart_from_the_total():
    tables = study(lifetimes(1, group="All groups") + lifetimes(2, group="B"))["tables"]
    total, own, other = tables["policies"]
    assert [(row["group"], row["backlog"] is None) for row in (total, own)] == [
        ("All groups (total)", True),
        ("All groups", False),
    ]
    assert total["planned_cost"] == pytest.approx(own["planned_cost"] + other["planned_cost"])
    assert len({(row["group"], row["policy"], row["year"]) for row in tables["forecast"]}) == 12


def test_a_year_typed_as_an_age_is_pointed_out():
    assert warned(study([*lifetimes(1, 5), {"age": 1987, "failed": 0}]), "1,987 in row 6")


def test_the_test_between_groups():
    assert study(lifetimes(1) + lifetimes(2, group="B"))["values"]["groups_p_value"] > 0.05
    assert study(lifetimes(1) + lifetimes(2, scale=60, group="B"))["values"]["groups_p_value"] < 0.001


@pytest.mark.parametrize(("shape", "words"), [(0.6, "wear-in"), (1.0, "random"), (3, "wear-out")])
def test_the_pattern_in_words(shape, words):
    assert first(study(lifetimes(5, shape=shape)))["pattern"] == words


def test_aic_finds_lognormal_lives():
    result = study(rows(age=np.random.default_rng(1).lognormal(3.5, 0.5, 500), failed=[1] * 500))
    assert [row["model"] for row in result["tables"]["models"] if row["aic_above_best"] == 0] == ["lognormal"]
    assert noted(result, "Another distribution")


def test_forecasts_add_up():
    result = study(
        lifetimes(1, 900) + lifetimes(2, group="B"),
        forecast_years=2,
        planned_cost=2,
        unplanned_cost=9,
        discount_rate=0.1,
    )
    tables, fit = result["tables"], first(result)
    standing = np.array([row["age"] for row in lifetimes(1, 900) if not row["failed"]])
    model = stats.weibull_min(fit["shape"], scale=fit["scale"])
    assert fit["forecast_failures"] == pytest.approx(np.sum(1 - model.sf(standing + 2) / model.sf(standing)))
    assert sum(row["failures"] for row in tables["age_groups"] if row["group"] == "A") == pytest.approx(
        fit["forecast_failures"]
    )
    years = {(row["group"], row["policy"], row["year"]): row for row in tables["forecast"]}
    assert sum(years["A", "run to failure", year]["failures"] for year in (1, 2)) == pytest.approx(
        fit["forecast_failures"], rel=1e-3
    )
    total = years["All groups", "planned", 1]
    assert total["budget"] == pytest.approx(sum(years[name, "planned", 1]["budget"] for name in "AB"))
    assert total["budget_low"] < total["budget"] == pytest.approx(9 * total["failures"] + 2 * total["planned"])
    budgets = [years["All groups", "planned", year]["budget"] for year in (1, 2)]
    assert first(result, "policies")["planned_cost"] == pytest.approx(budgets[0] / 1.1**0.5 + budgets[1] / 1.1**1.5)


def test_an_inventory_recovers_the_life_despite_poles_lost_before_the_records():
    generator = np.random.default_rng(1)
    installed = generator.uniform(1930, 2020, 20_000)
    removed = installed + 50 * generator.weibull(3, 20_000)
    records = [
        {"installed": int(start), "removed": int(end) if end < 2021 else None}
        for start, end in zip(installed, removed, strict=True)
        if end >= 1995
    ]
    result = study(records, "inventory", records_begin=2000, records_end=2020)
    assert (first(result)["shape"], first(result)["scale"]) == pytest.approx((3, 50), rel=0.03)
    assert warned(result, "removed before the records begin")


def test_a_pole_removed_sound_is_neither_a_failure_nor_standing():
    records = [
        {"installed": "1970-01-01", "removed": f"{year}-01-01", "failed": year < 2012} for year in (2005, 2010, 2015)
    ]
    result = study([*records, {"installed": 1980}], "inventory", records_begin=1970, records_end="2020-06-30")
    assert (first(result)["failures"], [row["survivors"] for row in result["tables"]["age_groups"]]) == (2, [1])
    assert [row["age"] for row in result["tables"]["kaplan_meier"]] == pytest.approx([35, 40])


def test_a_group_with_no_estimate_leaves_the_others_and_a_fixed_shape_helps():
    records = lifetimes(1) + rows(group=["Old", "Old", "New"], age=[40, 20, 30], failed=[1, 0, 0])
    result = study(records)
    assert [row["shape"] is None for row in result["tables"]["fits"]] == [False, True, True]
    assert (warned(result, "fixed shape"), result["tables"]["kaplan_meier"][-1]["group"]) == (True, "Old")
    fixed = study(records, fixed_shape=2)["tables"]
    assert fixed["fits"][1]["scale"] == pytest.approx(np.hypot(40, 20))
    assert (fixed["bounds"][2]["scale_low"], fixed["bounds"][2]["scale_high"]) == (
        pytest.approx(30 / np.log(20) ** 0.5),
        "inf",
    )


ages = st.sampled_from([0, 0, 1e-3, 1, 10, 10, 20, 30, 30.001, 55, 1e5])
counts = st.sampled_from([0, 1, 1, 2, 50, 10**9])
ROWS = {
    "inspections": st.builds(
        lambda age, a, b: {"age": age, "inspected": max(a, b), "failed": min(a, b)}, ages, counts, counts
    ),
    "lifetimes": st.builds(
        lambda a, b, failed, count: {"age": max(a, b), "entry_age": min(a, b), "failed": failed, "count": count},
        ages, ages, st.booleans(), counts,
    ),
    "intervals": st.builds(
        lambda a, b, is_open, count: {"age_from": min(a, b), "age_to": None if is_open else max(a, b), "count": count},
        ages, ages, st.booleans(), counts,
    ),
}  # fmt: skip


@settings(max_examples=150)
@given(
    st.data(),
    st.sampled_from(list(ROWS)),
    st.sampled_from([0, 0, -3, 12, "best"]),
    st.sampled_from([None, None, 0.5, 3]),
)
def test_any_records_give_a_fit_or_a_reason(data, layout, shift, shape):
    inputs = {
        "layout": layout,
        "records": data.draw(st.lists(ROWS[layout], min_size=1, max_size=7)),
        "horizon_years": 2,
    }
    inputs |= {"time_shift": shift, "fixed_shape": shape, "inspection_interval": 5}
    inputs["fit"] = "likelihood" if layout == "intervals" else data.draw(st.sampled_from(["likelihood", "regression"]))
    outcome = outcome_of(KIND, inputs)
    assert not outcome.error
    result = json.loads(json.dumps(results_as_json([outcome]), allow_nan=False))["studies"][0]
    assert warned(result, "No life can be estimated") == (first(result)["shape"] is None)
    assert (first(result)["forecast_failures"] is None) == (first(result)["shape"] is None)
    assert all(0 <= row["failures"] <= row["replacements"] for row in result["tables"]["forecast"])
    assert all(np.diff(axis_extent(chart, "y", "us")) > 0 for chart in outcome.report.charts)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (
            {"layout": "lifetimes", "records": rows(age=[5, -3], failed=[1, 1])},
            "records, row 2, age: Must be at least 0",
        ),
        ({"layout": "lifetimes", "records": rows(age=[5], failed=[2])}, "row 1, failed: Must be yes or no"),
        ({"layout": "lifetimes", "records": [{"age": True, "failed": 1}]}, "row 1, age"),
        ({"layout": "lifetimes", "records": rows(age=[5], failed=[1], entry_age=[6])}, "row 1, entry_age"),
        ({"layout": "lifetimes", "records": rows(age=[5], faild=[1])}, "Did you mean failed"),
        ({"layout": "intervals", "records": rows(age_from=[5], age_to=[4])}, "row 1, age_to"),
        ({"layout": "intervals", "fit": "regression", "records": rows(age_from=[5], age_to=[6])}, "fit: Regression"),
        ({"records": rows(age=[5], inspected=[3], failed=[4])}, "row 1, failed: More poles failed"),
        ({"records": inspections(1), "fit": "likelihood"}, "inspection_interval: Enter the years between"),
        (
            {"records": inspections(1), "fit": "regression", "counts_mean": "since-installation"},
            "fit: Regression cannot",
        ),
        ({"records": inspections(1), "time_shift": "bst"}, 'time_shift: Enter a number or "best"'),
        ({"records": []}, "records: Enter from 1"),
        ({"layout": "inventory", "records": [{"installed": 1970}]}, "records_begin: Enter a value"),
        (
            {"layout": "inventory", "records": [{"installed": 2030}], "records_begin": 2000, "records_end": 2020},
            "row 1, installed",
        ),
        ({"layout": "lifetimes", "records": rows(group=range(501), age=[1] * 501, failed=[1] * 501)}, "limit is 500"),
    ],
)
def test_bad_input_names_its_field(inputs, words):
    assert words in error_of(KIND, inputs)


def exact_counts_report(ages, interval, fit="likelihood"):
    model = stats.weibull_min(3, scale=60)
    failed = np.round(1e6 * (1 - model.sf(ages) / model.sf(ages - interval)))
    records = rows(age=ages, inspected=[10**6] * len(ages), failed=failed)
    inputs = {"layout": "inspections", "records": records, "inspection_interval": interval, "horizon_years": 2}
    return {chart.title: chart for chart in outcome_of(KIND, inputs | {"fit": fit}).report.charts}, model


@pytest.mark.parametrize(
    ("ages", "interval"),
    [(range(10, 61, 5), 10), (range(61), 10), (range(5, 61, 5), 2), ((5, 12, 15, 22, 30, 32, 40, 45, 52), 10)],
)
def test_exact_counts_are_charted_on_the_true_curve_whatever_their_step(ages, interval):
    charts, model = exact_counts_report(np.array(ages), interval)
    points, paper = charts["Survival"].series[1], charts["Weibull paper"].series[0]
    assert points.numbers("age").max() >= ages[-1] - interval / 2
    at_start = model.sf(ages[0] - interval)
    assert points.numbers("survival") == pytest.approx(model.sf(points.numbers("age")) / at_start, abs=0.005)
    assert paper.numbers("hazard") == pytest.approx(-np.log(model.sf(paper.numbers("age")) / at_start), rel=0.2)
    assert "above the line" not in charts["Survival"].note


def test_a_regression_keeps_its_own_points_and_late_records_are_explained():
    ages = np.arange(30, 61, 5)
    assert exact_counts_report(ages, 10, "regression")[0]["Survival"].series[1].numbers("age").tolist() == list(ages)
    assert "above the line" in exact_counts_report(ages, 10)[0]["Survival"].note
