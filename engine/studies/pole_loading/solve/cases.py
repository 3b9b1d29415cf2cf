"""One load case on one pole, in each of its winds."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.poles.foundation import overturning_moment
from engine.mechanics.structures.general import LoadedPole, Loads, Response, Settled
from engine.mechanics.structures.general.points import heading
from engine.mechanics.weather.loadings import Design
from engine.studies.pole_loading.inputs import LoadCase, StudyInputs
from engine.studies.pole_loading.solve.results import FOUNDATION, POLE, CaseResult, Part, Profile, Shares, Standing, Use

WIND_STEP = 5  # Degrees.
MOST_WIRES_AT_ONCE = 3000  # Times the winds.
TIE = 1e-9  # Of two winds that are equally bad, the first is named, on any computer.


def has_wind(case: LoadCase) -> bool:
    loading = case.on_pole
    return bool(np.any(loading.weather.wind_pressure if isinstance(loading, Design) else loading.gust))


def winds_of(case: LoadCase) -> Array:
    if case.wind_from is None and has_wind(case):
        return np.radians(np.arange(0.0, 360.0, WIND_STEP))
    return np.array([case.wind_from or 0.0])


@dataclass(frozen=True, eq=False, kw_only=True)
class Solved:
    """A case under the pole's factors, and under the guys'. The two are one where the factors are the same."""

    case: LoadCase
    winds: Array
    loads: Loads
    settled: tuple[Settled, Settled]
    responses: tuple[Response, Response]

    @property
    def fallen_wind(self) -> int | None:
        fallen = np.flatnonzero(~(self.responses[0].stands & self.responses[1].stands))
        return int(fallen[len(fallen) // 2]) if len(fallen) else None


class Checker:
    def __init__(self, inputs: StudyInputs) -> None:
        self._inputs, self.assembly = inputs, inputs.assembly
        self._pole = LoadedPole(self.assembly)
        shaft, cuts = self.assembly.shaft, self._pole.points.cuts
        # A capacity says nothing of the section, so a stress would mean nothing: it is turned back into a moment.
        self._scale = shaft.section_modulus(cuts) if inputs.strength_as == "capacity" else np.ones(len(cuts))
        self._strengths = shaft.strength_at(cuts) * self._scale

    def solve(self, case: LoadCase, winds: Array, tensions: Array | None = None) -> Generator[None, None, Solved]:
        pole, settled, responses = self._pole, [], []
        if tensions is None and len(winds) * len(self.assembly.wires) > MOST_WIRES_AT_ONCE:
            tensions = yield from self._tensions(case, winds)
        loads = pole.loads(case.on_pole, winds, case.terrain, case.removed, tensions)
        sets = [loads]
        if self.assembly.guys and case.on_guys != case.on_pole:
            sets.append(pole.loads(case.on_guys, winds, case.terrain, case.removed, loads.tensions))
        for own in sets:
            yield
            settled.append((yield from pole.settle(own.forces)))
            yield
            responses.append(pole.response(settled[-1], self._inputs.second_order))
            if not responses[-1].stands.all():
                break
        return Solved(
            case=case,
            winds=winds,
            loads=loads,
            settled=(settled[0], settled[-1]),
            responses=(responses[0], responses[-1]),
        )

    def _tensions(self, case: LoadCase, winds: Array) -> Generator[None, None, Array]:
        """A few winds at a time, so that a pole with many wires can be cancelled."""
        parts = []
        for few in np.array_split(winds, len(winds) * len(self.assembly.wires) // MOST_WIRES_AT_ONCE + 1):
            parts.append(self._pole.loads(case.on_pole, few, case.terrain, case.removed).tensions)
            yield
        return np.concatenate(parts)

    def uses(self, solved: Solved) -> tuple[Use, ...]:
        """Empty if it does not stand."""
        return tuple(self._uses(solved, *solved.responses)) if solved.fallen_wind is None else ()

    def result(self, case: LoadCase) -> Generator[None, None, tuple[CaseResult, Array]]:
        """With the wires' tensions in each wind, which no change to the pole or its guys alters."""
        solved = yield from self.solve(case, winds_of(case))
        fallen = solved.fallen_wind
        yield
        factor = yield from self._pole.stability_factor(solved.settled[0 if fallen is None else 1])
        found = CaseResult(
            winds=solved.winds,
            has_wind=has_wind(case),
            standing=self._standing(solved) if fallen is None else None,
            fallen_wind=fallen,
            stability_factor=factor,
            tensions=solved.loads.tensions.max(axis=0),
            pull=self._pull(solved),
        )
        return found, solved.loads.tensions

    def _uses(self, solved: Solved, on_pole: Response, on_guys: Response) -> Iterator[Use]:
        case, assembly, inputs = solved.case, self.assembly, self._inputs
        loads, allowed = on_pole.stresses * self._scale, self._strengths * case.pole_strength
        by_wind = (loads / allowed).max(axis=1)
        wind = _worst(by_wind)
        cut = int((loads[wind] / allowed).argmax())
        yield Use(
            part=POLE,
            load=float(loads[wind, cut]),
            allowed=float(allowed[cut]),
            wind=wind,
            height=float(self._pole.points.cuts[cut]),
            by_wind=by_wind,
        )
        if inputs.soil and inputs.embedment:
            yield _use(FOUNDATION, on_pole.moments[:, 0], overturning_moment(*inputs.embedment, inputs.soil), 0.0)
        figures = [(False, on_guys.guy_tensions, on_guys.anchor_loads)]
        if case.is_strut_checked and assembly.guys:
            tensions = self._pole.strut_tensions(solved.settled[1].forces)
            figures.append((True, tensions, self._on_anchors(tensions)))
        for is_strut, tensions, pulls in figures:
            for place, guy in enumerate(assembly.guys):
                strength = guy.strand.rated_strength * case.guy_strength
                yield _use(Part("guy", place, is_strut), tensions[:, place], strength, guy.height)
            for place, anchor in enumerate(assembly.anchors):
                strength = anchor.strength * case.anchor_strength
                yield _use(Part("anchor", place, is_strut), pulls[:, place], strength, None)

    def _on_anchors(self, tensions: Array) -> Array:
        """(wind, anchor): the vector sum of its guys, on the unbent pole."""
        chords, assembly = self._pole.points.chords, self.assembly
        is_held = np.equal.outer([guy.anchor for guy in assembly.guys], np.arange(len(assembly.anchors)))
        directions = chords / np.linalg.norm(chords, axis=-1, keepdims=True)
        return np.linalg.norm(np.einsum("wg,gi,ga->wai", tensions, directions, is_held.astype(float)), axis=-1)

    def _standing(self, solved: Solved) -> Standing:
        response, uses, in_second_order = solved.responses[0], self.uses(solved), None
        if not self._inputs.second_order and self.assembly.shaft.stiffness:
            on_pole, on_guys = (self._pole.response(settled, True) for settled in solved.settled)
            in_second_order = max(use.utilisation for use in self._uses(solved, on_pole, on_guys))
        axials, wind = response.axials[:, 0], uses[0].wind
        return Standing(
            uses=uses,
            moment=float(response.moments[:, 0].max()),
            shear=float(response.shear.max()),
            axial=float(axials[np.abs(axials).argmax()]),
            least_axial=float(axials.min()),
            torque=float(response.torque.max()),
            tip_deflection=float(response.tip_deflection.max()),
            profile=Profile(
                heights=self._pole.points.cuts,
                loads=response.stresses[wind] * self._scale,
                allowed=self._strengths * solved.case.pole_strength,
                deflections=response.deflections[wind].copy(),
            ),
            shares=self._shares(solved),
            wire_forces=self._wire_forces(solved.loads.forces),
            in_second_order=in_second_order,
        )

    def _shares(self, solved: Solved) -> Shares:
        assembly, response = self.assembly, solved.responses[0]
        wind = _worst(response.moments[:, 0])
        whole = response.tipping[wind].sum(axis=0)
        moments = response.tipping[wind] @ (whole / (np.hypot(*whole) or 1.0))
        counts = len(assembly.wires), len(assembly.fittings), len(assembly.loads), len(assembly.guys)
        ends = [*np.cumsum(counts), len(moments) - len(assembly.guys)]
        wires, equipment, loads, on_guys, pole, pulls = np.split(moments, ends)
        return Shares(
            wind=wind,
            wires=np.bincount(np.array(self._inputs.wire_rows, int), wires, len(self._inputs.wires)).astype(float),
            equipment=equipment,
            loads=loads,
            guys=on_guys + pulls,
            pole=float(pole.sum()),
            allowed=float(assembly.shaft.capacities(0.0)) * solved.case.pole_strength,
        )

    def _wire_bearings(self) -> Array:
        return np.array([self.assembly.spans[wire.span].bearing for wire in self.assembly.wires], float)

    def _wire_forces(self, forces: Array) -> Array:
        bearings = self._wire_bearings()
        forces = forces[:, : len(bearings)]
        along, across = ((forces * heading(way)).sum(axis=-1) for way in (bearings, bearings + np.pi / 2))
        parts = np.stack([along, np.abs(across), -forces[..., 2]], axis=-1)
        return np.take_along_axis(parts, np.abs(parts).argmax(axis=0)[None], axis=0)[0]

    def _pull(self, solved: Solved) -> Array:
        assembly = self.assembly
        tensions = solved.loads.tensions.mean(axis=0) * solved.case.on_pole.factors.tension
        moments = tensions * [wire.height for wire in assembly.wires] @ heading(self._wire_bearings())[:, :2]
        return moments + sum(load.height * np.array([load.east, load.north]) for load in assembly.loads)


def _worst(values: Array) -> int:
    return int((values >= values.max() * (1 - TIE)).argmax())


def _use(part: Part, loads: Array, allowed: float, height: float | None) -> Use:
    wind = _worst(loads)
    return Use(part=part, load=float(loads[wind]), allowed=allowed, wind=wind, height=height, by_wind=loads / allowed)
