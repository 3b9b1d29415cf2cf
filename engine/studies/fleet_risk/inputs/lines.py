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


@dataclass(frozen=True)
class Lines:
    """Each array has a value for each row of the inventory."""

    span: Array  # m.
    angle: Array  # Degrees.
    bearing: Array
    is_dead_end: Mask
    assumed: Mapping[str, Mask]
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


def lines_of(
    inputs: FleetInputs, table: Dataset, is_standing: Mask, has_tension: Mask, aside: SetAside
) -> Generator[None, None, Lines]:
    """`table` has the assumed flags filled in. `has_tension` is whether each row's framing gives every wire's."""
    count, assume = len(table), assumptions(inputs.assume)
    span, angle, dead_end = table.numbers("span"), table.numbers("line_angle"), table.numbers("dead_end")
    bearing, is_dead_end, network = np.full(count, np.nan), dead_end == 1, None
    doubts: dict[str, Mask] = {}
    assumed: dict[str, Mask] = {}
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
        aside.add(
            np.isnan(span) & np.isinf(traced), "span", "One in Spans is unreadable, or far too short or too long."
        )
        aside.add((spans > 2) & (spans % 2 == 1) & is_unguyed, "guyed", "The pull of an unguyed tap is not modelled.")
        turned, bearing = _straightest(network, count)
        is_scatter = np.isnan(angle) & ~has_tension & (turned > 0) & (turned <= SCATTER)
        doubts |= {
            "taps": spans > 2,
            "unreached": spans == 0,
            "overruled": np.isfinite(traced) & (traced > OVERRULED * span),
            "straightened": is_scatter,
            "unaimed": (spans > 1) & np.isnan(angle) & np.isnan(turned) & ("line_angle" not in assume),
        }
        span = np.where(np.isnan(span), traced, span)
        angle = np.where(np.isnan(angle), np.where(is_scatter, 0.0, turned), angle)
        angle = np.where(np.isnan(angle) & is_end, 0.0, angle)
        if "guyed" not in assume:
            assumed["guyed"] = doubts["ends"] | doubts["taps"] & ~is_unguyed
    is_straight = doubts["straightened"] | doubts["unaimed"] if doubts else False
    assumed |= {"span": np.isnan(span), "line_angle": (np.isnan(angle) & ("line_angle" in assume)) | is_straight}
    span = np.where(np.isnan(span), assume.get("span", np.nan), span)
    aside.add(np.isnan(span), "span", f"It has none. {ADVICE['span']}")
    angle = np.where(np.isnan(angle), assume.get("line_angle", 0.0), angle)
    return Lines(span, angle, bearing, is_dead_end, assumed, network, doubts)
