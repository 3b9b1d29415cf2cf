"""Each pole's span, line angle and bearing: from its own row, else from the table of spans, else as assumed."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.studies.fleet_risk.inputs.assumed import assumptions
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.inventory import ADVICE
from engine.studies.fleet_risk.inputs.network import SHORTEST, Network, trace
from engine.studies.fleet_risk.inputs.set_aside import SetAside
from engine.tables.dataset import Dataset

STRAIGHT, SCATTER, SHARPEST = 0.1, 5.0, 179.0  # Degrees: rounding, what surveys' errors may make of a straight line.
MOST_COMPARED = 12  # Of a pole's spans, in looking for the two that are most nearly in line.
OVERRULED = 1.25  # The table's span over the row's own, past which a person should look.
BALANCED = 0.1  # Of one span's pull: the most that the other spans may leave over at a pole with no guy.
# What may be assumed of a pole besides a column's value, in the words of its row.
SUPPOSED = {
    "end_guy": "a guy holds the line's end",
    "tap_guy": "a guy holds the tap",
    "balanced": "balanced taps",
    "no_guy": "no guy",
    "no_dead_end": "no dead-end",
    "loose": "a span to where its line stops",
}


@dataclass(frozen=True)
class Lines:
    """Each array has a value for each row of the inventory."""

    span: Array  # m.
    angle: Array  # Degrees.
    bearing: Array
    is_dead_end: Mask
    assumed: Mapping[str, Mask]  # By the key of a column, or of `SUPPOSED`.
    network: Network | None = None
    doubts: Mapping[str, Mask] = field(default_factory=dict)  # The poles of each kind that the report must name.


def _straightest(network: Network, count: int) -> tuple[Array, Array]:
    """The angle between each pole's two spans that are most nearly in line, and the line's bearing through it."""
    pole, aim = network.pole, network.bearing
    angle, bearing = np.full(count, np.nan), np.full(count, np.nan)
    bearing[pole] = aim
    first: Indices = np.arange(len(pole))
    for gap in range(1, MOST_COMPARED):
        first = first[first + gap < len(pole)]
        first = first[pole[first] == pole[first + gap]]
        turns = (aim[first + gap] - aim[first]) % 360 - 180  # To the right, coming in along the first.
        np.fmin.at(angle, pole[first], np.abs(turns))
        is_best = np.abs(turns) == angle[pole[first]]
        bearing[pole[first[is_best]]] = (aim[first] + turns / 2 + 180 * (turns >= 0))[is_best] % 360
    return np.where(angle < STRAIGHT, 0.0, np.minimum(angle, SHARPEST)), bearing


def _is_lopsided(network: Network, spans: Indices, angle: Array) -> Mask:
    """Whether all a pole's spans pull harder than its straightest two, which pull with 2 sin(angle/2) of a span's."""
    aims = np.radians(network.bearing)
    pull = np.hypot(*(np.bincount(network.pole, part(aims), len(spans)) for part in (np.sin, np.cos)))
    return np.asarray((spans % 2 == 1) | (pull > 2 * np.sin(np.radians(angle) / 2) + BALANCED))


def lines_of(
    inputs: FleetInputs, table: Dataset, is_standing: Mask, has_tension: Mask, aside: SetAside
) -> Generator[None, None, Lines]:
    """`table` has the assumed flags filled in. `has_tension` is whether each row's framing gives every wire's."""
    count, assume = len(table), assumptions(inputs.assume)
    span, angle, dead_end = table.numbers("span"), table.numbers("line_angle"), table.numbers("dead_end")
    bearing, is_dead_end, network = np.full(count, np.nan), dead_end == 1, None
    doubts: dict[str, Mask] = {}
    assumed: dict[str, Mask] = {}
    fallback = assume.get("span", np.nan)
    if inputs.spans is not None:
        network = yield from trace(inputs, inputs.spans, is_standing)
        yield
        spans, is_unguyed = np.bincount(network.pole, minlength=count), table.numbers("guyed") == 0
        is_end, is_open = spans == 1, np.isnan(dead_end)
        is_dead_end = is_dead_end | (is_end & is_open & is_unguyed)
        doubts["ends"] = is_end & is_open & ~is_unguyed
        # A dead-end is solved with its span on both sides and on one, and a line that goes on is taken to go on alike.
        halves = np.where(is_end & ~doubts["ends"], 1.0, 0.5)
        traced = np.maximum(np.bincount(network.pole, network.length, count) * halves, SHORTEST)
        traced[spans == 0] = np.nan
        # One span of unknown length must not hide a long one beside it.
        guessed = np.where(np.isnan(network.length), fallback, network.length)
        fallback = np.maximum(fallback, np.bincount(network.pole, guessed, count) * halves)
        is_unsound = np.bincount(network.pole, np.isinf(network.length), count) > 0
        aside.add(np.isnan(span) & is_unsound, "span", "One in Spans is unreadable, or far too short or too long.")
        turned, bearing = _straightest(network, count)
        is_tapped = (spans > 2) & _is_lopsided(network, spans, turned)
        aside.add(is_tapped & is_unguyed, "guyed", "The pull of an unguyed tap is not modelled.")
        is_scatter = np.isnan(angle) & ~has_tension & (turned > 0) & (turned <= SCATTER)
        doubts |= {
            "taps": spans > 2,
            "unreached": spans == 0,
            "overruled": np.isfinite(traced) & (traced > OVERRULED * span),
            "straightened": is_scatter,
            "unaimed": (spans > 1) & np.isnan(angle) & np.isnan(turned) & ("line_angle" not in assume),
        }
        assumed = {
            "end_guy": doubts["ends"],
            "tap_guy": is_tapped,
            "balanced": doubts["taps"] & ~is_tapped,
            "dead_end": is_dead_end & is_open,
            "loose": np.isin(np.arange(count), network.loose_poles) & np.isnan(span),
        }
        span = np.where(np.isnan(span), traced, span)
        angle = np.where(np.isnan(angle), np.where(is_scatter, 0.0, turned), angle)
        angle = np.where(np.isnan(angle) & is_end, 0.0, angle)
    is_straight = doubts["straightened"] | doubts["unaimed"] if doubts else False
    assumed |= {"span": np.isnan(span), "line_angle": (np.isnan(angle) & ("line_angle" in assume)) | is_straight}
    span = np.where(np.isnan(span), fallback, span)
    aside.add(np.isnan(span), "span", f"It has none. {ADVICE['span']}")
    angle = np.where(np.isnan(angle), assume.get("line_angle", 0.0), angle)
    if network is not None or assume.keys() & {"line_angle", "dead_end"}:
        is_pulled = (
            ((angle > 0) | is_dead_end) & ~assumed.get("end_guy", np.False_) & ~assumed.get("tap_guy", np.False_)
        )
        assumed["no_guy"] = is_pulled & np.isnan(table.numbers("guyed"))
    return Lines(span, angle, bearing, is_dead_end, assumed, network, doubts)
