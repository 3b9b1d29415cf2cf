"""The tables of `service-life`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from engine.probability.survival.regression import plotted
from engine.probability.survival.weibull import WeibullLife
from engine.reporting.formats import Format
from engine.reporting.report import Heading, Labels, Table
from engine.studies.service_life.fitting import GroupFit
from engine.studies.service_life.results import (
    AGE,
    EXPECTED,
    FINE,
    MONEY,
    P_VALUE,
    POLES,
    RUN_TO_FAILURE,
    SHAPE,
    SHARE,
    YEARS,
    Results,
)

GROUP = Heading("group", "Group")
TWO_PLACES = Format("decimals", 2)


def _stacked(
    key: str, title: str, headings: Iterable[Heading], blocks: list[tuple[str, Mapping[str, Any]]], note: str = ""
) -> Table:
    """A table with a block of rows for each group."""
    sizes = [len(next(iter(columns.values()))) for _, columns in blocks]
    groups = Labels([name for name, _ in blocks], np.repeat(np.arange(len(blocks)), sizes))
    columns = [
        (heading, np.concatenate([np.empty(0), *(block[heading.key] for _, block in blocks)])) for heading in headings
    ]
    return Table.of(key, title, [(GROUP, groups), *columns], note=note)


def pattern(fit: GroupFit) -> str | None:
    """What the shape says, unless its bounds leave room for a constant failure rate."""
    if fit.life is None:
        return None
    low, high = fit.plausible.bounds(lambda lives: lives.shape) if fit.plausible else (fit.life.shape,) * 2
    return "wear-out" if low > 1 else "wear-in" if high < 1 else "random"


def fits_table(results: Results) -> Table:
    rows = []
    for fit in results.fits:
        records, life, plan = fit.group.lifetimes, fit.life, results.plans.get(fit.group.name)
        row: dict[str, Any] = {"group": fit.group.name, "poles": int(records.total), "failures": int(records.failures)}
        if life and plan:
            row |= {"shape": life.shape, "scale": life.scale, "time_shift": life.shift, "pattern": pattern(fit)}
            row |= {"cod": fit.cod, "log_likelihood": fit.log_likelihood, "fit_p_value": fit.p_value}
            row |= {"mean_life": life.mean(), "replacement_age": plan.safety_age}
            row |= {
                "forecast_failures": plan.coming_failures.expected[0],
                "least_cost_age": plan.least_cost_age or RUN_TO_FAILURE,
            }
        rows.append(row)
    inputs = results.inputs
    headings = (
        GROUP,
        Heading("mean_life", "Mean life", YEARS),
        Heading("replacement_age", f"Age at {inputs.allowed_fraction * 100:g}% failed", YEARS),
        Heading("least_cost_age", "Least-cost age", YEARS),
        Heading("forecast_failures", f"Failures in {inputs.forecast_years:g} years", EXPECTED),
        Heading("shape", "Shape β", SHAPE),
        Heading("scale", "Scale η", YEARS),
        Heading("time_shift", "Time shift", YEARS),
        Heading("pattern", "Pattern"),
        Heading("cod", "COD", Format("decimals", 3)),
        Heading("log_likelihood", "Log-likelihood", TWO_PLACES),
        Heading("fit_p_value", "Fit p-value", P_VALUE),
        Heading("poles", "Poles", POLES),
        Heading("failures", "Failed", POLES),
    )
    return Table.from_rows("fits", "Fits", headings, rows)


def bounds_table(results: Results) -> Table:
    inputs = results.inputs
    quantities: dict[str, tuple[str, Format, Callable[[WeibullLife], Any]]] = {
        "mean_life": ("Mean life", YEARS, lambda life: life.mean()),
        "replacement_age": (
            "Age for safety",
            YEARS,
            lambda life: np.maximum(life.age_at(inputs.allowed_fraction), 0.0),
        ),
        "shape": ("Shape", SHAPE, lambda life: life.shape),
        "scale": ("Scale", YEARS, lambda life: life.scale),
    }
    if inputs.time_shift == "best":
        quantities["time_shift"] = ("Time shift", YEARS, lambda life: life.shift)
    rows = []
    for fit in results.fits:
        row: dict[str, Any] = {"group": fit.group.name}
        for key, (_, _, quantity) in quantities.items():
            if fit.plausible:
                row[f"{key}_low"], row[f"{key}_high"] = (float(end[0]) for end in fit.plausible.bounds(quantity))
            elif fit.least_life and key not in ("shape", "time_shift"):
                row[f"{key}_low"], row[f"{key}_high"] = float(quantity(fit.least_life)), math.inf
        if plan := results.plans.get(fit.group.name):
            row["forecast_failures_low"], row["forecast_failures_high"] = (
                plan.coming_failures.low[0],
                plan.coming_failures.high[0],
            )
        rows.append(row)
    named = {key: entry[:2] for key, entry in quantities.items()} | {"forecast_failures": ("Failures", EXPECTED)}
    headings = [
        Heading(f"{key}_{end}", f"{label} {end}", style)
        for key, (label, style) in named.items()
        for end in ("low", "high")
    ]
    method = "bootstrap" if inputs.fit == "regression" else "likelihood-ratio"
    note = f"95% {method} bounds. Those on failures in {inputs.forecast_years:g} years include chance."
    return Table.from_rows("bounds", "Bounds", [GROUP, *headings], rows, note=note)


def comparison_table(results: Results) -> Table:
    age = results.inputs.comparison_age
    rows = []
    for fit in results.fits:
        row: dict[str, Any] = {"group": fit.group.name}
        if fit.life:
            row |= {"fraction_failed": 1 - fit.life.survival(age), "hazard": fit.life.hazard(age)}
        if fit.plausible:
            low, high = fit.plausible.bounds(lambda lives: 1 - lives.survival(age))
            row |= {"fraction_failed_low": low[0], "fraction_failed_high": high[0]}
        rows.append(row)
    headings = (
        GROUP,
        Heading("fraction_failed", f"Failed by age {age:g}", SHARE),
        Heading("fraction_failed_low", "95% low", SHARE),
        Heading("fraction_failed_high", "95% high", SHARE),
        Heading("hazard", "Failing a year at that age", Format("percent", 2)),
    )
    return Table.from_rows("comparison", f"At age {age:g}", headings, rows, note=difference_in_words(results))


def difference_in_words(results: Results) -> str:
    p_value = results.groups_p_value
    if p_value is None:
        return ""
    figure = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    return f"The groups' lives {'differ' if p_value < 0.05 else 'do not clearly differ'} ({figure})."


def worksheet_table(results: Results) -> Table:
    blocks: list[tuple[str, Mapping[str, Any]]] = []
    for fit in results.fits:
        curve = fit.curve
        assert curve is not None
        hazards, shifted = curve.cumulative_hazard(), curve.ages - (fit.life.shift if fit.life else 0.0)
        used = plotted(curve.ages, hazards) & (shifted > 0)
        across, up = (np.log(np.where(used, values, np.nan)) for values in (shifted, hazards))
        low, high = curve.band()
        columns = {"age": curve.ages, "shifted_age": shifted, "failed": curve.failed, "at_risk": curve.at_risk}
        columns |= {
            "factor": 1 - curve.failed / curve.at_risk,
            "survival": np.exp(-hazards),
            "fraction_failed": -np.expm1(-hazards),
        }
        columns |= {
            "exponent": curve.exponents * (1 if results.inputs.inspection_interval and curve.is_counted else np.nan)
        }
        columns |= {"x": across, "y": up, "y_squared": up**2, "xy": across * up, "x_squared": across**2}
        blocks.append((fit.group.name, columns | {"survival_low": low, "survival_high": high}))
    counted = Format(digits=7)
    headings = (
        Heading("age", "Age t", AGE),
        Heading("shifted_age", "t − t0", YEARS),
        Heading("failed", "Failed f", counted),
        Heading("at_risk", "At risk n", counted),
        Heading("factor", "1 − f/n", FINE),
        Heading("exponent", "Raised to", Format(digits=4)),
        Heading("survival", "Survival S", Format("percent", 2)),
        Heading("survival_low", "95% low", Format("percent", 2)),
        Heading("survival_high", "95% high", Format("percent", 2)),
        Heading("fraction_failed", "1 − S", Format("percent", 2)),
        Heading("x", "X", FINE),
        Heading("y", "Y", FINE),
        Heading("y_squared", "Y²", TWO_PLACES),
        Heading("xy", "XY", TWO_PLACES),
        Heading("x_squared", "X²", TWO_PLACES),
    )
    return _stacked("kaplan_meier", "Kaplan-Meier", headings, blocks, "X = ln(t − t0) and Y = ln(−ln S).")


def agreement_table(results: Results) -> tuple[Table, dict[str, range]]:
    """Also each group's rows."""
    blocks: list[tuple[str, Mapping[str, Any]]] = []
    rows: dict[str, range] = {}
    start = 0
    for fit in results.fits:
        if bands := fit.agreement:
            columns = {"age_to": bands.ages, "observed": bands.observed, "expected": bands.expected}
            blocks.append((fit.group.name, columns | {"deviation": bands.deviations()}))
            rows[fit.group.name] = range(start, start := start + len(bands.ages))
    headings = (
        Heading("age_to", "Up to age", AGE),
        Heading("observed", "Observed failures", Format(digits=7)),
        Heading("expected", "Expected failures", Format("decimals", 1)),
        Heading("deviation", "Standard deviations apart", Format("decimals", 1)),
    )
    return _stacked("goodness_of_fit", "Goodness of fit", headings, blocks), rows


