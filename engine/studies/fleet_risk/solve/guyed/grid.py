"""Where a family of guyed poles is solved, and how each of its poles is made up from those nodes.

A place is a row of the girth in m (1 if it was not measured), the span in m and the line angle in degrees.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.interpolate import make_interp_spline

from engine.basics.arrays import Array, Indices

SHAFT_COST = 6  # Each girth is solved apart, at the cost of about so many more nodes.


@dataclass(frozen=True)
class _Axis:
    """Nodes are evenly spaced in a measure, in which the loads change about as fast all along the axis."""

    measure: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    step: float

    def nodes(self, values: Array) -> Array:
        """The values themselves, if they are as few."""
        distinct = np.unique(values)
        ends = self.measure(distinct[[0, -1]])
        steps = (ends[1] - ends[0]) / self.step
        count = 2 if steps < 0.1 else max(math.ceil(steps) + 1, 3 if steps < 0.7 else 4)
        return distinct if len(distinct) <= count else self.inverse(np.linspace(ends[0], ends[1], count))

    def weights(self, nodes: Array, values: Array) -> Array:
        """(value, node), of a cubic spline."""
        if len(nodes) == 1:
            return np.ones((len(values), 1))
        spline = make_interp_spline(self.measure(nodes), np.eye(len(nodes)), k=min(len(nodes) - 1, 3))
        return np.asarray(spline(self.measure(values)))


AXES = (
    _Axis(np.log, np.exp, step=0.1),
    _Axis(lambda span: np.log(span + 60), lambda measure: np.exp(measure) - 60, step=0.23),
    _Axis(lambda degrees: np.log(degrees + 1.5), lambda measure: np.maximum(np.exp(measure) - 1.5, 0.0), step=0.285),
)


@dataclass(frozen=True)
class Grid:
    nodes: Array  # Places.
    lines: tuple[Array, ...] | None  # The nodes along each axis. None if every pole is a node.

    @classmethod
    def over(cls, places: Array) -> Grid:
        """Whichever takes less work: nodes that span these places, or the places themselves."""
        lines = tuple(axis.nodes(values) for axis, values in zip(AXES, places.T, strict=True))
        spanning = np.array(list(product(*lines)))
        ordered = places[np.lexsort(places.T)]
        own = ordered[np.append(True, np.diff(ordered, axis=0).any(axis=1))]
        return cls(own, None) if _cost(own) <= _cost(spanning) else cls(spanning, lines)

    def weights(self, places: Array) -> Array:
        """(place, node), for places among those that it was made over."""
        if self.lines is None:
            return np.all(places[:, None] == self.nodes, axis=-1).astype(float)
        each = (axis.weights(*own) for axis, *own in zip(AXES, self.lines, places.T, strict=True))
        return np.einsum("pg,ps,pa->pgsa", *each).reshape(len(places), -1)

    @property
    def cost(self) -> int:
        return _cost(self.nodes)

    def thinned(self, most: tuple[int, ...]) -> tuple[Indices, Grid]:
        """With at most so many of its nodes along each axis, and the places of those among all."""
        assert self.lines is not None
        lines = tuple(
            line[np.linspace(0, len(line) - 1, min(len(line), count)).round().astype(int)]
            for line, count in zip(self.lines, most, strict=True)
        )
        nodes = np.array(list(product(*lines)))
        return np.all(nodes[:, None] == self.nodes, axis=-1).argmax(axis=1), Grid(nodes, lines)


def _cost(nodes: Array) -> int:
    return len(nodes) + SHAFT_COST * len(np.unique(nodes[:, 0]))
