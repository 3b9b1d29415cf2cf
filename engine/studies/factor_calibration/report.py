"""Words, tabulates and charts the results of `factor-calibration`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.basics.stepping import Stage
from engine.forms.design import Design
from engine.models.design.report import MODEL_NOTES, SOURCE_NOTE, wind_warnings
from engine.models.sampling.report import BETA, PROBABILITY, chance
from engine.reporting.formats import Format
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value
from engine.studies.factor_calibration.inputs import StudyInputs
from engine.studies.factor_calibration.solve import Results

FACTOR = Format("decimals", 3)
STRENGTH_COV = Heading("strength_cov", "Strength COV")


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    strength_cov, wind_cov = cast("tuple[float, float]", stage.so_far)
    return Progress(stage.fraction, f"Strength COV {strength_cov:g} at wind COV {wind_cov:g}")


def report(inputs: StudyInputs, results: Results) -> Report:
    factors, several_winds = results.factors, len(inputs.wind_covs) > 1
    lowest = factors.min(axis=2)
    winds = "The lowest over the wind COVs." if several_winds else f"At a wind COV of {inputs.wind_covs[0]:g}."
    grid = _grid(inputs, "lowest_factors", "Lowest SF" if several_winds else "Strength factor SF", lowest, winds)
    overall = _grid(
        inputs,
        "overall_factors",
        "Overall LF/SF",
        inputs.load_factor / lowest,
        "The load factor over the strength factor.",
    )
    layers = [
        _grid(inputs, f"wind_{layer}", f"SF at wind {cov:g}", factors[:, :, layer], f"At a wind COV of {cov:g}.")
        for layer, cov in enumerate(inputs.wind_covs)
        if several_winds
    ]
    return Report(
        summary=_summary(inputs, results, lowest),
        values=tuple(_values(inputs, results, lowest)),
        tables=(grid, overall, *(replace(table, appendix=True) for table in (*layers, _every_case(inputs, results)))),
        charts=(_chart(grid, "Strength factor SF"), _chart(overall, "Overall factor LF/SF")),
        warnings=tuple(_warnings(inputs, results, lowest)),
        method=(
            *MODEL_NOTES,
            "For each strength COV and wind COV, Brent's method finds the mean strength whose pf, by exact "
            "integration, equals the target. The strength factor at each exclusion limit follows from Rn.",
            SOURCE_NOTE,
        ),
    )


def _limit_label(limit: float) -> str:
    return f"{limit * 100:.6g}%"


def _grid(inputs: StudyInputs, key: str, title: str, cells: Array, note: str) -> Table:
    """The layout of Dagher's Table 7."""
    columns = [(STRENGTH_COV, np.array(inputs.strength_covs))]
    for index, limit in enumerate(inputs.exclusion_limits):
        columns.append((Heading(f"limit_{index}", _limit_label(limit), FACTOR), cells[:, index]))
    note += f" Each column is an exclusion limit of the nominal strength. The load factor is {inputs.load_factor:g}."
    return Table.of(key, title, columns, note=note, in_json=False)


def _every_case(inputs: StudyInputs, results: Results) -> Table:
    factors = results.factors
    rows, limits, winds = np.indices(factors.shape).reshape(3, -1)
    return Table.of(
        "strength_factors",
        "Every case",
        [
            (STRENGTH_COV, np.array(inputs.strength_covs)[rows]),
            (Heading("exclusion_limit", "Exclusion limit"), np.array(inputs.exclusion_limits)[limits]),
            (Heading("wind_cov", "Wind COV"), np.array(inputs.wind_covs)[winds]),
            (Heading("strength_factor", "SF", FACTOR), factors.ravel()),
            (Heading("overall_factor", "LF/SF", FACTOR), inputs.load_factor / factors.ravel()),
            (Heading("lowest_strength_factor", "Lowest SF over the winds", FACTOR), factors.min(axis=2)[rows, limits]),
            (Heading("target_pf", "Target pf", PROBABILITY), results.target_pfs[winds]),
            (Heading("target_beta", "Target β", BETA), results.target_betas[winds]),
        ],
    )


def _chart(grid: Table, label: str) -> Chart:
    series = tuple(
        Series(f"{heading.label!s} limit", grid, x="strength_cov", y=heading.key, style="marked", colour=index)
        for index, heading in enumerate(grid.headings[1:])
    )
    return Chart(label, Axis("Strength COV"), y=Axis(label, FACTOR), series=series)


def _summary(inputs: StudyInputs, results: Results, lowest: Array) -> str:
    if isinstance(inputs.aim, Design):
        target = f"the reliability of {inputs.aim.name}"
    else:
        target = f"a chance of failing of {chance(float(results.target_pfs[0]), 'a year')} (β = {inputs.aim:g})"
    if np.isnan(lowest).all():
        return f"No strength factor reaches {target}. The warnings say why."
    low, high = FACTOR.text(np.nanmin(lowest)), FACTOR.text(np.nanmax(lowest))
    opening = f"To reach {target} with a load factor of {inputs.load_factor:g}, use a strength factor"
    sentences = [f"{opening} of {low}, or less."]
    if low != high:
        sentences = [f"{opening} from {low} to {high}.", "Read yours from the table, by its COV and exclusion limit."]
    if np.isnan(lowest).any():
        sentences.append("Where the table is blank, no factor is enough.")
    return " ".join(sentences)


def _values(inputs: StudyInputs, results: Results, lowest: Array) -> Iterator[Value]:
    if not np.isnan(lowest).all():
        ends = {"Smallest factor": np.nanargmin(lowest), "Largest factor": np.nanargmax(lowest)}
        if len(set(ends.values())) == 1:
            ends = {"Strength factor": np.nanargmin(lowest)}
        for label, position in ends.items():
            row, column = np.unravel_index(position, lowest.shape)
            caption = f"COV {inputs.strength_covs[row]:g}, {_limit_label(inputs.exclusion_limits[column])} limit"
            yield Value("", label, lowest[row, column], format=FACTOR, caption=caption)
    layer = int(np.argmin(results.target_betas))
    caption = f"β = {BETA.text(results.target_betas[layer])}"
    if inputs.target == "design":
        caption += f", wind COV {inputs.wind_covs[layer]:g}"
    yield Value("", "Target, a year", chance(float(results.target_pfs[layer])), caption=caption)


def _warnings(inputs: StudyInputs, results: Results, lowest: Array) -> Iterator[str]:
    unreachable, floored = [], []
    for cov, row, below_zero in zip(inputs.strength_covs, lowest, results.below_zero, strict=True):
        if np.isnan(row).any():
            unreachable.append(f"{cov:g}")
        elif below_zero > 0.05 * results.target_pfs.min():
            floored.append(f"{cov:g}")
    if unreachable:
        cause = (
            "A normal strength that scattered is below zero more often than the target allows, however large its "
            "mean. Choose a lognormal strength, or a lower target."
            if inputs.distribution == "normal"
            else "It would take a mean strength over a billion times the load. Lower the target."
        )
        yield f"No strength factor reaches the target at a strength COV of {listed(unreachable)}. {cause}"
    if floored:
        yield (
            f"At a strength COV of {listed(floored)}, more than 5% of the target probability comes from strengths "
            "below zero, which the normal distribution allows and no pole has. "
            "Set Distribution, under More, to Lognormal or Weibull."
        )
    yield from wind_warnings(inputs.wind_covs)
