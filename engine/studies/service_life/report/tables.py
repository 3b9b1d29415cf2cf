"""The tables of `service-life`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from engine.forms.costs import money
from engine.reporting.formats import Format
from engine.reporting.report import Heading, Labels, Table
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.solve.results import BUDGET_YEARS, GroupFit, Outlook, Results

RUN_TO_FAILURE, ALL_GROUPS = "run to failure", "All groups"
YEARS = Format("decimals", 1, suffix="years")
AGE = Format(digits=6, suffix="years")
POLES, ONE_PLACE, TWO_PLACES, FINE = (Format("decimals", places) for places in (0, 1, 2, 4))
SHARE, FINE_SHARE = Format("percent", 1), Format("percent", 2)
FIGURE = Format("significant", 3)
GROUP = Heading("group", "Group")
PARAMETERS = {
    "weibull": "shape {:.3g}, scale {:.4g}",
    "exponential": "mean {:.4g}",
    "lognormal": "median {:.4g}, log deviation {:.3g}",
}
Blocks = list[tuple[str, Mapping[str, Any]]]  # Each group's name and columns.


def _stacked(key: str, title: str, headings: Iterable[Heading], blocks: Blocks, note: str = "") -> Table:
    """An appendix with a block of rows for each group."""
    sizes = [len(next(iter(columns.values()))) for _, columns in blocks]
    groups = Labels([name for name, _ in blocks], np.repeat(np.arange(len(blocks)), sizes))
    columns = [
        (heading, np.concatenate([np.empty(0), *(block[heading.key] for _, block in blocks)])) for heading in headings
    ]
    return Table.of(key, title, [(GROUP, groups), *columns], note=note, appendix=True)


def _pattern_of(low: float, high: float) -> str:
    return "wear-out" if low > 1 else "wear-in" if high < 1 else "random"


def pattern(fit: GroupFit) -> str:
    """What the shape says, unless the fit's own bounds leave room for a constant failure rate."""
    assert fit.life
    return _pattern_of(*(fit.line_shapes or fit.bounds.get("shape", (fit.life.shape, fit.life.shape))))


def is_pattern_doubtful(fit: GroupFit) -> bool:
    """Whether a regression's pattern is lost once its bounds take in likelihood's."""
    return fit.line_shapes is not None and _pattern_of(*fit.bounds["shape"]) != pattern(fit)


def has_money(inputs: StudyInputs) -> bool:
    return inputs.costs is not None and not inputs.assumes_costs


def cost_format(inputs: StudyInputs, digits: int | None = None) -> Format:
    return money(inputs.currency, digits) if has_money(inputs) else FIGURE


def has_plan(results: Results) -> bool:
    """Whether any pole is to be replaced before it fails."""
    return any(math.isfinite(plan.policy_age) for plan in results.plans.values())


def early_years(inputs: StudyInputs) -> int:
    return min(inputs.horizon_years, BUDGET_YEARS)


def early_period(inputs: StudyInputs) -> str:
    return Format(suffix="years").amount(early_years(inputs))


def total_name(results: Results) -> str:
    """What all the groups together are called, which no group of the user's is."""
    name, taken = ALL_GROUPS, {fit.group.name.casefold() for fit in results.fits}
    while name.casefold() in taken:
        name += " (total)"
    return name


def outlooks(results: Results) -> list[tuple[str, tuple[Outlook, ...]]]:
    """Run-to-failure and planned outlooks by name. Their total comes first where there are several."""
    each = [(name, plan.outlooks) for name, plan in results.plans.items()]
    return [(total_name(results), results.total_outlooks), *each] if results.total_outlooks else each


def group_rows(inputs: StudyInputs, results: Results) -> list[dict[str, Any]]:
    """Every figure of each group, from which the tables of fits, bounds and comparison pick their columns."""
    rows = []
    for fit in results.fits:
        records, life, plan = fit.group.lifetimes, fit.life, results.plans.get(fit.group.name)
        row: dict[str, Any] = {"group": fit.group.name, "poles": int(records.total), "failures": int(records.failures)}
        for key, (low, high) in fit.bounds.items():
            row |= {f"{key}_low": low, f"{key}_high": high}
        if life and plan:
            coming = plan.coming_failures
            row |= {"shape": life.shape, "scale": life.scale, "time_shift": life.shift, "pattern": pattern(fit)}
            row |= {"cod": fit.cod, "log_likelihood": fit.log_likelihood, "fit_p_value": fit.p_value}
            row |= {"mean_life": plan.mean_life, "fraction_failed": plan.fraction_failed, "hazard": plan.hazard}
            row |= {"replacement_age": plan.safety_age, "standing": fit.group.standing.total}
            row["least_cost_age"] = (plan.least_cost_age or RUN_TO_FAILURE) if inputs.costs else None
            row["replacements"] = plan.outlooks[0].early_replacements.expected[0]
            row["budget"] = plan.outlooks[0].early_budget.expected[0] if has_money(inputs) else None
            row["forecast_failures"] = coming.expected[0]
            row |= {"forecast_failures_low": coming.low[0], "forecast_failures_high": coming.high[0]}
        rows.append(row)
    return rows


