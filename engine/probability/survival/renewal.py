"""Replacements year by year, in a population whose replacements age and fail too (the renewal equation)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.weibull import WeibullLife

STEPS_PER_YEAR = 4


@dataclass(frozen=True)
class Policy:
    age: float = math.inf  # Replace on reaching this age. Infinity runs to failure.
    catch_up_years: int = 1  # Those already older are replaced evenly over this time.


def _leaving(life: WeibullLife, ages: Array, not_due: Array, counts: Array) -> tuple[Array, Array]:
    """Failures and planned replacements in each step, for each life, summed over cohorts.

    `ages` and `not_due` have a row for each cohort and a column for each step's boundary. `not_due` is the share that
    the policy has not yet called in. Averaging each factor over the step makes the two flows add up exactly.
    """
    hazards = life.cumulative_hazard(ages.reshape(1, -1)).reshape(len(life.shape), *ages.shape)
    survival = np.exp(hazards[:, :, :1] - hazards)
    # Far past any life the hazards saturate, and failure is at once.
    survival[:, :, 1:] *= hazards[:, :, :1] < 1e290
    present = counts[:, None] * not_due
    failures = np.einsum("lcs,cs->ls", survival[:, :, :-1] - survival[:, :, 1:], present[:, :-1] + present[:, 1:])
    planned = np.einsum("lcs,cs->ls", survival[:, :, :-1] + survival[:, :, 1:], present[:, :-1] - present[:, 1:])
    return failures / 2, planned / 2


def renew(life: WeibullLife, standing: Counts, policy: Policy, years: int) -> tuple[Array, Array]:
    """Expected failures and planned replacements, each of shape (lives, years), for poles of the `standing` ages.

    `life` holds columns, as `stack_lives` gives them.
    """
    times = np.arange(years * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR
    ages = standing.values[:, None] + times
    backlog = np.maximum(1 - times / policy.catch_up_years, 0.0)
    not_due = np.where(standing.values[:, None] >= policy.age, backlog, ages < policy.age)
    first_failures, first_planned = _leaving(life, ages=ages, not_due=not_due, counts=standing.counts)
    # A replacement goes in at the middle of its step.
    new_ages = np.maximum(times - 0.5 / STEPS_PER_YEAR, 0.0)[None]
    new_not_due = np.where(new_ages < max(policy.age, 1 / STEPS_PER_YEAR), 1.0, 0.0)
    later_failures, later_planned = _leaving(life, ages=new_ages, not_due=new_not_due, counts=np.ones(1))
    first, later = first_failures + first_planned, later_failures + later_planned
    same_step = np.minimum(later[:, 0], 0.99)
    installed, failures = np.zeros_like(first), first_failures
    for step in range(len(times) - 1):
        earlier = np.einsum("ls,ls->l", installed[:, :step], later[:, step:0:-1])
        installed[:, step] = (first[:, step] + earlier) / (1 - same_step)
        failures[:, step] += np.einsum("ls,ls->l", installed[:, : step + 1], later_failures[:, step::-1])
    yearly_failures, yearly_installed = (
        flow.reshape(-1, years, STEPS_PER_YEAR).sum(axis=2) for flow in (failures, installed)
    )
    planned = np.maximum(yearly_installed - yearly_failures, 0.0)
    return yearly_failures, planned if math.isfinite(policy.age) else np.zeros_like(planned)
