"""The tables of `concrete-pole`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from engine.mechanics.concrete.standard import Rating
from engine.models.sampling.report import PROBABILITY
from engine.reporting import measures
from engine.reporting.formats import Format
from engine.reporting.measures import PERCENT, SHOWN_LENGTH
from engine.reporting.report import Heading, Table
from engine.studies.concrete_pole.inputs.rows import COLLAPSE_STATES, STATES, VARIABLES
from engine.studies.concrete_pole.report.charts import INDEX, MONEY, value_heading
from engine.studies.concrete_pole.solve.results import Design, Profile, cheapest, present_value_factor
from engine.studies.concrete_pole.solve.search import REACH
from engine.studies.concrete_pole.solve.states import scatter_of

RATIO, TWIST = Format("decimals", 3), Format("significant", 3, measures.MOMENT)
STATE, STATION = Heading("limit_state", "Limit state"), Heading("station", "Below the top", SHOWN_LENGTH)
RESULT = (Heading("beta", "β", INDEX), Heading("pf", "pf", PROBABILITY))
_NOTE = f"A row with no station is for the whole pole. β of ∞ means that no failure was found out to {REACH:g}."


def _row(profile: Profile, place: int) -> dict[str, Any]:
    beta, direction = profile.solved.beta[place], profile.solved.directions[place]
    row = {"limit_state": profile.name, "station": profile.stations[place], "beta": beta, "pf": special.ndtr(-beta)}
    if math.isfinite(beta):
        scatter, names = profile.state.scatter(beta * direction), list(profile.state.variables)
        row["driver"] = VARIABLES[names[np.argmax(direction**2)]][0]
        for name, part in zip(names, direction, strict=True):
            if part:
                row |= {f"{name}_importance": part**2, f"{name}_factor": float(getattr(scatter, name))}
    return row


def critical_table(design: Design) -> Table:
    rows = [_row(profile, profile.worst) for profile in design.profiles.values()]
    return Table.from_rows(
        "critical", "Critical stations", (STATE, STATION, *RESULT, Heading("driver", "Driven by")), rows, note=_NOTE
    )


def reliability_table(design: Design) -> Table:
    rows = [_row(profile, place) for profile in design.profiles.values() for place in range(len(profile.stations))]
    shares = (Heading(f"{name}_importance", f"{row[0]}: importance", PERCENT) for name, row in VARIABLES.items())
    factors = (Heading(f"{name}_factor", f"{row[0]}: design ÷ mean", RATIO) for name, row in VARIABLES.items())
    return Table.from_rows(
        "reliability", "Every station", (STATE, STATION, *RESULT, *shares, *factors), rows, note=_NOTE
    )


def driver_table(design: Design) -> Table:
    worst = _row(design.governing, design.governing.worst)
    rows: list[dict[str, Any]] = [
        {"variable": VARIABLES[name][0], "distribution": family, "cov": cov}
        | {"importance": worst.get(f"{name}_importance"), "partial_factor": worst.get(f"{name}_factor")}
        for name, (family, cov) in scatter_of(design.inputs).items()
    ]
    headings = (
        Heading("variable", "Variable"),
        Heading("importance", "Importance", PERCENT),
        Heading("partial_factor", "Design point ÷ mean", RATIO),
        Heading("distribution", "Distribution"),
        Heading("cov", "COV", PERCENT),
    )
    rows.sort(key=lambda row: -(row["importance"] or 0))
    return Table.from_rows(
        "variables", "What drives it", headings, rows, note="At the critical station of the governing state."
    )


def bounds_table(design: Design) -> Table:
    rows = []
    for group in ("serviceability", "collapse"):
        if names := [name for name in design.profiles if (name in COLLAPSE_STATES) == (group == "collapse")]:
            low, high = design.bounds(names)
            rows.append({"group": group, "pf_low": low, "pf_high": high, "limit_states": ", ".join(names)})
    headings = (
        Heading("group", "Failure"),
        Heading("pf_low", "pf, at least", PROBABILITY),
        Heading("pf_high", "pf, at most", PROBABILITY),
        Heading("limit_states", "Limit states"),
    )
    return Table.from_rows(
        "whole_pole",
        "Whole pole",
        headings,
        rows,
        note="Ditlevsen's bounds on failure at any station, from the FORM results.",
    )


def rules_table(rating: Rating) -> Table:
    rules = (
        ("Load factor on the design wind", rating.load_factor, 2.5, 1),
        ("Tension at 40% of the ultimate load, over ft", rating.crack_ratio, 1.0, -1),
        ("Strength along the line, over that across it", rating.side_ratio, 0.25, 1),
        ("Cracking torsion, over the least allowed", rating.torsion / rating.least_torsion, 1.0, 1),
    )
    rows = [
        {"rule": rule, "value": value, "limit": limit, "met": "yes" if sense * (value - limit) >= 0 else "no"}
        for rule, value, limit, sense in rules
    ]
    headings = (
        Heading("rule", "Rule"),
        Heading("value", "Value", INDEX),
        Heading("limit", "Limit", INDEX),
        Heading("met", "Met"),
    )
    note = TWIST.wording(
        rating.least_torsion, "From the thesis's section 2.3.2. The least torsion allowed is {}, as its scan reads."
    )
    return Table.from_rows("rules", "IS 785", headings, rows, note=note)


def cost_table(design: Design) -> Table:
    factor = present_value_factor(design.inputs)
    rows = [
        {
            "limit_state": row.limit_state,
            "loss": row.loss,
            "annual_pf": chance,
            "present_value": factor * row.loss * chance,
        }
        for row in design.inputs.losses
        for chance in [design.annual_probability(row.limit_state)]
    ]
    headings = (
        STATE,
        Heading("loss", "Loss", MONEY),
        Heading("annual_pf", "Annual pf", PROBABILITY),
        Heading("present_value", "Expected present value", MONEY),
    )
    return Table.from_rows("costs", "Losses", headings, rows, note=f"The present-value factor is {factor:.3f}.")


def sweep_tables(design: Design, options: list[Design]) -> tuple[Table, Table]:
    target, value = design.inputs.target_beta, value_heading(design.inputs)
    marks = {
        "cheapest": cheapest(options),
        "cheapest that meets the target": None if target is None else cheapest(options, target),
    }
    rows = [
        _row(option.governing, option.governing.worst)
        | {f"{name}_beta": profile.beta for name, profile in option.profiles.items()}
        | {"value": option.value, "initial_cost": option.initial_cost, "expected_cost": option.expected_cost}
        | {"choice": "; ".join(mark for mark, chosen in marks.items() if chosen is option) or None}
        for option in options
    ]
    headings = (
        value,
        Heading("beta", "Lowest β", INDEX),
        STATE,
        Heading("initial_cost", "Initial cost", MONEY),
        Heading("expected_cost", "Expected cost", MONEY),
        Heading("choice", "Choice"),
        STATION,
        *(Heading(f"{name}_beta", f"{label} β", INDEX) for name, label in STATES.items()),
    )
    every = [
        {"value": option.value, "limit_state": name, "station": station, "beta": beta, "pf": special.ndtr(-beta)}
        for option in options
        for name, profile in option.profiles.items()
        for station, beta in zip(profile.stations, profile.solved.beta, strict=True)
    ]
    return Table.from_rows("sweep", "Sweep", headings, rows), Table.from_rows(
        "sweep_stations", "Sweep by station", (value, STATE, STATION, *RESULT), every, note=_NOTE
    )
