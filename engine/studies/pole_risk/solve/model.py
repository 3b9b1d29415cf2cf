"""What is common to the study's own pole and a linked structure: the site, the strength and how it ages."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.basics.stepping import Solving, Stage, holding
from engine.forms.pole import WoodByClass
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.poles.wood_catalogue import classes_of
from engine.mechanics.structures.assembly import LineSpan
from engine.models.risk.solve import Peril, Site, life_of, perils_of
from engine.probability.distributions import from_moments
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand
from engine.probability.risk.directions import Around
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.quadrature import Outlook, outlook
from engine.probability.risk.simulation import Subject
from engine.probability.risk.standing import Standing, when_new
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.solve.results import Breaking, Life, NewPole

FRAGILITY_POINTS = 41
PLOTTED = {"wind": np.linspace(0, 150, 101), "ice": np.linspace(0, 0.2, 101)}  # m/s and m.


def _perils(inputs: StudyInputs) -> list[Peril]:
    """Where fragilities are read off a peril's own levels, those must lie close even past the rarest storm."""
    perils = perils_of(inputs)
    if inputs.wind_direction == "square" and not inputs.structure:
        return perils
    return [replace(peril, levels=np.union1d(peril.levels, PLOTTED[peril.name])) for peril in perils]


class Model(ABC):
    """A `new_class` is that of a new wood pole in this one's place. None is one just like it."""

    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, self.described, self.site = inputs, inputs.described, Site(inputs, _perils(inputs))
        self.strength = self.site.strength(inputs.distribution, inputs.strength_cov)
        published = self.site.published_law(inputs.strength_cov)
        inspected_age = inputs.age if inputs.inspected_age is None else inputs.inspected_age
        stood = inputs.age - (0.0 if inputs.survived_since == "installed" else inspected_age)
        self.ageing = Ageing(
            life=None if published else life_of(inputs.decay),
            rejected_at=inputs.rejected_at,
            age=inputs.age,
            inspected_age=inspected_age,
            remaining=np.nan if inputs.measured_strength is None else inputs.measured_strength,
            survived_years=stood if inputs.survived_years is None else inputs.survived_years,
            published=published,
        )
        self._arounds: dict[str | None, list[Around]] = {}

    @abstractmethod
    def shaft(self, new_class: str | None = None) -> Shaft:
        """Without decay."""

    @property
    @abstractmethod
    def spans(self) -> tuple[LineSpan, ...]: ...

    @abstractmethod
    def load(self, new_class: str | None) -> Generator[None, None, list[Around]]: ...

    @abstractmethod
    def breaking(
        self, peril: Peril, around: Around, demand: Demand, found: Outlook
    ) -> Generator[None, None, Breaking]: ...

    @abstractmethod
    def new_poles(self) -> Solving[tuple[tuple[NewPole, ...], NewPole | None]]:
        """Those that were tried, lightest first, and the one to recommend."""

    @property
    def classes(self) -> Sequence[str]:
        """Lightest first."""
        own = self.described
        return classes_of(own.species, own.length)[::-1] if isinstance(own, WoodByClass) else ()

    def arounds(self, new_class: str | None = None) -> Generator[None, None, list[Around]]:
        """One for each peril."""
        if new_class not in self._arounds:
            self._arounds[new_class] = yield from self.load(new_class)
        return self._arounds[new_class]

    def exposure(self, arounds: Sequence[Around]) -> Exposure:
        return self.site.exposure(arounds, self.inputs.line_bearing)

    def subject(self, arounds: Sequence[Around]) -> Subject:
        """For the simulation, which draws the load's factor apart from the strength."""
        return Subject(
            climate=self.site.climate,
            arounds=arounds,
            bearing=self.inputs.line_bearing,
            strength=from_moments(self.inputs.distribution, 1.0, self.inputs.strength_cov),
            ageing=self.ageing,
            cycle=self.site.cycle,
        )

    def outlook_when_new(self, new_class: str | None, years: int) -> Generator[object, None, Outlook]:
        arounds, cycle = (yield from self.arounds(new_class)), self.site.cycle
        yield None
        exposure, ageing = self.exposure(arounds).when_new(), self.ageing.when_new()
        return (yield from outlook(exposure, self.strength, ageing, years, cycle.when_new() if cycle else None))

    def new_pole(self, name: str, fraction: float, utilisation: float | None = None) -> Solving[NewPole]:
        stage = Stage(fraction, f"Trying class {name}")
        found = yield from holding(self.outlook_when_new(name, self.inputs.years), stage)
        return NewPole(name, float(self.shaft(name).capacities(0.0)), self.judged(found), utilisation)

    def judged(self, found: Outlook) -> Life:
        betas = -special.ndtri(found.annual)
        is_under = betas < self.inputs.target_beta
        return Life(found, betas, target_year=int(np.argmax(is_under)) + 1 if is_under.any() else None)

    @staticmethod
    def fragility_levels(peril: Peril, breaks_at: float) -> Array:
        highest = min(1.5 * breaks_at or float(peril.hazard.value(100)), peril.levels[-1])
        return np.linspace(0, max(highest, peril.levels[1]), FRAGILITY_POINTS)

    @property
    def fragility_times(self) -> list[float]:
        """Today, and with decay after each third of the years too."""
        years, does_decay = self.inputs.years, self.ageing.life or self.ageing.published
        return [round(years * third / 3, 0 if years >= 3 else 1) for third in range(4 if does_decay else 1)]

    def untried(self, found: Outlook) -> Standing:
        return when_new(self.strength, found.standing.hardware)

    def averaged(self, demand: Demand, found: Outlook, levels: Array) -> Array | None:
        """Today's fragility over the wind's directions."""
        if self.site.compass.is_square:
            return None
        return np.interp(levels, demand.levels, demand.shares[0] @ found.standing.fragility(demand)[0])
