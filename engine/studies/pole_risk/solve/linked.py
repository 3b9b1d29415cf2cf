"""The structure of a `pole-loading` study, solved as that study solves it, and each of its parts taken alone."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import Solving
from engine.forms.checked_structure import CheckedStructure
from engine.forms.pole import WoodByClass
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.assembly import LineSpan
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.models.risk.structure import load_around, power_of
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand
from engine.probability.risk.directions import FINE, LARGEST_RESERVE, Around
from engine.probability.risk.exposure import buckling_chances
from engine.probability.risk.quadrature import Outlook, outlook
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.solve.model import Model
from engine.studies.pole_risk.solve.results import Breaking, NewPole, Part, PartKind

TIE = 1e-6  # Of two directions that are equally bad, the first is named, on any computer.


class LinkedStructure(Model):
    def __init__(self, inputs: StudyInputs, structure: CheckedStructure) -> None:
        super().__init__(inputs)
        self._structure, self._assembly = structure, structure.built.assembly

    def shaft(self, new_class: str | None = None) -> Shaft:
        """Measured decay is left to `ageing`, so that it counts once."""
        pole = self.described
        return self._structure.built.sound_shaft(
            pole.of_class(new_class) if new_class and isinstance(pole, WoodByClass) else pole
        )

    @property
    def spans(self) -> tuple[LineSpan, ...]:
        return self._assembly.spans

    def load(self, new_class: str | None) -> Generator[None, None, list[Around]]:
        inputs, assembly, found = self.inputs, replace(self._assembly, shaft=self.shaft(new_class)), []
        if new_class and assembly.shaft == self.shaft():
            return (yield from self.arounds())
        strung = sorted({wire.span for wire in assembly.wires}) if inputs.dead_end else []
        kept = [tuple(wire for wire in assembly.wires if wire.span != span) for span in strung if len(strung) > 1]
        for peril in self.site.perils:
            work = load_around(
                [assembly, *(replace(assembly, wires=wires) for wires in kept)],
                Terrain(inputs.exposure, inputs.gust_method, inputs.topographic_factor),
                peril,
                is_second_order=self._structure.built.second_order,
                guy_cov=inputs.guy_cov,
                anchor_cov=inputs.anchor_cov,
                directions=FINE,
            )
            found.append((yield from work))
        return found

    def breaking(self, peril: Peril, around: Around, demand: Demand, found: Outlook) -> Generator[None, None, Breaking]:
        when_new, _ = _least(_failing_levels(peril, around, 1.0))
        today, direction = _least(_failing_levels(peril, around, found.present_strength))
        levels, curves = self.fragility_levels(peril, when_new), []
        for standing, time in ((self.untried(found), 0.0), *((found.standing, time) for time in self.fragility_times)):
            yield
            curves.append((time, np.interp(levels, demand.levels, standing.fragility(demand, time)[0].max(axis=0))))
        yield
        return Breaking(
            peril=peril.name,
            when_new=when_new,
            today=today,
            direction=direction,
            levels=levels,
            fragility_when_new=curves[0][1],
            fragilities=tuple(curves[1:]),
            averaged=self.averaged(demand, found, levels),
        )

    def parts(self, found: Outlook) -> Generator[object, None, tuple[Part, ...]]:
        """The likeliest to go first. Each has the credit of its own survival."""
        arounds, structure, guys = (yield from self.arounds()), self._structure, self._assembly.guys
        levels = _failing_levels(self.site.perils[0], arounds[0], found.present_strength)

        def part(kind: PartKind, name: str, annual: float, place: int) -> Part:
            gust, direction = _least(levels[place])
            return Part(kind=kind, name=name, annual=annual, gust=gust, direction=direction)

        annual = yield from self._alone([around.reserves for around in arounds], self.strength, self.ageing)
        parts = [part("pole", "", annual, 0)]
        ageless = replace(self.ageing, life=None, published=None, remaining=np.nan)
        names = (*structure.guys, *structure.anchors)
        for place, (name, cov) in enumerate(zip(names, arounds[0].part_covs, strict=True)):
            loads = [around.parts[place] for around in arounds if around.parts is not None]
            reserves = [1 / np.maximum(own, 1 / LARGEST_RESERVE) for own in loads]
            annual = yield from self._alone(reserves, self.site.strength("lognormal", cov), ageless)
            parts.append(part("guy" if place < len(guys) else "anchor", name, annual, place + 1))
        if self._assembly.shaft.stiffness:
            parts.append(part("buckling", "", float(buckling_chances(self.site.climate, arounds, np.zeros(1))[0]), -1))
        return tuple(sorted(parts, key=lambda own: -own.annual))

    def _alone(
        self, reserves: Sequence[Array], strength: Distribution, ageing: Ageing
    ) -> Generator[object, None, float]:
        yield None
        found = yield from outlook(self.exposure([Around(own) for own in reserves]), strength, ageing, 1)
        return float(found.annual[0])

    def new_poles(self) -> Solving[tuple[tuple[NewPole, ...], NewPole | None]]:
        """Each class is a whole new solution, so they are searched by halves, starting from the pole's own."""
        classes, own, tried = self.classes, self.described, {}
        if not isinstance(own, WoodByClass):
            return (), None
        low, high = 0, len(classes)
        place = present = classes.index(own.pole_class)
        while low < high:
            tried[place] = yield from self.new_pole(classes[place], 1 - (high - low) / len(classes))
            low, high = (low, place) if tried[place].is_acceptable else (place + 1, high)
            place = (low + high) // 2
        return tuple(tried[place] for place in sorted(tried)), tried.get(max(low, present))


def _failing_levels(peril: Peril, around: Around, share: float) -> Array:
    """By part and direction, the level that breaks each at its mean strength, of which the pole has a `share` left.

    The pole comes first, then the guys and anchors, then the loss of stability.
    """
    pole = 1 / np.maximum(share * around.reserves, 1e-9)
    uses = pole if around.parts is None else np.concatenate([pole, around.parts[:, 0]])
    powers, is_broken = peril.levels ** power_of(peril), uses >= 1
    above = is_broken.argmax(axis=-1)
    below = np.maximum(above - 1, 0)
    low, high = (np.take_along_axis(uses, place[..., None], -1)[..., 0] for place in (below, above))
    between = powers[below] + (powers[above] - powers[below]) * (1 - low) / np.maximum(high - low, 1e-12)
    levels = np.where(is_broken.any(axis=-1), between ** (1 / power_of(peril)), np.inf)
    return np.vstack([levels, np.full_like(levels[:1], np.inf) if around.limits is None else around.limits])


def _least(levels: Array) -> tuple[float, float | None]:
    """With its direction in degrees, on the last axis. There is none where every direction is alike."""
    by_direction = np.atleast_2d(levels).min(axis=0)
    is_worst = by_direction <= by_direction.min() * (1 + TIE)
    direction = None if is_worst.all() else 360 * int(is_worst.argmax()) / len(by_direction)
    return float(by_direction.min()), direction
