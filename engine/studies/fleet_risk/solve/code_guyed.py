"""A fleet's guyed poles under the NESC's loads, from a few spans and angles of each build that are solved in full."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.structures.general import LoadedPole, Settled
from engine.mechanics.structures.general.loads import Loader
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.weather.loads import Terrain
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet
from engine.studies.fleet_risk.solve.structures import assemblies_for

WINDS = np.radians(np.arange(90.0, 450.0, 15.0))
HALF_OF_WINDS = WINDS[: len(WINDS) // 2 + 1]  # Enough where the south of a structure mirrors its north.
NODES = 3  # Each way, in a cell of spans and angles.
WIDEST_SPANS, WIDEST_ANGLES = 4.0, 60.0  # Of a cell: the longest over the shortest, and degrees.
WIDEST_AT_DEAD_END = 15.0  # Degrees. Guys in line hold the pole sideways only as the angle opens.
MOST_HALVINGS = 4  # Of a cell in which some poles stand and pass, and others fall.
MAY_PASS = 1.25  # A node that is used no more than this may have a pole beside it that passes.
MAY_GOVERN = 0.8  # A use is interpolated if at any node it is this share of the worst.
LOAD_STEPS = (0.4, 0.7, 0.9, 1.0)
LAST_STEP = 0.01  # Of Newton's method, over the state. The error that it leaves is about its square.
POLES_PER_STEP = 2000


@dataclass(frozen=True)
class Rule:
    """One of the NESC's load cases."""

    on_pole: Storm | Design
    on_guys: Storm | Design
    strength: float  # The share of the pole's mean strength that it may use.


@dataclass(frozen=True)
class _Family:
    build: Build
    is_dead_end: bool
    rules: Sequence[Rule]
    terrain: Terrain


@dataclass(frozen=True)
class _Side:
    """One side of a cell: its bounds, and the span or the angle of each pole in it."""

    low: float
    high: float
    values: Array

    @property
    def is_exact(self) -> bool:
        """A few values are their own nodes."""
        return len(np.unique(self.values)) <= NODES

    def nodes(self) -> tuple[Array, Array]:
        """Where to solve, and each node's share in each value, by polynomial interpolation at Chebyshev points."""
        if self.is_exact:
            distinct, places = np.unique(self.values, return_inverse=True)
            return distinct, np.eye(len(distinct))[places]
        middle, reach, points = (self.low + self.high) / 2, (self.high - self.low) / 2, chebyshev.chebpts1(NODES)
        to_terms = np.linalg.inv(chebyshev.chebvander(points, NODES - 1))
        return middle + reach * points, chebyshev.chebvander((self.values - middle) / reach, NODES - 1) @ to_terms

    def halves(self, middle: float) -> tuple[tuple[_Side, Mask], ...]:
        is_low = self.values <= middle
        low, high = _Side(self.low, middle, self.values[is_low]), _Side(middle, self.high, self.values[~is_low])
        return (low, is_low), (high, ~is_low)

    def only(self, chosen: Mask) -> _Side:
        return _Side(self.low, self.high, self.values[chosen])


