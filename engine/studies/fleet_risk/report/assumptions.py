"""Says what was assumed of a fleet, and what was made of its table of spans."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.arrays import Indices
from engine.basics.errors import listed, quoted
from engine.reporting.formats import Prose, Wording
from engine.reporting.measures import BRIEF_LENGTH
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.lines import SCATTER, SUPPOSED
from engine.studies.fleet_risk.inputs.screening import Fleet
from engine.studies.fleet_risk.report import builds
from engine.studies.fleet_risk.report.naming import named_poles
from engine.tables.stored import LISTED_ROWS

_DOUBTS = {
    "taps": "Poles with three or more spans take the wind on half of each, and the angle of the straightest two: {}. "
    "The pull of the other spans is assumed to be guyed or balanced. Check any that is not in Pole loading.",
    "straightened": f"Line angles of up to {SCATTER:g}° are taken for errors in the coordinates, and the line as "
    "straight, where the framing gives no tension: {}. A real angle adds load. Enter each wire's Tension to count it.",
    "unaimed": "The line is assumed straight where coordinates are missing, or disagree with a span's length: {}. "
    "Give any corner its Line angle.",
    "unreached": "No span reaches these poles, so each keeps its own span or the assumed one: {}.",
    "overruled": "The inventory's own Span is used, though Spans gives a much longer one: {}. Check which is right.",
}


def _name(key: str) -> str:
    return SUPPOSED.get(key) or INVENTORY.columns[key].field.label.lower()


def assumed_labels(fleet: Fleet, poles: Indices) -> Labels:
    """For each pole, the names of its assumed values."""
    bits = sum((rows[poles] * (1 << place) for place, rows in enumerate(fleet.assumed.values())), np.zeros_like(poles))
    distinct, codes = np.unique(bits, return_inverse=True)
    names = [", ".join(_name(key) for place, key in enumerate(fleet.assumed) if one >> place & 1) for one in distinct]
    return Labels([name or None for name in names], codes)


def count_assumed(fleet: Fleet) -> int:
    return int(np.sum(fleet.count * np.any([*fleet.assumed.values()], axis=0)))


def are_alike(fleet: Fleet) -> bool:
    """Whether assumptions have left nothing to rank the poles by."""
    if len(fleet) < 2 or not fleet.assumed:
        return False
    costs = fleet.inventory.numbers("consequence", -1.0)[fleet.positions]
    parts = [fleet.build, fleet.decay, fleet.span, fleet.line_angle, fleet.is_dead_end, fleet.strength_scale, costs]
    parts += [np.nan_to_num(fleet.remaining, nan=-1.0), *([fleet.age, fleet.inspected_age] * any(fleet.decays))]
    return all((part == part[0]).all() for part in parts)


def _counts(fleet: Fleet) -> str:
    return f"By the column Count, {len(fleet):,} rows stand for {fleet.count.sum():,.0f} poles."


def _unread_bearings(fleet: Fleet) -> Indices:
    """Positions in the inventory."""
    table = fleet.inventory
    bearings = table.numbers("line_bearing")
    is_unread = (bearings < 0) | (bearings > 360)
    is_unread[[cell.position for cell in table.unreadable if cell.key == "line_bearing"]] = True
    return fleet.positions[is_unread[fleet.positions]]


def warnings(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    if (fleet.count > 1).any() and fleet.inventory.source not in ("", LISTED_ROWS):  # A heading may mean anything.
        yield f"{_counts(fleet)} If that column counts something else, import the file without it."
    if fleet.assumed:
        counts = ", ".join(f"{_name(key)} for {fleet.count[rows].sum():,.0f}" for key, rows in fleet.assumed.items())
        yield (
            f"Values are assumed for {count_assumed(fleet):,} of {fleet.count.sum():,.0f} poles: {counts}. The "
            "column Assumed gives each pole's. Check them before acting on a pole."
        )
    yield from builds.warnings(inputs, fleet)
    is_aimed = inputs.wind_direction == "rose" or any(storm.direction is not None for storm in inputs.survived_storms)
    if is_aimed and len(unread := _unread_bearings(fleet)):
        yield f"A Line bearing that is no number from 0 to 360 is taken as empty: {named_poles(fleet, unread)}."
    if are_alike(fleet):
        yield "The ranking rests wholly on assumptions: every pole is alike, so they keep the inventory's order."
    if fleet.idle_rules:
        rules = (inputs.framing_rules[place] for place in fleet.idle_rules)
        named = listed(f"{rule.column} equals {quoted(rule.equals or '')}" for rule in rules)
        yield f"These framing rules match no pole, or only poles that have a framing already: {named}."
    for kind, sentence in _DOUBTS.items():
        if kind in fleet.lines.doubts and len(rows := fleet.positions[fleet.lines.doubts[kind][fleet.positions]]):
            yield sentence.format(named_poles(fleet, rows))
    if (network := fleet.lines.network) is None:
        return
    if network.unknown_ids:
        yield (
            f"Spans names poles that are not in the inventory: {listed(network.unknown_ids)}. Such a span still loads "
            "the pole at its other end."
        )
    if len(network.unused_rows):
        numbers = listed(map(str, network.unused_rows.tolist()))
        yield f"These rows of Spans join a pole to itself, or name no known pole, and are left out: {numbers}."
    if len(network.loose_poles):
        yield (
            "A line that stops short of a pole, or forks between poles, is taken as one span of its whole length at: "
            f'{named_poles(fleet, network.loose_poles)}. If it is drawn beside a pole, raise "Lines meet poles within".'
        )
    if len(network.unlike_repeats):
        poles = named_poles(fleet, network.unlike_repeats)
        yield f"A span is listed at two lengths, and the longer is used, at: {poles}."


def method(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    if (fleet.count > 1).any():
        yield _counts(fleet)
    yield from builds.method(inputs, fleet)
    if (network := fleet.lines.network) is None:
        return
    yield (
        "A pole takes half of each of its spans from the table Spans, and its line angle from their bearings. A span "
        "or an angle in the pole's own row comes first, and an assumed one last. An end pole is a "
        "dead-end on the whole of its span, unless its row says otherwise."
        + f" Spans that are listed again, as for each phase, count once: {network.repeats:,}."
        * bool(network.repeats)
    )
    if network.is_snapped:
        yield Wording.of(
            lambda system: (
                f"A point of a line is at the nearest pole within {BRIEF_LENGTH.amount(inputs.snap_distance, system)}. "
                "Other points are passed through, and the span runs straight from pole to pole."
            )
        )
