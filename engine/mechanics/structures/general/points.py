"""Where an assembly's forces act on the unloaded pole, and the sections at which it is checked. Lengths are in m."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.mechanics.structures.assembly import Assembly

SEGMENTS = 32  # The pole's own wind and weight are lumped on these, which moves a deflection by under 0.05%.
DIGITS = 6  # Heights that agree to a micrometre are one level.


def heading(bearings: Array) -> Array:
    """The level unit vectors along bearings, with a last axis of east, north and up."""
    return np.stack([np.sin(bearings), np.cos(bearings), np.zeros_like(bearings)], axis=-1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Places:
    """Points that are carried by the pole, each on a rigid arm from its axis."""

    levels: Array  # Where each arm leaves the axis.
    arms: Array  # (point, 3).

    @property
    def positions(self) -> Array:
        return self.arms + self.levels[:, None] * (0.0, 0.0, 1.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Points:
    # The wires, the fittings, the given loads, each guy's own wind and weight, then the pole's segments.
    loaded: Places
    guy_ends: Places  # On the pole's face.
    chords: Array  # (guy, 3), from there to the anchor.
    segment_areas: Array  # That the wind sees, m².
    segment_weights: Array  # N.
    cuts: Array  # Rising from the groundline. Where something is attached there are two, just below and just above.
    is_above: Mask


def points_of(assembly: Assembly) -> Points:
    shaft, top = assembly.shaft, assembly.shaft.height
    attached = np.array(
        [
            *((wire.height, assembly.spans[wire.span].bearing + math.pi / 2, wire.offset) for wire in assembly.wires),
            *((item.height, item.bearing, item.offset) for item in assembly.fittings),
            *((load.height, load.bearing, load.offset) for load in assembly.loads),
            *((guy.height, 0.0, 0.0) for guy in assembly.guys),
        ],
        float,
    ).reshape(-1, 3)
    levels = np.minimum(attached[:, 0].round(DIGITS), top)
    levels[levels > top - 10.0**-DIGITS] = top
    arms = heading(attached[:, 1]) * attached[:, 2:]
    arms[:, 2] = attached[:, 0] - levels
    ends = np.array(sorted({*(np.arange(SEGMENTS) * (top / SEGMENTS)).round(DIGITS).tolist(), *levels.tolist(), top}))
    widths, lengths = shaft.diameter(ends), np.diff(ends)
    centres = ends[:-1] + lengths * (widths[:-1] + 2 * widths[1:]) / (3 * (widths[:-1] + widths[1:]))
    # Simpson's rule, which is exact for a cone.
    areas = shaft.area(ends)
    volumes = lengths * (areas[:-1] + 4 * shaft.area(ends[:-1] + lengths / 2) + areas[1:]) / 6
    above = sorted(set(levels.tolist()) - {top})
    order = np.argsort(np.concatenate([ends, above]), kind="stable")
    guy_ends, chords = _guy_lines(assembly, levels[len(levels) - len(assembly.guys) :])
    return Points(
        loaded=Places(levels=np.concatenate([levels, centres]), arms=np.vstack([arms, np.zeros((len(centres), 3))])),
        guy_ends=guy_ends,
        chords=chords,
        segment_areas=lengths * (widths[:-1] + widths[1:]) / 2,
        segment_weights=volumes * (shaft.stiffness.unit_weight if shaft.stiffness else 0.0),
        cuts=np.concatenate([ends, above])[order],
        is_above=order >= len(ends),
    )


def _guy_lines(assembly: Assembly, levels: Array) -> tuple[Places, Array]:
    """An anchor's lead is taped from the pole's face at the groundline."""
    anchors = [assembly.anchors[guy.anchor] for guy in assembly.guys]
    bearings, leads, heights = np.array([(item.bearing, item.lead, item.height) for item in anchors]).reshape(-1, 3).T
    outward = heading(bearings)
    ends = Places(levels=levels, arms=outward * assembly.shaft.diameter(levels)[:, None] / 2)
    places = outward * (leads + assembly.shaft.diameter_base / 2)[:, None] + heights[:, None] * (0.0, 0.0, 1.0)
    return ends, places - ends.positions