def models_table(results: Results) -> Table:
    rows = [
        {"group": fit.group.name, "model": rival.model, "parameters": rival.description, "aic": rival.aic}
        | {"log_likelihood": rival.log_likelihood, "aic_above_best": rival.aic - min(other.aic for other in fit.rivals)}
        for fit in results.fits
        for rival in fit.rivals
    ]
    headings = (
        GROUP,
        Heading("model", "Model"),
        Heading("aic_above_best", "AIC above the best", TWO_PLACES),
        Heading("aic", "AIC", TWO_PLACES),
        Heading("log_likelihood", "Log-likelihood", TWO_PLACES),
        Heading("parameters", "Parameters"),
    )
    note = "Models within 2 of the best fit about equally well. The forecasts use the Weibull."
    return Table.from_rows("models", "Other models", headings, rows, note=note)


def age_group_table(results: Results) -> Table:
    blocks: list[tuple[str, Mapping[str, Any]]] = [
        (
            name,
            {"age": plan.age_groups.values, "survivors": plan.age_groups.counts, "failures": plan.failures_by_age}
            | {"probability": plan.failures_by_age / plan.age_groups.counts},
        )
        for name, plan in results.plans.items()
    ]
    headings = (
        Heading("age", "Age now", AGE),
        Heading("survivors", "Standing", POLES),
        Heading("probability", "Chance of failing", Format("percent", 2)),
        Heading("failures", f"Failures in {results.inputs.forecast_years:g} years", Format("decimals", 1)),
    )
    return _stacked("age_groups", "Failures by age", headings, blocks)