def lives_table(inputs: StudyInputs, rows: list[dict[str, Any]]) -> Table:
    headings = (
        GROUP,
        Heading("mean_life", "Mean life", YEARS),
        Heading("replacement_age", f"Age at {inputs.allowed_fraction * 100:g}% failed", YEARS),
        *[Heading("least_cost_age", "Least-cost age", YEARS)] * has_money(inputs),
        Heading("standing", "Standing", POLES),
        Heading("replacements", f"Replacements, {early_period(inputs)}", FIGURE),
        Heading("budget", f"Budget, {early_period(inputs)}", cost_format(inputs)),
    )
    note = "The replacements and budget are for replacing poles as they fail."
    return Table.from_rows("lives", "Lives", headings, rows, note=note, in_json=False)


def budget_table(inputs: StudyInputs, results: Results) -> Table:
    """All the groups together, with the two policies side by side."""
    style, years = cost_format(inputs), inputs.horizon_years if results.plans else 0
    columns = [(Heading("year", "Year"), np.arange(1.0, years + 1))]
    for _, (unplanned, planned) in outlooks(results)[:1]:
        columns.append((Heading("replacements", "Replacements", ONE_PLACE), unplanned.replacements.expected))
        if has_money(inputs):
            columns += [
                (Heading("budget", "Budget", style), unplanned.budget.expected),
                (Heading("low", "95% low", style), unplanned.budget.low),
                (Heading("high", "95% high", style), unplanned.budget.high),
            ]
        if has_plan(results):
            columns.append((Heading("planned", "Replacements, by plan", ONE_PLACE), planned.replacements.expected))
            columns += [(Heading("planned_budget", "Budget, by plan", style), planned.budget.expected)] * has_money(
                inputs
            )
    note = "Replacing poles as they fail" + ", and by plan at the age in Policies" * has_plan(results)
    return Table.of("by_year", "By year", columns, note=f"{note}. Money is today's, not discounted.", in_json=False)


def fits_table(inputs: StudyInputs, rows: list[dict[str, Any]]) -> Table:
    headings = (
        GROUP,
        Heading("mean_life", "Mean life", YEARS),
        Heading("replacement_age", f"Age at {inputs.allowed_fraction * 100:g}% failed", YEARS),
        Heading("least_cost_age", "Least-cost age", YEARS),
        Heading("forecast_failures", f"Failures in {inputs.forecast_years:g} years", FIGURE),
        Heading("shape", "Shape β", TWO_PLACES),
        Heading("scale", "Scale η", YEARS),
        Heading("time_shift", "Time shift", YEARS),
        Heading("pattern", "Pattern"),
        Heading("cod", "COD", Format("decimals", 3)),
        Heading("log_likelihood", "Log-likelihood", TWO_PLACES),
        Heading("fit_p_value", "Fit p-value", Format("significant", 2)),
        Heading("poles", "Poles", POLES),
        Heading("failures", "Failed", POLES),
    )
    note = "A shape over 1 is wear-out, and under 1 wear-in. Random means that the records cannot tell it from 1."
    return Table.from_rows("fits", "Fits", headings, rows, note=note, appendix=True)


def bounds_table(inputs: StudyInputs, rows: list[dict[str, Any]]) -> Table:
    named = (
        ("mean_life", "Mean life", YEARS),
        ("replacement_age", "Age for safety", YEARS),
        ("shape", "Shape", TWO_PLACES),
        ("scale", "Scale", YEARS),
        *([("time_shift", "Time shift", YEARS)] if inputs.time_shift == "best" else []),
        ("forecast_failures", "Failures", FIGURE),
    )
    ends = [Heading(f"{key}_{end}", f"{name} {end}", style) for key, name, style in named for end in ("low", "high")]
    method = (
        "bounds, the wider of the bootstrap's and likelihood's"
        if inputs.fit == "regression"
        else "likelihood-ratio bounds"
    )
    note = f"95% {method}. Those on failures in {inputs.forecast_years:g} years include chance."
    return Table.from_rows("bounds", "Bounds", [GROUP, *ends], rows, note=note, appendix=True)


