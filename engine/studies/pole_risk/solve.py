"""Solves `pole-risk`: the pole by quadrature, each class that could replace it, then the check by simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.basics.roots import find_roots
from engine.basics.stepping import Solving, Stage, holding, portion
from engine.forms.pole import RatedPole, WoodByClass
from engine.forms.wire import resolve_wire
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.poles.wood_catalogue import classes_of
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.wires.catalogue import NamedWire
from engine.models.risk.solve import Peril, Site, framed_pole, life_of, perils_of, shaft_of
from engine.models.sampling.solve import History, watch
from engine.probability.distributions import from_moments
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.quadrature import LEAST_CREDIBLE, Outlook, outlook
from engine.probability.risk.simulation import simulate_lives
from engine.probability.risk.standing import when_new as untried
from engine.probability.sampling import Plan
from engine.probability.survival.replacement import cost_of_waiting
from engine.studies.pole_risk.inputs import StudyInputs

NOMINAL_PERCENTILE, FRAGILITY_POINTS = 0.05, 41
COST_YEARS = 200  # Costs look this far for both poles, or the end of the study would force a replacement.
STANDARD_ERRORS, GRID_ERROR = 4.0, 0.01  # How far the simulation may lie from the quadrature: by chance, and by grid.


@dataclass(frozen=True)
class RuleCheck:
    """One of the NESC's load cases on the pole when new."""

    rule: str
    loading: Storm | Design
    strength_factor: float
    utilisation: float
    applies: bool


@dataclass(frozen=True)
class Breaking:
    """How wind or ice breaks the pole. Each level is a gust in m/s or radial ice in m."""

    peril: str
    when_new: float  # The level that breaks it at its mean strength. Infinite if none does.
    today: float
    moments: tuple[float, ...]  # N·m at today's level, by `MOMENT_PARTS`. Empty if no level breaks it.
    tension_shares: Array  # Of each wire's rated strength, at that level.
    height: float | None  # m above the ground, where it then breaks.
    levels: Array
    fragility_when_new: Array  # The chance that each of `levels` breaks it.
    fragilities: tuple[tuple[float, Array], ...]  # The same, so many years from today.


@dataclass(frozen=True)
class Life:
    outlook: Outlook
    betas: Array  # The reliability index of each year, β = -Φ⁻¹(pf).
    target_year: int | None  # The first in which β is under the target.


@dataclass(frozen=True)
class NewPole:
    pole_class: str
    capacity: float  # N·m, the mean at the groundline.
    life: Life
    utilisation: float | None  # The worst under the NESC rules that apply.

    @property
    def is_acceptable(self) -> bool:
        return self.life.target_year != 1 and (self.utilisation is None or self.utilisation <= 1)


