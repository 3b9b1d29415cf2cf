"""What `pole-risk` finds. SI units, with directions in degrees that the wind blows from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from engine.basics.arrays import Array
from engine.forms.pole import RatedPole, Tube, WoodByClass
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.wires.catalogue import NamedWire
from engine.models.sampling.solve import History
from engine.probability.risk.quadrature import Outlook

STANDARD_ERRORS, GRID_ERROR = 4.0, 0.01  # How far the simulation may lie from the quadrature: by chance, and by grid.
HARDWARE_ERROR = 0.05  # And by its reducing the guys and anchors to one part.
PartKind = Literal["pole", "guy", "anchor", "buckling"]


@dataclass(frozen=True)
class RuleCheck:
    """One of the NESC's load cases on the pole when new."""

    rule: str
    loading: Storm | Design
    strength_factor: float
    utilisation: float
    applies: bool


@dataclass(frozen=True, kw_only=True)
class Breaking:
    """How wind or ice breaks the structure from its worst side. Each level is a gust in m/s or radial ice in m."""

    peril: str
    when_new: float  # The level that breaks it at its mean strength. Infinite if none does.
    today: float
    levels: Array
    fragility_when_new: Array  # The chance that each of `levels` breaks it.
    fragilities: tuple[tuple[float, Array], ...]  # The same, so many years from today.
    averaged: Array | None  # Today's, over the wind's directions. None if it blows square.
    direction: float | None = None  # Of today's level, for a linked structure. The rest are for the study's own pole.
    moments: tuple[float, ...] = ()  # N·m at today's level, by `MOMENT_PARTS`. Empty if no level breaks it.
    tension_shares: Array | None = None  # Of each wire's rated strength, at that level.
    height: float | None = None  # m above the ground, where it then breaks.


@dataclass(frozen=True, kw_only=True)
class Part:
    """One way in which a linked structure can fail, as if it had no other."""

    kind: PartKind
    name: str  # Of a guy or an anchor.
    annual: float
    gust: float  # The least that breaks it today at its mean strength. Infinite if none does.
    direction: float | None


@dataclass(frozen=True, kw_only=True)
class Sides:
    """Equal sectors round the compass: from north, or from the line ahead if its bearing is not known."""

    directions: Array
    wind_shares: Array
    annual: Array  # The chance of breaking in a year whose storms come from there.
    spans: tuple[float, ...]  # Their directions from the pole.

    @property
    def risk_shares(self) -> Array:
        risks = self.wind_shares * self.annual
        return risks / (risks.sum() or 1.0)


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


@dataclass(frozen=True, kw_only=True)
class Results:
    century_gust: float  # m/s.
    described: WoodByClass | Tube | RatedPole
    shaft: Shaft
    capacity: float  # N·m, the mean at the groundline when new.
    pulling_wires: tuple[NamedWire, ...]  # Empty where their tension does not bend the pole.
    life: Life
    measured_strength: float | None  # The share left at the inspection.
    present_strength: float  # The mean share left today.
    survived_years: float
    breaking: tuple[Breaking, ...]  # In wind, then in any ice.
    parts: tuple[Part, ...]  # Of a linked structure, the likeliest to go first.
    sides: Sides | None  # None if the wind blows square.
    rules: tuple[RuleCheck, ...]  # A linked structure has none: its own study checks it.
    rule_moments: tuple[tuple[float, ...], ...]  # N·m under each rule, by `MOMENT_PARTS`.
    new_poles: tuple[NewPole, ...]  # Lightest first.
    recommended: NewPole | None  # The lightest that will do. For a linked structure, none lighter than its own.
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
    def has_guys(self) -> bool:
        return any(part.kind == "guy" for part in self.parts)

    @property
    def is_contradicted(self) -> bool:
        if self.history is None:
            return False
        check, exact = self.history.latest, self.life.outlook.cumulative[-1]
        if check.probability is None or check.cov > 0.1:
            return False
        allowed = STANDARD_ERRORS * check.cov + GRID_ERROR + HARDWARE_ERROR * self.has_guys
        return bool(abs(check.probability - exact) > exact * allowed)