def methods_table(inputs: StudyInputs, results: Results) -> Table:
    rows = [
        {"group": fit.group.name, "method": answer.method, **answer.values}
        | {
            f"{key}_{end}": bound
            for key, pair in answer.bounds.items()
            for end, bound in zip(("low", "high"), pair, strict=True)
        }
        for fit in results.fits
        for answer in fit.methods
    ]
    named = (
        ("mean_life", "Mean life", YEARS),
        ("replacement_age", "Age for safety", YEARS),
        ("time_shift", "Time shift", YEARS),
        ("shape", "Shape", TWO_PLACES),
        ("scale", "Scale", YEARS),
    )
    headings = [GROUP, Heading("method", "Method"), *(Heading(*each) for each in named)]
    ends = [Heading(f"{key}_{end}", f"{name} {end}", style) for key, name, style in named for end in ("low", "high")]
    note = "The same records fitted both ways, with likelihood's 95% bounds. Every other result uses the regression."
    if inputs.is_since_last and inputs.inspection_interval is None:
        note += " Both take the rows to be one inspection cycle apart."
    return Table.from_rows("methods", "Both methods", [*headings, *ends], rows, note=note, appendix=True)


def comparison_table(age: float, rows: list[dict[str, Any]], p_value: float | None) -> Table:
    headings = (
        GROUP,
        Heading("fraction_failed", f"Failed by age {age:g}", SHARE),
        Heading("fraction_failed_low", "95% low", SHARE),
        Heading("fraction_failed_high", "95% high", SHARE),
        Heading("hazard", "Failing a year at that age", FINE_SHARE),
    )
    return Table.from_rows("comparison", f"At age {age:g}", headings, rows, note=difference_in_words(p_value))


def difference_in_words(p_value: float | None) -> str:
    if p_value is None:
        return ""
    figure = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    return f"The groups' lives differ by {'more' if p_value < 0.05 else 'no more'} than chance explains ({figure})."


def worksheet_table(inputs: StudyInputs, results: Results) -> Table:
    blocks: Blocks = []
    for fit in results.fits:
        curve, hazards = fit.curve, fit.hazards
        shifted = curve.ages - (fit.life.shift if fit.life else 0.0)
        used = fit.is_plotted & (shifted > 0)
        across, up = (np.log(np.where(used, values, np.nan)) for values in (shifted, hazards))
        exponents = curve.exponents * (1 if inputs.inspection_interval and curve.is_counted else np.nan)
        columns = (
            (Heading("age", "Age t", AGE), curve.ages),
            (Heading("shifted_age", "t − t0", YEARS), shifted),
            (Heading("failed", "Failed f", Format(digits=7)), curve.failed),
            (Heading("at_risk", "At risk n", Format(digits=7)), curve.at_risk),
            (Heading("factor", "1 − f/n", FINE), 1 - curve.failed / curve.at_risk),
            (Heading("exponent", "Raised to", Format(digits=4)), exponents),
            (Heading("survival", "Survival S", FINE_SHARE), np.exp(-hazards)),
            (Heading("survival_low", "95% low", FINE_SHARE), fit.band[0]),
            (Heading("survival_high", "95% high", FINE_SHARE), fit.band[1]),
            (Heading("fraction_failed", "1 − S", FINE_SHARE), -np.expm1(-hazards)),
            (Heading("x", "X", FINE), across),
            (Heading("y", "Y", FINE), up),
            (Heading("y_squared", "Y²", TWO_PLACES), up**2),
            (Heading("xy", "XY", TWO_PLACES), across * up),
            (Heading("x_squared", "X²", TWO_PLACES), across**2),
        )
        blocks.append((fit.group.name, {heading.key: values for heading, values in columns}))
    headings = [heading for heading, _ in columns]
    note = "X = ln(t − t0) and Y = ln(−ln S). S and its bounds are shares of the poles sound when records begin."
    return _stacked("kaplan_meier", "Kaplan-Meier", headings, blocks, note)


def agreement_table(results: Results) -> Table:
    blocks: Blocks = []
    for fit in results.fits:
        if bands := fit.agreement:
            columns = {"age_to": bands.ages, "observed": bands.observed, "expected": bands.expected}
            blocks.append((fit.group.name, columns | {"deviation": fit.deviations}))
    headings = (
        Heading("age_to", "Up to age", AGE),
        Heading("observed", "Observed failures", Format(digits=7)),
        Heading("expected", "Expected failures", ONE_PLACE),
        Heading("deviation", "Standard deviations apart", ONE_PLACE),
    )
    return _stacked("goodness_of_fit", "Goodness of fit", headings, blocks)


