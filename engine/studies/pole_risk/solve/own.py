"""The study's own unguyed pole, with its checks under the NESC."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from engine.basics.roots import find_roots
from engine.basics.stepping import Solving
from engine.forms.nesc import NOMINAL_PERCENTILE
from engine.forms.pole import RatedPole, WoodByClass
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.assembly import LineSpan
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loadings import Design, Storm
from engine.models.risk.solve import Peril, framed_pole, shaft_of
from engine.probability.distributions import from_moments
from engine.probability.risk.demand import Demand
from engine.probability.risk.directions import Around
from engine.probability.risk.quadrature import Outlook
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.solve.model import Model
from engine.studies.pole_risk.solve.results import Breaking, NewPole, RuleCheck

PIECES = 4  # Of the levels, so that loading from every side can be cancelled between them.


class OwnPole(Model):
    def __init__(self, inputs: StudyInputs) -> None:
        super().__init__(inputs)
        self.pole = self.framed()

    def framed(self, new_class: str | None = None, is_nominal: bool = False) -> FramedPole:
        """The pole itself, or a new one of another class. The NESC's nominal strength of wood is its mean."""
        inputs, pole = self.inputs, self.described
        assert isinstance(pole, WoodByClass | RatedPole)
        if isinstance(pole, WoodByClass):
            pole = pole.of_class(new_class) if new_class else pole
        elif is_nominal:
            strength = from_moments(inputs.distribution, 1.0, inputs.strength_cov)
            share = 1.0 if pole.material == "wood" else float(strength.quantile(NOMINAL_PERCENTILE))
            pole = replace(pole, capacity=inputs.nominal_capacity or pole.capacity * share)
        shaft = shaft_of(inputs, pole, inputs.fibre_strength)
        wires, span, angle = inputs.wires or (), inputs.span or 0.0, inputs.line_angle
        return framed_pole(
            inputs, shaft, wires, inputs.equipment, span=span, degrees=angle, is_dead_end=inputs.dead_end
        )

    def shaft(self, new_class: str | None = None) -> Shaft:
        return self.framed(new_class).shaft

    @property
    def spans(self) -> tuple[LineSpan, ...]:
        return self.pole.assembly().spans

    def load(self, new_class: str | None) -> Generator[None, None, list[Around]]:
        pole, found = self.framed(new_class), []
        for peril in self.site.perils:
            pieces = []
            for levels in np.array_split(peril.levels, PIECES if self.site.climate.needs_directions else 1):
                yield
                pieces += replace(self.site, perils=[replace(peril, levels=levels)]).arounds_of(pole)
            found.append(replace(pieces[0], reserves=np.concatenate([own.reserves for own in pieces], axis=-1)))
        return found

    def rule_checks(self, new_class: str | None = None) -> tuple[RuleCheck, ...]:
        """Utilisation is the factored moment over the factored nominal strength."""
        inputs, pole = self.inputs, self.framed(new_class, is_nominal=True)
        factors = nesc.grade_factors(inputs.grade, self.described.material, inputs.crossing)
        highest = max(
            pole.shaft.height, *(wire.height for wire in pole.wires), *(item.height for item in pole.fittings)
        )

        def check(rule: str, loading: Storm | Design, factor: float, applies: bool) -> RuleCheck:
            reserve = factor * float(pole.reserve(loading))
            used = 1 / reserve if reserve > 0 else math.inf
            return RuleCheck(rule, loading, strength_factor=factor, utilisation=used, applies=applies)

        checks, mapped = [], (inputs.code_wind, inputs.code_ice)
        if inputs.district:
            checks.append(
                check("250B", Design(nesc.district_weather(inputs.district), factors), factors.strength, True)
            )
        for rule, peril, given in zip(("250C", "250D"), self.site.perils, mapped, strict=False):
            level = max(float(peril.hazard.value(inputs.code_mri)), 0.0) if given is None else given
            checks.append(check(rule, peril.storm(level), factors.extreme_strength, highest >= nesc.EXEMPT_HEIGHT))
        return tuple(checks)

    def breaking(self, peril: Peril, around: Around, demand: Demand, found: Outlook) -> Generator[None, None, Breaking]:
        """With the wind square across the line."""
        pole = self.pole
        when_new, today = (self._breaking_level(peril, share) for share in (1.0, found.present_strength))
        yield
        storm, levels = peril.storm(today) if math.isfinite(today) else None, self.fragility_levels(peril, when_new)
        reserves = np.minimum.accumulate(pole.reserve(peril.storm(levels[:, None])))[None]
        return Breaking(
            peril=peril.name,
            when_new=when_new,
            today=today,
            levels=levels,
            fragility_when_new=self.untried(found).weaker(reserves)[0],
            fragilities=tuple((time, found.standing.weaker(reserves, time)[0]) for time in self.fragility_times),
            averaged=self.averaged(demand, found, levels),
            moments=tuple(pole.moment_parts(storm).values()) if storm else (),
            tension_shares=np.ravel(pole.tension_shares(storm)) if storm else None,
            height=pole.worst_cut(storm) if storm else None,
        )

    def _breaking_level(self, peril: Peril, share: float) -> float:
        """The least gust or ice that breaks the pole at this share of its mean strength."""
        has_broken = share * self.pole.reserve(peril.storms) <= 1
        first = int(np.argmax(has_broken))
        if first == 0:
            return 0.0 if has_broken[0] else math.inf
        low, high = peril.levels[first - 1 : first + 1]
        return float(find_roots(lambda level: share * self.pole.reserve(peril.storm(level)) - 1, low, high, 1e-9))

    def new_poles(self) -> Solving[tuple[tuple[NewPole, ...], NewPole | None]]:
        found = []
        for index, name in enumerate(self.classes):
            worst = max((check.utilisation for check in self.rule_checks(name) if check.applies), default=None)
            found.append((yield from self.new_pole(name, index / len(self.classes), worst)))
        return tuple(found), next((pole for pole in found if pole.is_acceptable), None)