class GuyedCheck:
    """Builds of one framing have the same cells, so that they share their wires' tensions."""

    def __init__(self, inputs: StudyInputs, fleet: Fleet) -> None:
        self._inputs, self._fleet = inputs, fleet
        self._tensions: dict[tuple[object, ...], Array] = {}
        framings = np.array([build.framing for build in fleet.builds])[fleet.build]
        self._kind = np.where(fleet.is_guyed, 2 * framings + fleet.is_dead_end, -1)

    def uses(
        self, build: Build, poles: Indices, rules: Sequence[Rule], terrain: Terrain
    ) -> Generator[None, None, Array]:
        """For poles that are all dead-ends or none: a row of their utilisations, and one of their worst hardware's."""
        fleet, is_alike = self._fleet, self._kind == self._kind[poles[0]]
        family = _Family(build, bool(fleet.is_dead_end[poles[0]]), rules, terrain)
        spans, angles = (
            _Side(values[is_alike].min(), values[is_alike].max(), values[poles])
            for values in (fleet.span, fleet.line_angle * (not build.is_terminal))
        )
        return (yield from self._cell(family, spans, angles, MOST_HALVINGS))

    def _cell(self, family: _Family, spans: _Side, angles: _Side, halvings: int) -> Generator[None, None, Array]:
        widest = WIDEST_AT_DEAD_END if family.is_dead_end else WIDEST_ANGLES
        by_length = 0.0 if spans.is_exact else np.log(spans.high / spans.low) / np.log(WIDEST_SPANS)
        by_turn = 0.0 if angles.is_exact else (angles.high - angles.low) / widest
        if max(by_length, by_turn) <= 1:
            found, is_doubtful = yield from self._interpolate(family, spans, angles)
            is_few = len(spans.values) <= NODES**2  # Those are halved until each is a node.
            if not (is_doubtful and (halvings > 0 or is_few) and max(by_length, by_turn)):
                return found
            halvings -= 1
        if by_length > by_turn:
            cells = [(half, angles.only(own), own) for half, own in spans.halves(np.sqrt(spans.low * spans.high))]
        else:
            cells = [(spans.only(own), half, own) for half, own in angles.halves((angles.low + angles.high) / 2)]
        found = np.empty((2, len(spans.values)))
        for own_spans, own_angles, own in cells:
            if own.any():
                found[:, own] = yield from self._cell(family, own_spans, own_angles, halvings)
        return found

    def _interpolate(self, family: _Family, spans: _Side, angles: _Side) -> Generator[None, None, tuple[Array, bool]]:
        """Each wind's use of each part is smooth where the worst of them is not, so those are interpolated.

        No curve passes through a pole that falls, so beside one each pole takes its nearest node. That is doubtful
        if any node comes near passing.
        """
        (span_nodes, by_span), (angle_nodes, by_angle), rows = spans.nodes(), angles.nodes(), []
        for degrees in angle_nodes:
            rows.append((yield from self._solve(family, span_nodes, degrees)))
        tables = [np.concatenate(part) for part in zip(*rows, strict=True)]
        weights = (by_angle[:, :, None] * by_span[:, None, :]).reshape(len(by_span), -1)
        worst = np.array([table.max(axis=-1) for table in tables])
        if not np.isfinite(worst).all():
            return worst[:, weights.argmax(axis=-1)], bool(worst.max(axis=0).min() <= MAY_PASS)
        tables = [
            table[:, (table >= MAY_GOVERN * most[:, None]).any(axis=0)]
            for table, most in zip(tables, worst, strict=True)
        ]
        found = []
        for few in np.array_split(weights, len(weights) // POLES_PER_STEP + 1):
            yield
            found.append([(few @ table).max(axis=-1) for table in tables])
        return np.concatenate(found, axis=-1), False

    def _solve(self, family: _Family, spans: Array, degrees: float) -> Generator[None, None, list[Array]]:
        """The uses of the pole's sections, and those of its hardware. Each has a row for each span."""
        build, found = family.build, []
        by_span = [assemblies_for(self._inputs, build, span, degrees, family.is_dead_end) for span in spans]
        # A dead-end with its other span removed is the mirror image of the second arrangement.
        for arrangement, alike in enumerate(list(zip(*by_span, strict=True))[:2]):
            yield
            pole = LoadedPole(alike[0])  # A span's length changes only the loads.
            winds = WINDS if arrangement or build.is_terminal else HALF_OF_WINDS
            for place, rule in enumerate(family.rules):
                loadings, forces = [rule.on_pole] + [rule.on_guys] * (rule.on_guys != rule.on_pole), []
                height = pole.assembly.shaft.height if isinstance(rule.on_pole, Storm) else None
                for span, assembly in zip(spans, alike, strict=True):
                    yield
                    key = (build.framing, build.is_terminal, arrangement, place, height, span, degrees)
                    for loading in loadings:
                        loader = Loader(assembly, pole.points)
                        loads = loader.loads(loading, winds, family.terrain, (), self._tensions.get(key))
                        self._tensions[key] = loads.tensions
                        forces.append(loads.forces)
                found.append((yield from self._under(rule, pole, np.concatenate(forces), (len(spans), len(loadings)))))
        return [np.concatenate(part, axis=-1) for part in zip(*found, strict=True)]

    def _under(
        self, rule: Rule, pole: LoadedPole, forces: Array, shape: tuple[int, int]
    ) -> Generator[None, None, tuple[Array, Array]]:
        """As `pole-loading` checks it. The forces run by span, by factors (the pole's, then the guys') and by wind."""
        settled = yield from _settle(pole, forces, shape[0])
        yield
        response, assembly = pole.response(settled, self._inputs.second_order), pole.assembly
        allowed = rule.strength * assembly.shaft.strength_at(pole.points.cuts)
        ratings = [nesc.GUY_STRENGTH * guy.strand.rated_strength for guy in assembly.guys]
        ratings += [nesc.ANCHOR_STRENGTH * anchor.strength for anchor in assembly.anchors]
        on_hardware = np.hstack([response.guy_tensions, response.anchor_loads]) / ratings
        on_pole, on_guys = (
            _between_winds(uses.reshape(*shape, -1, uses.shape[-1])[:, factors])
            for uses, factors in ((response.stresses / allowed, 0), (on_hardware, -1))
        )
        stands = response.stands.reshape(shape[0], -1).all(axis=1, keepdims=True)
        return np.where(stands, on_pole, np.inf), np.where(stands, on_guys, np.inf)


def _between_winds(uses: Array) -> Array:
    """From uses by span, wind and part, a row for each span that also has those a third of a step to either side.

    Where a guy goes slack the pole's use has a narrow peak. A parabola through each wind and its neighbours finds it.
    """
    padded = np.pad(uses, ((0, 0), (1, 1), (0, 0)), "wrap" if uses.shape[1] == len(WINDS) else "reflect")
    before, after = padded[:, :-2], padded[:, 2:]
    sides = [(8 * uses + 2 * near - far) / 9 for near, far in ((before, after), (after, before))]
    return np.concatenate([uses, *sides], axis=1).reshape(len(uses), -1)


def _settle(pole: LoadedPole, forces: Array, spans: int) -> Generator[None, None, Settled]:
    """As `LoadedPole.settle`, without its slow search for the very load at which a pole falls.

    A set that first order gives no good start is raised in `LOAD_STEPS`. One fall condemns all the sets of its span.
    """
    attempt = partial(pole.attempt, is_second_order=True, last_step=LAST_STEP)
    states, stands = yield from pole.try_from_first_order(forces, LAST_STEP)
    if len(rows := np.flatnonzero(~stands)):
        # A stable shape that is far from first order's is no snap-through if the pole is still within its strength.
        again = yield from attempt(forces[rows], states[rows], np.ones(len(rows), bool))
        states[rows], stands[rows] = again.states, again.stands & (again.uses[:, 0] <= 1)
    rows, start, reached = np.flatnonzero(~stands), states[:0], 0.0
    for share in LOAD_STEPS:
        if len(rows):
            guess = start * share / reached if reached else None
            step = yield from attempt(share * forces[rows], guess, np.ones(len(rows), bool))
            span = rows * spans // len(forces)
            is_left = ~np.isin(span, span[~step.stands])
            rows, start, reached = rows[is_left], step.states[is_left], share
    states[rows], stands[rows] = start, True
    return pole.settled(forces, states, stands)
