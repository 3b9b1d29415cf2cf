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
    "usual_guy": "the usual guy",
    "diameters": "diameters",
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
    is_terminal: Mask  # A dead-end with one span.
    needs_guy: Mask  # The end of a line, whose row says neither that it is unguyed nor that it is a dead-end.
    is_tapped: Mask  # Its spans pull harder than the straightest two.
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
    inputs: FleetInputs, table: Dataset, guyed: Array, is_standing: Mask, has_tension: Mask, aside: SetAside
) -> Generator[None, None, Lines]:
    """`table` and `guyed` have the assumed flags. `has_tension` is whether each row's framing gives every wire's."""
    count, assume = len(table), assumptions(inputs.assume)
    span, angle, dead_end = table.numbers("span"), table.numbers("line_angle"), table.numbers("dead_end")
    bearing, is_dead_end, network = np.full(count, np.nan), dead_end == 1, None
    is_end = is_tapped = needs_guy = np.zeros(count, bool)
    doubts: dict[str, Mask] = {}
    assumed: dict[str, Mask] = {}
    fallback = assume.get("span", np.nan)
    if inputs.spans is not None:
        network = yield from trace(inputs, inputs.spans, is_standing)
        yield
        spans, is_unguyed = np.bincount(network.pole, minlength=count), guyed == 0
        is_end, is_open = spans == 1, np.isnan(dead_end)
        is_dead_end, needs_guy = is_dead_end | (is_end & is_open), is_end & is_open & ~is_unguyed
        # A dead-end takes the whole of its span, and a line that goes on is taken to go on alike.
        halves = np.where(is_end, 1.0, 0.5)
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
            "end_guy": needs_guy & np.isnan(guyed),
            "tap_guy": is_tapped,
            "balanced": doubts["taps"] & ~is_tapped,
            "dead_end": is_dead_end & is_open & ~needs_guy,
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
        assumed["no_guy"] = ((angle > 0) | is_dead_end) & ~is_tapped & np.isnan(guyed)
    return Lines(
        span=span,
        angle=angle,
        bearing=_bearings(table, bearing, is_sided=(angle > 0) | is_end),
        is_dead_end=is_dead_end,
        is_terminal=is_end & is_dead_end,
        needs_guy=needs_guy,
        is_tapped=is_tapped,
        assumed=assumed,
        network=network,
        doubts=doubts,
    )


def _bearings(table: Dataset, traced: Array, is_sided: Mask) -> Array:
    """A row's own comes first. The spans still say on which side of it an angle turns, or a line ends."""
    if "line_bearing" not in table.columns:
        return traced
    own = table.numbers("line_bearing")
    own = np.where((own >= 0) & (own <= 360), own, np.nan)
    is_reversed = is_sided & (np.cos(np.radians(own - traced)) < 0)
    return np.where(np.isnan(own), traced, (own + 180 * is_reversed) % 360)
