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
    return int(np.count_nonzero(np.any([*fleet.assumed.values()], axis=0)))


def are_alike(fleet: Fleet) -> bool:
    """Whether assumptions have left nothing to rank the poles by."""
    if len(fleet) < 2 or not fleet.assumed:
        return False
    costs = fleet.inventory.numbers("consequence", -1.0)[fleet.positions]
    parts = [fleet.build, fleet.decay, fleet.span, fleet.line_angle, fleet.is_dead_end, costs]
    parts += [np.nan_to_num(fleet.remaining, nan=-1.0), *([fleet.age, fleet.inspected_age] * any(fleet.decays))]
    return all((part == part[0]).all() for part in parts)


def _poles(fleet: Fleet, rows: Indices) -> str:
    """`rows` are positions in the inventory."""
    return listed(fleet.inventory.columns["pole_id"][rows[:5]]) + f"; and {len(rows) - 5:,} more" * (len(rows) > 5)


def warnings(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    if fleet.assumed:
        counts = ", ".join(f"{_name(key)} for {np.count_nonzero(rows):,}" for key, rows in fleet.assumed.items())
        yield (
            f"Values are assumed for {count_assumed(fleet):,} of {len(fleet):,} poles: {counts}. The column Assumed "
            "gives each pole's. Check them before acting on a pole."
        )
    if are_alike(fleet):
        yield "The ranking rests wholly on assumptions: every pole is alike, so they keep the inventory's order."
    if fleet.idle_rules:
        rules = (inputs.framing_rules[place] for place in fleet.idle_rules)
        named = listed(f"{rule.column} equals {quoted(rule.equals or '')}" for rule in rules)
        yield f"These framing rules match no pole, or only poles that have a framing already: {named}."
    for kind, sentence in _DOUBTS.items():
        if kind in fleet.lines.doubts and len(rows := fleet.positions[fleet.lines.doubts[kind][fleet.positions]]):
            yield sentence.format(_poles(fleet, rows))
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
            f'{_poles(fleet, network.loose_poles)}. If it is drawn beside a pole, raise "Lines meet poles within".'
        )
    if len(network.unlike_repeats):
        yield f"A span is listed at two lengths, and the longer is used, at: {_poles(fleet, network.unlike_repeats)}."


def method(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    if (network := fleet.lines.network) is None:
        return
    yield (
        "A pole takes half of each of its spans from the table Spans, and its line angle from their bearings. A span "
        "or an angle in the pole's own row comes first, and an assumed one last. An end pole with no guy is a "
        "dead-end, unless its row says otherwise."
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
