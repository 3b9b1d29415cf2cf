"""The pole of a `pole-risk` study as mechanics and probability see it, and the new poles that could replace it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.roots import find_roots
from engine.forms.framing import fittings_on
from engine.mechanics.structures.framed_pole import Design, FramedPole, Shaft, Storm
from engine.mechanics.weather import nesc
from engine.models.risk.solve import Peril, life_of, perils_of, shaft_of_wood, terrain_of
from engine.probability.distributions import from_moments
from engine.probability.risk.ageing import Ageing
from engine.studies.pole_risk.inputs import StudyInputs

NOMINAL_PERCENTILE = 0.05


@dataclass(frozen=True)
class RuleCheck:
    """One of the NESC's load cases on the pole when new."""

    rule: str
    loading: Storm | Design
    strength_factor: float
    utilisation: float
    applies: bool


class PoleModel:
    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, self.perils = inputs, perils_of(inputs)
        self.strength = from_moments(inputs.distribution, 1.0, inputs.strength_cov)
        inspected = inputs.age if inputs.inspected_age is None else inputs.inspected_age
        measured = np.nan if inputs.measured_strength is None else inputs.measured_strength
        self.ageing = Ageing(life_of(inputs.decay), inputs.rejected_at, inputs.age, inspected, measured)
        self.new_ageing = replace(self.ageing, age=0.0, inspected_age=0.0, remaining=np.nan)
        self.pole = self.framed()

    def framed(self, new_class: str | None = None, is_nominal: bool = False) -> FramedPole:
        """The pole itself, or a new one of another class. The NESC rates it by its nominal strength."""
        inputs, height = self.inputs, self.inputs.standing_height
        if inputs.is_wood:
            size = inputs.size_of(new_class) if new_class else inputs.size
            fibre_strength = None if is_nominal else inputs.fibre_strength
            shaft = shaft_of_wood(inputs, inputs.species or "", size, height, fibre_strength)
        else:
            capacity = inputs.capacity or 0.0
            if is_nominal:
                capacity = inputs.nominal_capacity or capacity * float(self.strength.quantile(NOMINAL_PERCENTILE))
            stiffness = (inputs.wall or 0.0, inputs.modulus or 0.0, inputs.unit_weight or 0.0)
            widths = (inputs.diameter_top or 0.0, inputs.diameter_base or 0.0)
            shaft = Shaft(
                height, *widths, np.zeros(1), np.array([capacity]), stiffness if inputs.second_order else None
            )
        fittings = fittings_on(height, inputs.wires, inputs.equipment)
        angle = math.radians(inputs.line_angle)
        return FramedPole(shaft, fittings, terrain_of(inputs), inputs.span, angle, inputs.dead_end)

    def rule_checks(self, new_class: str | None = None) -> list[RuleCheck]:
        inputs, pole = self.inputs, self.framed(new_class, is_nominal=True)
        factors = nesc.grade_factors(inputs.grade, "wood" if inputs.is_wood else inputs.material, inputs.crossing)
        highest = pole.shaft.height - min(0.0, *(fitting.below_top for fitting in pole.fittings))
        cases: list[tuple[str, Storm | Design, float, bool]] = []
        if inputs.district:
            cases.append(("250B", Design(nesc.district_weather(inputs.district), factors), factors.strength, True))
        for rule, peril, given in zip(("250C", "250D"), self.perils, (inputs.code_wind, inputs.code_ice), strict=False):
            level = max(float(peril.hazard.value(inputs.code_mri)), 0.0) if given is None else given
            cases.append((rule, peril.storm(level), factors.extreme_strength, highest >= nesc.EXEMPT_HEIGHT))
        return [
            RuleCheck(rule, loading, factor, _utilisation(factor * float(pole.reserve(loading))), applies)
            for rule, loading, factor, applies in cases
        ]

    def breaking_level(self, peril: Peril, share: float) -> float:
        """The least gust or ice that breaks the pole at this share of its mean strength."""
        has_broken = share * self.pole.reserve(peril.storms) <= 1
        first = int(np.argmax(has_broken))
        if first == 0:
            return 0.0 if has_broken[0] else math.inf
        low, high = peril.levels[first - 1 : first + 1]
        return float(find_roots(lambda level: share * self.pole.reserve(peril.storm(level)) - 1, low, high, 1e-9))


def _utilisation(reserve: float) -> float:
    return 1 / reserve if reserve > 0 else math.inf
