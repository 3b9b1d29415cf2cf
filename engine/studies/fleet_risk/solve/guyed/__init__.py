"""The loads on a fleet's guyed poles, from a few solutions of each family by the general solver.

A family's poles differ only in span, line angle and measured girth.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.mirror import Mirror, mirror_of
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril, Site
from engine.models.risk.structure import is_whole, load_around, part_covs
from engine.probability.risk.directions import COARSE, FINE, LARGEST_RESERVE, Around
from engine.probability.risk.scatter import log_deviation
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet
from engine.studies.fleet_risk.solve.guyed.care import Stakes
from engine.studies.fleet_risk.solve.guyed.grid import SHAFT_COST, Grid
from engine.studies.fleet_risk.solve.guyed.kin import FEWEST_NODES, WORK_LEFT, Pattern, patterns, stiffness_of
from engine.studies.fleet_risk.solve.guyed.solved import SHARES, Solved, Solver
from engine.studies.fleet_risk.solve.structures import assemblies_for, cov_for, replacement_for, shaft_for

BYTES_KEPT = 400e6
# Directions times assemblies, of a family and of the fleet. Few nodes are solved in more than `COARSE` directions.
MOST_WINDS, ALL_WINDS = 750, 4000
LIGHT_GUST = 23.0  # m/s.
CALIBRATED_FACTOR = 2.5  # The greatest model factor that a record of breaks is likely to find.
USUAL_GUST, USUAL_ICE = 60.0, 0.1  # m/s and m. Limits are interpolated as 1/(limit + this), which 0 and ∞ do not upset.
NEAR_WEIGHT, DEEPEST_DIP = 0.02, 0.99

_Family = tuple[Build, bool]  # With a girth of 1 if it was measured, and whether it is a dead-end.


@dataclass(frozen=True)
class _Table:
    grid: Grid
    solved: list[Solved]  # For each peril.
    part_covs: tuple[float, ...]

    @property
    def size(self) -> int:
        return sum(own.uses.nbytes for own in self.solved)


@dataclass
class _Kin:
    """Families that share a grid, as `kin` describes."""

    grid: Grid
    stiffness: dict[_Family, float]  # Rising.
    stakes: Stakes
    patterns: list[Pattern] | None = None


class GuyedLoads:
    """Every `Around` is before a pole's own `strength_scale`."""

    def __init__(self, inputs: StudyInputs, fleet: Fleet, perils: Sequence[Peril]) -> None:
        self._inputs, self._fleet, self._perils = inputs, fleet, perils
        self._terrain = Terrain(inputs.exposure, inputs.gust_method, inputs.topographic_factor)
        self._tables: OrderedDict[_Family, _Table] = OrderedDict()
        self._members: dict[_Family, list[tuple[Indices, Build]]] = {}
        self._kin: dict[_Family, _Kin | None] = {}

    def around(self, poles: Indices, is_new: bool = False) -> Generator[None, None, list[Around]]:
        """For each peril, of a few hundred poles of one build that are all dead-ends or all not."""
        build = self._build_of(int(poles[0]), is_new)
        table = yield from self._table(_family(build, bool(self._fleet.is_dead_end[poles[0]])))
        weights, found = table.grid.weights(self._places(poles, build)), []
        for peril, solved in zip(self._perils, table.solved, strict=True):
            found.append((yield from _interpolated(table, weights, solved, peril)))
        return found

    def exact(
        self, pole: int, perils: Sequence[Peril], is_new: bool = False, directions: int = FINE
    ) -> Generator[None, None, list[Around]]:
        """One pole solved on its own, as a `pole-risk` study solves it."""
        inputs, assemblies, found = self._inputs, self._own_assemblies(pole, is_new), []
        for peril in perils:
            work = load_around(
                assemblies,
                self._terrain,
                peril,
                is_second_order=inputs.second_order,
                guy_cov=inputs.guy_cov,
                anchor_cov=inputs.anchor_cov,
                directions=directions,
            )
            found.append((yield from work))
        return found

    def guy_count(self, pole: int) -> int:
        """Its parts are so many guys, and then its anchors."""
        return len(self._own_assemblies(pole, is_new=False)[0].guys)

    def _own_assemblies(self, pole: int, is_new: bool) -> tuple[Assembly, ...]:
        build = self._build_of(pole, is_new)
        return self._assemblies(_family(build, bool(self._fleet.is_dead_end[pole])), *self._places([pole], build))

    def _build_of(self, pole: int, is_new: bool) -> Build:
        build = self._fleet.builds[self._fleet.build[pole]]
        return replacement_for(self._inputs, build) if is_new else build

    def _places(self, poles: Indices | list[int], build: Build) -> Array:
        angles = self._fleet.line_angle[poles] * (not build.is_terminal)
        return np.column_stack([np.full(len(poles), build.girth or 1.0), self._fleet.span[poles], angles])

    def _assemblies(self, family: _Family, place: Array) -> tuple[Assembly, ...]:
        (build, is_dead_end), (girth, span, degrees) = family, place.tolist()
        return assemblies_for(self._inputs, replace(build, girth=build.girth and girth), span, degrees, is_dead_end)

    def _gather(self) -> Generator[None, None, None]:
        """A family's members are the poles that are of it, and those whose replacements would be."""
        fleet = self._fleet
        members: dict[_Family, list[tuple[Indices, Build]]] = {}
        guyed = np.flatnonzero(fleet.is_guyed)
        kinds = (2 * fleet.build[guyed] + fleet.is_dead_end[guyed]).astype(np.min_scalar_type(2 * len(fleet.builds)))
        yield
        order = np.argsort(kinds, kind="stable")
        for poles in np.split(guyed[order], np.flatnonzero(np.diff(kinds[order])) + 1):
            yield
            for build in {self._build_of(poles[0], is_new) for is_new in (False, True)}:
                members.setdefault(_family(build, bool(fleet.is_dead_end[poles[0]])), []).append((poles, build))
        self._members = members

    def _table(self, family: _Family) -> Generator[None, None, _Table]:
        if family not in self._tables:
            self._tables[family] = yield from self._solve(family)
            while len(self._tables) > 1 and sum(table.size for table in self._tables.values()) > BYTES_KEPT:
                self._tables.popitem(last=False)
        self._tables.move_to_end(family)
        return self._tables[family]

    def _stakes(self, families: Sequence[_Family]) -> Stakes:
        inputs, shares = self._inputs, Site(self._inputs, self._perils).compass.shares or (1.0,)
        scale = max(self._fleet.strength_scale[poles].max() for own in families for poles, _ in self._members[own])
        factor = CALIBRATED_FACTOR if inputs.break_record else inputs.model_factor
        cov = min(*(cov_for(inputs, build) for build, _ in families), inputs.guy_cov, inputs.anchor_cov)
        return Stakes(
            strength=max(factor, 1.0) * max(float(scale), 1.0),
            spread=max(float(np.hypot(log_deviation(cov), log_deviation(inputs.load_cov))), 0.01),
            evenness=min(shares) / max(shares),
        )

    def _grid(self, families: Iterable[_Family]) -> Generator[None, None, Grid]:
        yield
        return Grid.over(np.concatenate([self._places(*own) for family in families for own in self._members[family]]))

    def _kin_of(self, family: _Family) -> Generator[None, None, _Kin | None]:
        """None if the family is better solved on its own."""
        if (key := _kin_key(family)) not in self._kin:
            families, kin, apart = [other for other in self._members if _kin_key(other) == key], None, 0
            grid = yield from self._grid(families)
            if len(families) > 2 and grid.lines is not None and len(grid.nodes) >= FEWEST_NODES:
                for other in families:
                    apart += (yield from self._grid([other])).cost
                if 2 * grid.cost + (len(families) - 2) * (SHAFT_COST + WORK_LEFT * len(grid.nodes)) < apart:
                    stiffness = {other: stiffness_of(shaft_for(self._inputs, other[0])) for other in families}
                    kin = _Kin(grid, dict(sorted(stiffness.items(), key=lambda item: item[1])), self._stakes(families))
            self._kin[key] = kin
        return self._kin[key]

    def _solver(self, mirrors: Sequence[Mirror], stakes: Stakes) -> Solver:
        order = self._inputs.second_order
        return Solver(terrain=self._terrain, perils=self._perils, mirrors=mirrors, is_second_order=order, stakes=stakes)

    def _solve(self, family: _Family) -> Generator[None, None, _Table]:
        if not self._members:
            yield from self._gather()
        if (kin := (yield from self._kin_of(family))) is None:
            return (yield from self._solve_whole(family, (yield from self._grid([family])), self._stakes([family])))
        softest, *_, stiffest = kin.stiffness
        if family in (softest, stiffest):
            return (yield from self._solve_whole(family, kin.grid, kin.stakes))
        low, high = (yield from self._table(softest)), (yield from self._table(stiffest))
        if kin.patterns is None:
            kin.patterns = yield from patterns(kin.grid, low.solved, high.solved, self._perils, kin.stakes)
        wanted, structures = [pattern.wanted for pattern in kin.patterns], []
        for place, is_wanted in zip(kin.grid.nodes, np.hstack(wanted).sum(axis=1), strict=True):
            yield
            structures.append(self._assemblies(family, place) if is_wanted else ())
        solver, solved = self._solver([own.mirror for own in low.solved], kin.stakes), []
        partly = yield from solver.solve(structures, wanted)
        share = float(np.interp(kin.stiffness[family], (kin.stiffness[softest], kin.stiffness[stiffest]), (0, 1)))
        for pattern, own, soft, stiff in zip(kin.patterns, partly, low.solved, high.solved, strict=True):
            yield
            solved.append(pattern.between(own, soft, stiff, share))
        return replace(low, solved=solved)

    def _solve_whole(self, family: _Family, grid: Grid, stakes: Stakes) -> Generator[None, None, _Table]:
        inputs, structures, mirrors = self._inputs, [], {}
        for place in grid.nodes:
            yield
            structures.append(self._assemblies(family, place))
        directions, first = self._directions(grid, each=len(structures[0])), structures[0][0]
        for count in set(directions):
            yield
            own = {mirror_of(assemblies, count) for assemblies in structures}
            mirrors[count] = own.pop() if len(own) == 1 else Mirror.none(first, count)
        solved = yield from self._solver([mirrors[count] for count in directions], stakes).solve(structures)
        return _Table(grid, solved, part_covs(first, inputs.guy_cov, inputs.anchor_cov))

    def _directions(self, grid: Grid, each: int) -> list[int]:
        """For each peril, where `each` node has so many assemblies."""
        winds = min(MOST_WINDS, ALL_WINDS // len(self._members))
        usual = int(np.clip(winds // (len(grid.nodes) * each * COARSE) * COARSE, COARSE, FINE))
        is_straight_end, found = each > 1 and not grid.nodes[:, 2].any(), []
        for peril in self._perils:
            if peril.with_ice and peril.with_ice.gust <= LIGHT_GUST and is_whole(peril):
                # The pull of iced wires on a straight dead-end far outweighs a light wind.
                found.append(usual // 2 if is_straight_end else usual)
            else:  # A square wind is taken from the worst side alone, which is narrow but for those dead-ends.
                is_narrow = self._inputs.wind_direction == "square" and not is_straight_end
                found.append(max(usual, 2 * COARSE) if is_narrow else usual)
        return found


def _kin_key(family: _Family) -> _Family:
    """Wood by class may differ in its species and its class."""
    build, is_dead_end = family
    return family if build.girth or build.rated else (replace(build, species="", pole_class=""), is_dead_end)


def _family(build: Build, is_dead_end: bool) -> _Family:
    return replace(build, girth=build.girth and 1.0), is_dead_end


def _interpolated(table: _Table, weights: Array, solved: Solved, peril: Peril) -> Generator[None, None, Around]:
    usual, last = USUAL_ICE if peril.with_ice else USUAL_GUST, peril.levels[-1]
    limits = 1 / np.maximum(weights @ (1 / (solved.limits + usual)), 1 / (last + usual)) - usual
    # A spline dips beside a leap, and a limit that is too low would invent failures.
    is_near = (weights > weights.max(axis=1, keepdims=True) * NEAR_WEIGHT)[..., None]
    limits = np.maximum(limits, DEEPEST_DIP * np.where(is_near, solved.limits, np.inf).min(axis=1))
    limits[limits < 1e-9] = 0.0
    mixes = weights.astype(np.float32)
    rescale = None if solved.scales is None else _Rescale(np.exp(weights @ np.log(solved.scales)), peril.levels)
    uses: Array = np.empty((solved.uses.shape[1], *limits.shape, len(peril.levels)), mixes.dtype)
    for part, found in enumerate(uses):
        yield
        own = (mixes @ solved.uses[:, part].reshape(len(solved.uses), -1)).reshape(*limits.shape, -1)
        np.maximum(rescale(own) if rescale else own, 0, out=found)
    parts, sides = solved.mirror.sources
    return Around(
        reserves=1 / np.maximum(uses[0], 1 / LARGEST_RESERVE),
        limits=np.where(limits < 0.99 * last, limits, np.inf),
        parts=uses[1:],
        part_covs=table.part_covs,
        folding=sides,
        images=parts[1:] - 1,
    )


class _Rescale:
    """From uses at `SHARES` of each scale to uses at the levels. Past the last share they grow as the level does."""

    def __init__(self, scales: Array, levels: Array) -> None:
        count = len(SHARES)
        shares = levels.astype(np.float32) / (scales * SHARES[-1]).astype(np.float32)[..., None]
        squares = np.minimum(shares, 1) * (count - 1) ** 2
        below = np.minimum(np.floor(np.sqrt(squares)), count - 2)
        self._growth, self._part = np.maximum(shares, 1), (squares - below * below) / (2 * below + 1)
        self._at = below.astype(np.intp) + count * np.arange(scales.size).reshape(*scales.shape, 1)

    def __call__(self, uses: Singles) -> Singles:
        low, high = uses.take(self._at), uses.ravel()[1:].take(self._at)
        return (low + self._part * (high - low)) * self._growth