@dataclass(frozen=True)
class Results:
    described: WoodByClass | RatedPole
    shaft: Shaft
    capacity: float  # N·m, the mean at the groundline when new.
    pulling_wires: tuple[NamedWire, ...]  # Empty where their tension does not bend the pole.
    life: Life
    measured_strength: float | None  # The share left at the inspection.
    present_strength: float  # The mean share left today.
    survived_years: float
    breaking: tuple[Breaking, ...]  # In wind, then in any ice.
    rules: tuple[RuleCheck, ...]
    rule_moments: tuple[tuple[float, ...], ...]  # N·m under each rule, by `MOMENT_PARTS`.
    new_poles: tuple[NewPole, ...]  # Lightest first.
    replacement: str | None  # The class that the costs assume. None is a pole like this one.
    waiting_costs: Array | None  # Of replacing it at the start of each year, far past the study's last.
    least_cost_year: int | None  # None without costs, or if waiting past the last year is as cheap.
    history: History | None

    @property
    def governing_rule(self) -> RuleCheck | None:
        return max((rule for rule in self.rules if rule.applies), key=lambda rule: rule.utilisation, default=None)

    @property
    def lightest(self) -> NewPole | None:
        return next((pole for pole in self.new_poles if pole.life.target_year != 1), None)

    @property
    def recommended(self) -> NewPole | None:
        return next((pole for pole in self.new_poles if pole.is_acceptable), None)

    @property
    def is_contradicted(self) -> bool:
        if self.history is None:
            return False
        check, exact = self.history.latest, self.life.outlook.cumulative[-1]
        if check.probability is None or check.cov > 0.1:
            return False
        return bool(abs(check.probability - exact) > exact * (STANDARD_ERRORS * check.cov + GRID_ERROR))


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Loading the pole")
    model = PoleModel(inputs)
    pole, strength, ageing = model.pole, model.strength, model.ageing
    exposure = model.site.exposure_of(pole, inputs.line_bearing)
    found = yield from holding(
        outlook(exposure, strength, ageing, inputs.years, model.site.cycle),
        Stage(0.02, "Finding the chance of breaking"),
    )
    breaking = []
    for peril in model.perils:
        yield Stage(0.05, f"Finding the {peril.name} at failure")
        breaking.append(model.breaking(peril, found))
    new_poles = yield from portion(model.new_poles(), 0.05, 0.4)
    own_class = model.described.pole_class if isinstance(model.described, WoodByClass) else None
    replacement = next((new.pole_class for new in new_poles if new.is_acceptable), own_class)
    costs, least_cost_year, history = None, None, None
    if inputs.replacement_cost and inputs.failure_cost:
        stage, planned = Stage(0.45, "Comparing costs"), inputs.replacement_cost
        kept = yield from holding(outlook(exposure, strength, ageing, COST_YEARS), stage)
        new = yield from model.outlook_when_new(model.framed(replacement), COST_YEARS, stage)
        prices = {"planned": planned, "unplanned": planned + inputs.failure_cost, "discount_rate": inputs.discount_rate}
        costs = cost_of_waiting(present=kept.cumulative, new=new.cumulative, **prices)
        least_cost_year = None if costs[inputs.years :].min() <= 1e-6 * planned else int(np.argmin(costs)) + 1
    if inputs.simulate:
        plan = Plan(target_cov=inputs.target_cov, max_samples=inputs.max_samples, seed=inputs.seed)
        credited = ageing if found.standing_chance >= LEAST_CREDIBLE else replace(ageing, survived_years=0.0)
        estimates = simulate_lives(exposure.demands, strength, credited, inputs.years, plan)
        history = yield from portion(watch(estimates, plan, "Monte Carlo", float(found.cumulative[-1])), 0.5, 0.98)
    yield Stage(0.98, "Writing the report")
    rules = model.rule_checks()
    return Results(
        described=model.described,
        shaft=pole.shaft,
        capacity=float(pole.capacities[0]),
        pulling_wires=tuple(resolve_wire(wire.conductor) for wire in inputs.wires if pole.is_pulled),
        life=model.judged(found),
        measured_strength=inputs.measured_strength,
        present_strength=found.present_strength,
        survived_years=float(ageing.survived_years),
        breaking=tuple(breaking),
        rules=rules,
        rule_moments=tuple(tuple(pole.moment_parts(check.loading).values()) for check in rules),
        new_poles=new_poles,
        replacement=replacement,
        waiting_costs=costs,
        least_cost_year=least_cost_year,
        history=history,
    )


