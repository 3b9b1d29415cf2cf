"""The intervals of `service-life`, on records drawn from a known life. Forecasts face one simulated future each."""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from tests.engine.studies import pole_histories as histories
from tests.engine.studies.pole_histories import Truth
from tests.support import outcome_of
from tests.validation.comparison import faults
from tests.validation.coverage import Coverage

YEARS, TRIALS = 12, 32
USUAL, SHIFTED = Truth(2.5, 60), Truth(2.5, 45, 15)
REGRESSION = {"fit": "regression"}
# Each case: the life, its records, other inputs, and its share of the trials.
CASES = {
    "20 poles, about 8 failed": (USUAL, partial(histories.lifetimes, size=20), {}, 2),
    "400 poles up to age 30, about 20 failed": (USUAL, partial(histories.lifetimes, size=400, oldest=30), {}, 1),
    "200 poles on record from age 25 or later": (USUAL, partial(histories.lifetimes, size=200, entry_from=25), {}, 1),
    "150 poles seen every 10 years": (USUAL, partial(histories.intervals, size=150), {}, 0.5),
    "Inventory of 600 in bare years": (USUAL, partial(histories.inventory, size=600), {}, 1),
    "200 poles, time shift fitted": (SHIFTED, partial(histories.lifetimes, size=200), {"time_shift": "best"}, 0.25),
    "Regression, 60 poles": (USUAL, partial(histories.lifetimes, size=60), REGRESSION, 0.5),
    "Regression, yearly counts from age 30": (
        USUAL,
        partial(histories.inspections, size=500, youngest=30, step=1),
        REGRESSION,
        0.5,
    ),
    "Findings of 300 poles in up to three rounds": (USUAL, partial(histories.findings, size=300), {}, 0.5),
}
COUNTS = "Poles come in whole numbers"
WIDER = "The wider of two methods' bounds"


def _trial(generator, truth, draw, options):
    """For each interval, the share of its rows that hold the truth. Nothing if the records support no estimate."""
    inputs, ages = draw(generator, truth)
    report = outcome_of("service-life", inputs | options | {"horizon_years": YEARS, "policy": "safety"}).report
    tables = {table.key: table.columns for table in report.tables}
    if not report.converged:
        return {}

    def held(columns, key, true, rows=slice(None)):
        low, high = (np.array(columns[f"{key}_{end}" if key else end], float)[rows] for end in ("low", "high"))
        return np.mean(((low - 1e-9 <= true) & (true <= high + 1e-9))[np.isfinite(low)])

    known = {
        "shape": truth.shape,
        "scale": truth.scale,
        "mean_life": truth.shift + truth.scale * math.gamma(1 + 1 / truth.shape),
        "replacement_age": truth.shift + truth.scale * (-math.log(0.9)) ** (1 / truth.shape),
        **({"time_shift": truth.shift} if "time_shift_low" in tables["bounds"] else {}),
    }
    found = {key.replace("_", " "): held(tables["bounds"], key, true) for key, true in known.items()}
    found["share failed by an age"] = held(tables["comparison"], "fraction_failed", -np.expm1(-truth.hazard(40)))
    curves = {
        chart.title: chart.series[0].table.columns
        for chart in report.charts
        if chart.title in ("Survival", "Failure rate")
    }
    at = curves["Survival"]["age"]
    found["survival band"] = held(curves["Survival"], "", np.exp(-truth.hazard(at[at > truth.shift])), at > truth.shift)
    at = curves["Failure rate"]["age"]
    later = at[at > truth.shift]
    found["hazard band"] = held(
        curves["Failure rate"], "", truth.shape * truth.hazard(later) / (later - truth.shift), at > truth.shift
    )
    if np.isfinite(tables["kaplan_meier"]["survival_low"]).any():
        begin = min(row.get("entry_age", row.get("age", 3) - 3) for row in inputs["records"])  # 0 for findings.
        true = np.exp(truth.hazard(begin) - truth.hazard(tables["kaplan_meier"]["age"]))
        found["Kaplan-Meier band"] = held(tables["kaplan_meier"], "survival", true)
    found["failures in 3 years"] = held(
        tables["bounds"], "forecast_failures", np.sum(truth.draw(generator, ages) <= ages + 3)
    )
    policies = {"run to failure": np.inf, "planned": tables["policies"]["policy_age"][0]}
    for index, (name, age) in enumerate(policies.items()):
        (failures, planned), rows = truth.future(generator, ages, YEARS, age), slice(index * YEARS, (index + 1) * YEARS)
        found[f"yearly replacements, {name}"] = held(tables["forecast"], "replacements", failures + planned, rows)
        found[f"yearly budget, {name}"] = held(tables["forecast"], "budget", 5 * failures + planned, rows)
    return found


def coverages(effort, cases=CASES):
    for seed, (case, (truth, draw, options, share)) in enumerate(cases.items()):
        generator, found = np.random.default_rng(seed), defaultdict(list)
        for _ in range(round(TRIALS * share * effort)):
            for interval, held in _trial(generator, truth, draw, options).items():
                found[interval].append(held)
        for interval, held in found.items():
            is_count = interval.startswith(("yearly", "failures"))
            why = COUNTS if is_count else WIDER if options.get("fit") and "Kaplan" not in interval else ""
            why = "Ages are known only to a year" if "Kaplan" in interval and "bare years" in case else why
            yield Coverage(f"Service life: {interval}", case, 0.95, float(np.sum(held)), len(held), conservative=why)


def test_every_interval_holds_the_truth_as_often_as_it_states():
    assert not faults(coverages(1))
