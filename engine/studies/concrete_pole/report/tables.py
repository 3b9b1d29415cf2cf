"""The tables of `concrete-pole`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.mechanics.concrete.standard import Rating
from engine.models.sampling.report import PROBABILITY
from engine.reporting import measures
from engine.reporting.formats import Format
from engine.reporting.measures import PERCENT, SHOWN_LENGTH
from engine.reporting.report import Heading, Table
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.rows import COLLAPSE_STATES, STATES, VARIABLES
from engine.studies.concrete_pole.report.charts import INDEX, cost_format, value_heading
from engine.studies.concrete_pole.solve.results import Costs, Design, Profile, Results
from engine.studies.concrete_pole.solve.search import REACH

RATIO, TWIST = Format("decimals", 3), Format("significant", 3, measures.MOMENT)
STATE, STATION = Heading("limit_state", "Limit state"), Heading("station", "Below the top", SHOWN_LENGTH)
RESULT = (Heading("beta", "β", INDEX), Heading("pf", "pf", PROBABILITY))
RULES = (
    "Load factor on the design wind",
    "Tension at 40% of the ultimate load, over ft",
    "Strength along the line, over that across it",
    "Cracking torsion, over the least allowed",
)
_NOTE = (
    "pf is the chance of failing, and a higher β is safer. A row with no station is for the whole pole. "
    f"β of ∞ means that no failure was found out to {REACH:g}."
)


def _row(profile: Profile, place: int) -> dict[str, Any]:
    result = {"beta": profile.betas[place], "pf": profile.probabilities[place]}
    return {"limit_state": profile.name, "station": profile.stations[place]} | result


def _row_with_drivers(profile: Profile, place: int) -> dict[str, Any]:
    row, direction = _row(profile, place), profile.directions[place]
    if math.isfinite(row["beta"]):
        row["driver"] = VARIABLES[profile.variables[np.argmax(direction**2)]][0]
        for name, part, factor in zip(profile.variables, direction, profile.factors[place], strict=True):
            if part:
                row |= {f"{name}_importance": part**2, f"{name}_factor": float(factor)}
    return row


def critical_table(design: Design) -> Table:
    rows = [_row_with_drivers(profile, profile.worst) for profile in design.profiles]
    headings = (STATE, STATION, *RESULT, Heading("driver", "Driven by"))
    return Table.from_rows("critical", "Critical stations", headings, rows=rows, note=_NOTE)


def reliability_table(design: Design) -> Table:
    rows = [_row_with_drivers(profile, place) for profile in design.profiles for place in range(len(profile.stations))]
    shares = (Heading(f"{name}_importance", f"{row[0]}: importance", PERCENT) for name, row in VARIABLES.items())
    factors = (Heading(f"{name}_factor", f"{row[0]}: design ÷ mean", RATIO) for name, row in VARIABLES.items())
    headings = (STATE, STATION, *RESULT, *shares, *factors)
    return Table.from_rows("reliability", "Every station", headings, rows=rows, note=_NOTE, appendix=True)


def driver_table(results: Results) -> Table:
    worst = _row_with_drivers(results.design.governing, results.design.governing.worst)
    rows: list[dict[str, Any]] = [
        {"variable": VARIABLES[name][0], "distribution": family, "cov": cov}
        | {"importance": worst.get(f"{name}_importance"), "partial_factor": worst.get(f"{name}_factor")}
        for name, family, cov in results.scatter
    ]
    headings = (
        Heading("variable", "Variable"),
        Heading("importance", "Importance", PERCENT),
        Heading("partial_factor", "Design point ÷ mean", RATIO),
        Heading("distribution", "Distribution"),
        Heading("cov", "COV", PERCENT),
    )
    rows.sort(key=lambda row: -(row["importance"] or 0))
    note = (
        "For the likeliest failure. Importance is each variable's share in it, and the design point is its value then."
    )
    return Table.from_rows("variables", "What drives it", headings, rows=rows, note=note)


def bounds_table(results: Results) -> Table:
    groups = ["collapse" if own.names[0] in COLLAPSE_STATES else "serviceability" for own in results.bounds]
    sampled = [own.sampled for own in results.bounds]
    columns = [
        (Heading("group", "Failure"), groups),
        (Heading("pf_low", "By FORM, from", PROBABILITY), [own.low for own in results.bounds]),
        (Heading("pf_high", "By FORM, to", PROBABILITY), [own.high for own in results.bounds]),
        (Heading("sampled_pf", "Sampled pf", PROBABILITY), [own and own.probability for own in sampled]),
        (Heading("sampled_low", "95% low", PROBABILITY), [own and own.low for own in sampled]),
        (Heading("sampled_high", "95% high", PROBABILITY), [own and own.high for own in sampled]),
        (Heading("limit_states", "Limit states"), [", ".join(own.names) for own in results.bounds]),
    ]
    note = (
        "The chance (pf) of failing anywhere on the pole. FORM is the quick approximation behind each β, and the true "
        "chance may lie outside its bounds (Ditlevsen's). The sampled chance does not rest on it."
    )
    return Table.of("whole_pole", "Whole pole", columns, note=note)


def rules_table(results: Results, rating: Rating) -> Table:
    values, limits, verdicts = zip(*results.rules, strict=True)
    columns = [
        (Heading("rule", "Rule"), RULES),
        (Heading("value", "Value", INDEX), values),
        (Heading("limit", "Limit", INDEX), limits),
        (Heading("met", "Met"), ["yes" if is_met else "no" for is_met in verdicts]),
    ]
    note = "From the thesis's section 2.3.2. The least torsion allowed is {}, as its scan reads. "
    note += "Here ft is the tensile strength."
    return Table.of("rules", "IS 785", columns, note=TWIST.wording(rating.least_torsion, note))


def cost_table(inputs: StudyInputs, costs: Costs) -> Table:
    factor, chances = inputs.present_value_factor, costs.annual_probabilities
    losses, style = [row.loss for row in inputs.losses], cost_format(inputs)
    columns = [
        (STATE, [row.limit_state for row in inputs.losses]),
        (Heading("loss", "Loss", style), losses),
        (Heading("annual_pf", "Annual pf", PROBABILITY), chances),
        (Heading("present_value", "Expected present value", style), (factor * np.multiply(losses, chances)).tolist()),
    ]
    note = f"The present-value factor is {factor:.3f}."
    if costs.implied_beta is not None:
        note += f" The cost premium implies a β of {INDEX.text(costs.implied_beta)}."
    return Table.of("costs", "Losses", columns, note=note)


def sweep_tables(inputs: StudyInputs, results: Results) -> Iterator[Table]:
    marks = {"cheapest": results.cheapest, "cheapest that meets the target": results.cheapest_on_target}
    swept, rows, every = value_heading(inputs), [], []
    for number, option in enumerate(results.options):
        value, costs = {"value": float(inputs.options[number].value)}, option.costs
        rows.append(
            _row(option.governing, option.governing.worst)
            | value
            | {f"{profile.name}_beta": profile.beta for profile in option.profiles}
            | ({"initial_cost": costs.initial, "expected_cost": costs.expected} if costs else {})
            | {"choice": "; ".join(mark for mark, chosen in marks.items() if chosen == number) or None}
        )
        every += [_row(own, place) | value for own in option.profiles for place in range(len(own.stations))]
    headings = (
        swept,
        Heading("beta", "Lowest β", INDEX),
        STATE,
        Heading("initial_cost", "Initial cost", cost_format(inputs)),
        Heading("expected_cost", "Expected cost", cost_format(inputs)),
        Heading("choice", "Choice"),
        STATION,
        *(Heading(f"{name}_beta", f"{label} β", INDEX) for name, label in STATES.items()),
    )
    whole = Table.from_rows("sweep", "Sweep by limit state", headings, rows=rows, appendix=True)
    yield replace(whole, key="brief_sweep", title="Sweep", headings=headings[:7], in_json=False, appendix=False)
    yield whole
    by_station = (swept, STATE, STATION, *RESULT)
    yield Table.from_rows("sweep_stations", "Sweep by station", by_station, rows=every, note=_NOTE, appendix=True)