class PoleModel:
    """The pole as mechanics and probability see it, and the new poles that could replace it."""

    def __init__(self, inputs: StudyInputs) -> None:
        self.inputs, self.described, self.perils = inputs, inputs.described, perils_of(inputs)
        self.site = Site(inputs, self.perils)
        self.strength = self.site.strength(inputs.distribution, inputs.strength_cov)
        inspected_age = inputs.age if inputs.inspected_age is None else inputs.inspected_age
        self.ageing = Ageing(
            life=None if inputs.decay_law == "published" else life_of(inputs.decay),
            published=self.site.published_law(inputs.strength_cov),
            rejected_at=inputs.rejected_at,
            age=inputs.age,
            inspected_age=inspected_age,
            remaining=np.nan if inputs.measured_strength is None else inputs.measured_strength,
            survived_years=inputs.age - inspected_age if inputs.survived_years is None else inputs.survived_years,
        )
        self.pole = self.framed()

    def framed(self, new_class: str | None = None, is_nominal: bool = False) -> FramedPole:
        """The pole itself, or a new one of another class. The NESC's nominal strength of wood is its mean."""
        inputs, pole = self.inputs, self.described
        if isinstance(pole, WoodByClass):
            pole = pole.of_class(new_class) if new_class else pole
        elif is_nominal:
            tested = from_moments(inputs.distribution, 1.0, inputs.strength_cov)
            share = 1.0 if pole.material == "wood" else float(tested.quantile(NOMINAL_PERCENTILE))
            pole = replace(pole, capacity=inputs.nominal_capacity or pole.capacity * share)
        shaft = shaft_of(inputs, pole, inputs.fibre_strength)
        span, angle = inputs.span, inputs.line_angle
        return framed_pole(
            inputs, shaft, inputs.wires, inputs.equipment, span=span, degrees=angle, is_dead_end=inputs.dead_end
        )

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

        checks = []
        if inputs.district:
            checks.append(
                check("250B", Design(nesc.district_weather(inputs.district), factors), factors.strength, True)
            )
        for rule, peril, given in zip(("250C", "250D"), self.perils, (inputs.code_wind, inputs.code_ice), strict=False):
            level = max(float(peril.hazard.value(inputs.code_mri)), 0.0) if given is None else given
            checks.append(check(rule, peril.storm(level), factors.extreme_strength, highest >= nesc.EXEMPT_HEIGHT))
        return tuple(checks)

    def breaking(self, peril: Peril, found: Outlook) -> Breaking:
        pole, years, standing = self.pole, self.inputs.years, found.standing
        when_new, today = (self._breaking_level(peril, share) for share in (1.0, found.present_strength))
        storm = peril.storm(today) if math.isfinite(today) else None
        highest = min(1.5 * when_new or float(peril.hazard.value(100)), peril.levels[-1])
        levels = np.linspace(0, max(highest, peril.levels[1]), FRAGILITY_POINTS)
        reserves = np.minimum.accumulate(pole.reserve(peril.storm(levels[:, None])))
        # Today, and with decay after each third of the years too.
        times = [round(years * third / 3, 0 if years >= 3 else 1) for third in range(4 if self.ageing.life else 1)]
        return Breaking(
            peril=peril.name,
            when_new=when_new,
            today=today,
            moments=tuple(pole.moment_parts(storm).values()) if storm else (),
            tension_shares=np.ravel(pole.tension_shares(storm)) if storm else np.empty(0),
            height=pole.worst_cut(storm) if storm else None,
            levels=levels,
            fragility_when_new=untried(self.strength).weaker(reserves[None])[0],
            fragilities=tuple((time, standing.weaker(reserves[None], time)[0]) for time in times),
        )

    def _breaking_level(self, peril: Peril, share: float) -> float:
        """The least gust or ice that breaks the pole at this share of its mean strength."""
        has_broken = share * self.pole.reserve(peril.storms) <= 1
        first = int(np.argmax(has_broken))
        if first == 0:
            return 0.0 if has_broken[0] else math.inf
        low, high = peril.levels[first - 1 : first + 1]
        return float(find_roots(lambda level: share * self.pole.reserve(peril.storm(level)) - 1, low, high, 1e-9))

    def judged(self, found: Outlook) -> Life:
        betas = -special.ndtri(found.annual)
        is_under = betas < self.inputs.target_beta
        return Life(found, betas, target_year=int(np.argmax(is_under)) + 1 if is_under.any() else None)

    def outlook_when_new(self, pole: FramedPole, years: int, stage: Stage) -> Solving[Outlook]:
        exposure = self.site.exposure_of(pole, self.inputs.line_bearing).when_new()
        return holding(outlook(exposure, self.strength, self.ageing.when_new(), years), stage)

    def new_poles(self) -> Solving[tuple[NewPole, ...]]:
        own, found = self.described, []
        classes = classes_of(own.species, own.length)[::-1] if isinstance(own, WoodByClass) else []
        for index, name in enumerate(classes):
            pole, stage = self.framed(name), Stage(index / len(classes), f"Trying class {name}")
            life = self.judged((yield from self.outlook_when_new(pole, self.inputs.years, stage)))
            worst = max((check.utilisation for check in self.rule_checks(name) if check.applies), default=None)
            found.append(NewPole(name, capacity=float(pole.capacities[0]), life=life, utilisation=worst))
        return tuple(found)