def models_table(results: Results) -> Table:
    rows = [
        {"group": fit.group.name, "model": rival.model, "parameters": PARAMETERS[rival.model].format(*rival.values)}
        | {"aic": rival.aic, "aic_above_best": rival.aic - min(other.aic for other in fit.rivals)}
        | {"log_likelihood": rival.log_likelihood}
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
    return Table.from_rows("models", "Other models", headings, rows, note=note, appendix=True)


def age_group_table(inputs: StudyInputs, results: Results) -> Table:
    blocks: Blocks = []
    for name, plan in results.plans.items():
        columns = {"age": plan.age_groups.values, "survivors": plan.age_groups.counts, "failures": plan.failures_by_age}
        blocks.append((name, columns | {"probability": plan.failures_by_age / plan.age_groups.counts}))
    headings = (
        Heading("age", "Age now", AGE),
        Heading("survivors", "Standing", POLES),
        Heading("probability", "Chance of failing", FINE_SHARE),
        Heading("failures", f"Failures in {inputs.forecast_years:g} years", ONE_PLACE),
    )
    return _stacked("age_groups", "Failures by age", headings, blocks)


def forecast_table(inputs: StudyInputs, results: Results) -> Table:
    years = np.arange(1.0, inputs.horizon_years + 1)
    blocks: Blocks = []
    for name, policies in outlooks(results):
        for outlook in policies:
            columns = {"year": years, "failures": outlook.failures.expected}
            columns["planned"] = outlook.replacements.expected - outlook.failures.expected
            for key, band in (("replacements", outlook.replacements), ("budget", outlook.budget)):
                columns |= {key: band.expected, f"{key}_low": band.low, f"{key}_high": band.high}
            if not inputs.costs:
                columns |= {key: years * np.nan for key in columns if key.startswith("budget")}
            blocks.append((name, columns))
    style = cost_format(inputs)
    headings = (
        Heading("year", "Year"),
        Heading("failures", "Failures", ONE_PLACE),
        Heading("planned", "Planned", ONE_PLACE),
        Heading("replacements", "All replaced", ONE_PLACE),
        Heading("replacements_low", "Replaced, 95% low", ONE_PLACE),
        Heading("replacements_high", "Replaced, 95% high", ONE_PLACE),
        Heading("budget", "Budget", style),
        Heading("budget_low", "Budget, 95% low", style),
        Heading("budget_high", "Budget, 95% high", style),
    )
    table = _stacked("forecast", "Forecast", headings, blocks)
    labels = Labels([RUN_TO_FAILURE, "planned"], np.arange(len(table)) // len(years) % 2)
    columns_in_order = [(heading, table.columns[heading.key]) for heading in table.headings]
    columns_in_order.insert(1, (Heading("policy", "Policy"), labels))
    note = "Each group under each policy. Budgets are in today's money, not discounted."
    return Table.of("forecast", "Forecast", columns_in_order, note=note, appendix=True)


def policy_table(inputs: StudyInputs, results: Results) -> Table:
    rows = []
    for name, policies in outlooks(results):
        row: dict[str, Any] = {"group": name}
        for key, outlook in zip(("run_to_failure", "planned"), policies, strict=True):
            row |= {f"{key}_failures": outlook.failures.expected.sum(), f"{key}_cost": outlook.present_cost}
        if plan := results.plans.get(name):
            row["policy_age"] = plan.policy_age if math.isfinite(plan.policy_age) else RUN_TO_FAILURE
            row["backlog"] = plan.backlog
            row["run_to_failure_yearly_cost"], row["planned_yearly_cost"] = plan.yearly_costs
        rows.append({key: value for key, value in row.items() if inputs.costs or not key.endswith("_cost")})
    total, each = cost_format(inputs), cost_format(inputs, 3)
    headings = (
        GROUP,
        Heading("policy_age", "Planned age", YEARS),
        Heading("backlog", "Already older", POLES),
        Heading("run_to_failure_failures", "Failures, no plan", FIGURE),
        Heading("planned_failures", "Failures, by plan", FIGURE),
        Heading("run_to_failure_cost", "Cost, no plan", total),
        Heading("planned_cost", "Cost, by plan", total),
        Heading("run_to_failure_yearly_cost", "A pole a year, no plan", each),
        Heading("planned_yearly_cost", "A pole a year, by plan", each),
    )
    note = (
        f"Failures and costs cover {inputs.horizon_years} years. Costs are present values, with no credit for life "
        "left at the end. The cost a pole a year is for the long run."
    )
    return Table.from_rows("policies", "Policies", headings, rows, note=note)
