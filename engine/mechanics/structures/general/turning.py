"""Finite rotation: the five terms of `shapes` at each node, and their derivatives by the rotation (α, β)."""

from __future__ import annotations

import math

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.structures.general.shapes import TERMS

STEEPEST = 3.0  # θ², a little past lying flat.


def _series() -> Array:
    """From powers of ρ = θ² to s, c, 2s', 2c', 4s" and 4c", where s = sin θ/θ, c = (1 - cos θ)/θ² and ' is d/dρ."""
    rows = [np.array([(-1) ** power / math.factorial(2 * power + first) for power in range(7)]) for first in (1, 2)]
    for _ in range(4):
        rows.append(np.append(2 * np.arange(1, 7) * rows[-2][1:], 0.0))
    return np.array(rows)


_SERIES = _series()


class Turning:
    """The nodes' rotations and the terms that they give. Arrays are (set, node)."""

    def __init__(self, east: Array, north: Array, is_finite: bool) -> None:
        self.east, self.north = east, north
        self.squares = east * east, east * north, north * north
        self.size = self.squares[0] + self.squares[2]
        if is_finite:
            powers = np.ones((_SERIES.shape[1], self.size.size))
            powers[1] = np.minimum(self.size, STEEPEST).ravel()
            for power in range(2, len(powers)):
                np.multiply(powers[power - 1], powers[1], out=powers[power])
            self.series = (_SERIES @ powers).reshape(-1, *east.shape)
        else:
            self.series = np.zeros((len(_SERIES), *east.shape))
            self.series[0] = 1.0

    def terms(self) -> Array:
        sine, cosine = self.series[:2]
        return np.concatenate([sine * self.east, sine * self.north, *(cosine * part for part in self.squares)], axis=1)

    def rates(self) -> Array:
        """(set × 2, term × node): each term's derivative by α, then by β."""
        sine, cosine, sine_rate, cosine_rate = self.series[:4]
        east, north, (first, mixed, second) = self.east, self.north, self.squares
        shared, by_first, by_second = sine_rate * mixed, cosine_rate * first, cosine_rate * second
        with_first, with_second = cosine + by_first, cosine + by_second
        by_east = sine + sine_rate * first, shared, (cosine + with_first) * east, with_first * north, by_second * east
        by_north = (
            shared,
            sine + sine_rate * second,
            by_first * north,
            with_second * east,
            (cosine + with_second) * north,
        )
        return np.concatenate([*by_east, *by_north], axis=1).reshape(2 * len(east), -1)

    def work_derivatives(self, works: Array) -> tuple[Array, Array]:
        """Of W = Σ works × terms at each node: (set × 2, node) by α and β, and (set × 3, node) by αα, αβ and ββ."""
        sine, cosine, sine_rate, cosine_rate, sine_curve, cosine_curve = self.series
        east, north, (first, mixed, second) = self.east, self.north, self.squares
        to_east, to_north, on_first, on_mixed, on_second = works.reshape(len(east), TERMS, -1).transpose(1, 0, 2).copy()
        on_first, on_second = 2 * on_first, 2 * on_second
        quadratic_east, quadratic_north = on_first * east + on_mixed * north, on_mixed * east + on_second * north
        linear, quadratic = to_east * east + to_north * north, (quadratic_east * east + quadratic_north * north) / 2
        rate, curve = sine_rate * linear + cosine_rate * quadratic, sine_curve * linear + cosine_curve * quadratic
        cross_east = sine_rate * to_east + cosine_rate * quadratic_east
        cross_north = sine_rate * to_north + cosine_rate * quadratic_north
        gradient = (
            sine * to_east + cosine * quadratic_east + rate * east,
            sine * to_north + cosine * quadratic_north + rate * north,
        )
        curvature = (
            cosine * on_first + rate + 2 * cross_east * east + curve * first,
            cosine * on_mixed + cross_east * north + cross_north * east + curve * mixed,
            cosine * on_second + rate + 2 * cross_north * north + curve * second,
        )
        nodes = east.shape[1]
        return np.concatenate(gradient, axis=1).reshape(-1, nodes), np.concatenate(curvature, axis=1).reshape(-1, nodes)
