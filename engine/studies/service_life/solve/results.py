"""Everything that one run of `service-life` finds. Ages are in years, and bounds are 95%."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.probability.survival.goodness import Agreement
from engine.probability.survival.life_table import LifeTable, Turnbull
from engine.probability.survival.lifetimes import Counts, Lifetimes
from engine.probability.survival.weibull import Plausible, WeibullLife

MOST_GROUPS_CHARTED = 12
BUDGET_YEARS = 10  # The answer adds up this many years, or all of a shorter forecast.
Reading = Literal["failed at 0", "removed early", "removed late"]  # Records that need an interpretation.
# What is untidy in a sheet of findings.
Oddity = Literal[
    "respelt",
    "out of order",
    "repeated",
    "contradicted",
    "rejected again",
    "passed after reject",
    "replacement",
    "replaced sound",
    "shared id",
    "no id",
    "overdue",
]
Doubt = Literal[
    "unsettled",
    "no search",
    "unbounded",
    "lowest",
    "youngest",
    "exact line",
    "poor fit",
    "poor line",
    "likelihood differs",
]


@dataclass(frozen=True)
class Trials:
    """Inspection counts in order of age. Those inspected were sound at `starts`, where 0 sets no condition."""

    starts: Array
    ages: Array
    inspected: Array
    failed: Array


@dataclass(frozen=True)
class ByYear:
    """Single inspections gathered by age, for a curve that assumes no distribution. The likelihood uses none of it."""

    counts: Trials  # Each band of age at its means.
    cycles: Array  # The mean years since the inspection before, in each band.
    lifetimes: Lifetimes  # With every age rounded to a year.


@dataclass(frozen=True)
class Group:
    name: str
    lifetimes: Lifetimes
    standing: Counts
    trials: Trials | None = None
    # For counts with no interval given: the records if the first row, too, was sound one step in age before.
    one_cycle_apart: Lifetimes | None = None
    by_year: ByYear | None = None


@dataclass(frozen=True)
class Rival:
    """A distribution fitted to the same records as the others."""

    model: str
    values: tuple[float, ...]
    log_likelihood: float
    parameters: int  # How many were fitted.

    @property
    def aic(self) -> float:
        """Akaike's information criterion. The least is best."""
        return 2 * self.parameters - 2 * self.log_likelihood


@dataclass(frozen=True)
class Answer:
    """What one method of fit finds by itself, by the tables' keys."""

    method: str
    values: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class GroupFit:
    """A group's Kaplan-Meier curve and its Weibull life. Without a `life`, `reason` says why."""

    group: Group
    curve: LifeTable
    hazards: Array  # -ln S at each age of the curve.
    band: tuple[Array, Array]  # Bounds on S.
    is_plotted: Mask  # Which ages have a place on Weibull paper.
    points: tuple[Array, Array]  # The records as charted: ages, and -ln S at them.
    is_point_plotted: Mask  # Which of those have a place on Weibull paper.
    turnbull: Turnbull | None
    doubts: tuple[Doubt, ...]
    scores: tuple[tuple[float, float], ...] = ()  # Each time shift tried, with its COD or log-likelihood.
    best_shift: float = math.nan
    life: WeibullLife | None = None
    reason: str = ""
    cod: float | None = None
    log_likelihood: float | None = None
    begins_late: bool = False  # By likelihood, enough poles to see had failed before the first inspection cycle.
    plausible: Plausible | None = None
    rivals: tuple[Rival, ...] = ()
    methods: tuple[Answer, ...] = ()  # A regression's own answer, then likelihood's.
    line_shapes: tuple[float, float] | None = None  # A regression's own bounds on the shape, before likelihood's join.
    agreement: Agreement | None = None
    deviations: Array | None = None  # Of each band of the agreement, in standard deviations.
    p_value: float | None = None
    # By the tables' keys. With no failures and a fixed shape there are lower bounds, though no life.
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Band:
    """Expected values, and the reach of their bounds below and above. NaN where the fit has no bounds."""

    expected: Array
    below: Array
    above: Array
    # Counts are skewed, which lifts the upper bound by a part of one pole, or of its cost, however many are summed.
    lift: Array
    most: float = math.inf

    @property
    def low(self) -> Array:
        return np.maximum(self.expected - self.below, 0.0)

    @property
    def high(self) -> Array:
        return np.minimum(self.expected + self.above + self.lift, self.most)


@dataclass(frozen=True)
class Outlook:
    """One policy, year by year."""

    failures: Band
    replacements: Band
    budget: Band
    early_replacements: Band  # One value, for the first `BUDGET_YEARS`.
    early_budget: Band
    present_cost: float


@dataclass(frozen=True)
class Curve:
    ages: Array
    values: Array
    band: tuple[Array, Array] | None = None


@dataclass(frozen=True)
class Plan:
    """What follows from a group's life."""

    mean_life: float
    sound_when_new: float  # Below 1 only with a negative time shift.
    sound_at_oldest: float  # At the oldest age on record.
    failed_before_records: float  # The share lost by the youngest age at which any pole was watched.
    fraction_failed: float  # By the age at which groups are compared.
    hazard: float  # Per year, at that age.
    safety_age: float
    least_cost_age: float | None
    policy_age: float  # Infinite where the policy is to run to failure.
    backlog: float  # Poles already past that age.
    yearly_costs: tuple[float, float]  # Of a pole in the long run: run to failure, then planned.
    outlooks: tuple[Outlook, ...]  # In the same order.
    cost_curve: Curve  # The yearly cost against the age at replacement.
    age_groups: Counts
    failures_by_age: Array
    coming_failures: Band  # One value, for the next `forecast_years`.


@dataclass(frozen=True)
class Curves:
    """One group's life, ready to draw."""

    survival: Curve
    shared_survival: Curve  # Over the ages of all the groups charted.
    hazard: Curve
    line: Curve  # The ends of the line on Weibull paper: cumulative hazard against age less the time shift.


@dataclass(frozen=True, eq=False)
class Live:
    """A fit under way. There is no survival curve while the time shift is searched for."""

    fit: GroupFit
    survival: Curve | None


@dataclass(frozen=True)
class Results:
    fits: tuple[GroupFit, ...]
    plans: Mapping[str, Plan]  # By name, for the groups that have a life.
    curves: Mapping[str, Curves]  # Likewise, among those charted.
    total_outlooks: tuple[Outlook, ...]  # Empty unless several groups have a life.
    coming_failures: Band | None  # Of all groups.
    groups_p_value: float | None
    tallies: Mapping[Reading, float]
    oddities: Mapping[Oddity, Indices]  # The numbers of the rows that have each.
    last_passed: tuple[int, int] | None  # Of findings: the first and last years in which standing poles were last seen.