def forecast_table(results: Results) -> Table:
    years = np.arange(1.0, results.inputs.horizon_years + 1)
    blocks: list[tuple[str, Mapping[str, Any]]] = []
    for name, *outlooks in results.outlooks():
        for outlook in outlooks:
            columns = {"year": years, "failures": outlook.failures.expected}
            columns["planned"] = outlook.replacements.expected - outlook.failures.expected
            for key, band in (("replacements", outlook.replacements), ("budget", outlook.budget)):
                columns |= {key: band.expected, f"{key}_low": band.low, f"{key}_high": band.high}
            blocks.append((name, columns))
    count = Format("decimals", 1)
    headings = (
        Heading("year", "Year"),
        Heading("failures", "Failures", count),
        Heading("planned", "Planned", count),
        Heading("replacements", "All replaced", count),
        Heading("replacements_low", "Replaced, 95% low", count),
        Heading("replacements_high", "Replaced, 95% high", count),
        Heading("budget", "Budget", MONEY),
        Heading("budget_low", "Budget, 95% low", MONEY),
        Heading("budget_high", "Budget, 95% high", MONEY),
    )
    table = _stacked("forecast", "Forecast", headings, blocks)
    policies = Labels([RUN_TO_FAILURE, "planned"], np.arange(len(table)) // len(years) % 2)
    columns_in_order = [(heading, table.columns[heading.key]) for heading in table.headings]
    columns_in_order.insert(1, (Heading("policy", "Policy"), policies))
    return Table.of("forecast", "Forecast", columns_in_order, note="Budgets are in today's money, not discounted.")


def policy_table(results: Results) -> Table:
    inputs, rows = results.inputs, []
    for name, unplanned, planned in results.outlooks():
        row: dict[str, Any] = {"group": name}
        for key, outlook in (("run_to_failure", unplanned), ("planned", planned)):
            row[f"{key}_failures"] = outlook.failures.expected.sum()
            row[f"{key}_cost"] = outlook.present_cost(inputs.discount_rate)
        if plan := results.plans.get(name):
            row["policy_age"] = plan.policy_age if math.isfinite(plan.policy_age) else RUN_TO_FAILURE
            row["backlog"] = plan.age_groups.at_least(np.array([plan.policy_age]))[0]
            row["run_to_failure_yearly_cost"] = plan.costs.cost_at(math.inf)
            row["planned_yearly_cost"] = plan.costs.cost_at(plan.policy_age)
        rows.append(row)
    headings = (
        GROUP,
        Heading("policy_age", "Planned age", YEARS),
        Heading("backlog", "Already older", POLES),
        Heading("run_to_failure_failures", "Failures, run to failure", EXPECTED),
        Heading("planned_failures", "Failures, planned", EXPECTED),
        Heading("run_to_failure_cost", "Present cost, run to failure", MONEY),
        Heading("planned_cost", "Present cost, planned", MONEY),
        Heading("run_to_failure_yearly_cost", "A pole a year, run to failure", MONEY),
        Heading("planned_yearly_cost", "A pole a year, planned", MONEY),
    )
    note = (
        f"Failures and present costs cover {inputs.horizon_years} years, and give no credit for life left at the end. "
        "The cost a pole a year is for the long run."
    )
    return Table.from_rows("policies", "Policies", headings, rows, note=note)
