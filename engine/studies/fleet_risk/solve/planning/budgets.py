"""What other budgets would buy."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.studies.fleet_risk.solve.planning.accounts import Policy, follow
from engine.studies.fleet_risk.solve.planning.rules import Rule, rule_for
from engine.studies.fleet_risk.solve.sampling import weighted_sample

MOST_ROWS = 5000  # A larger fleet is sampled.
STEPS, WIDEST_STEP, PAST = 6, 16, 1.5  # Budgets up to enough; the least ratio of last to first; the one beyond.


@dataclass(frozen=True)
class Curve:
    """For each budget, from none to more than can be used."""

    poles: Array  # That it buys at a time.
    replaced: Array
    failures: Array
    cost: Array
    own: int  # The place of the owner's.
    enough: float  # Poles at a time, past which more buys nothing.
    sampled: int  # Rows, or 0 if all were used.


def _rounded_up(poles: float) -> float:
    """To a whole number of two significant figures."""
    unit = 10.0 ** max(math.floor(math.log10(poles)) - 1, 0)
    return math.ceil(poles / unit - 1e-9) * unit


def budget_curve(rule: Rule, poles: int, nothing: Policy, plan: Policy) -> Generator[None, None, Curve]:
    """`plan` is that of the owner's budget, which buys so many `poles` at a time."""
    stakes = rule.terms.stakes
    if is_sampled := len(stakes) > MOST_ROWS:
        at_stake = stakes.count * (stakes.consequence + stakes.prices.pole)
        risks = (at_stake * stakes.place.failing[0], at_stake * stakes.place.failing.sum(axis=0))
        yield
        rule = yield from rule_for(rule.terms.sampled(*weighted_sample(MOST_ROWS, stakes.count, *risks)))
    most = (yield from rule.choose(math.inf)).by_year.max()
    enough = _rounded_up(most) if most else 0.0
    steps = [*np.geomspace(min(poles / 2, enough / WIDEST_STEP), enough, STEPS), PAST * enough] if enough else []
    budgets = np.unique([0, poles, *map(_rounded_up, steps)]).astype(float)
    own, known = int(np.searchsorted(budgets, poles)), {0.0: nothing, float(poles): plan}
    found = []
    for budget in budgets:
        policy = known.get(budget)
        if is_sampled or policy is None:
            policy = yield from follow(rule.terms.stakes, "plan", (yield from rule.choose(budget)))
        found.append(_figures(policy))
    table = np.array(found)
    if is_sampled:
        # The sample's figures are scaled to meet the two plans that are known in full.
        exact, ends = np.array([_figures(nothing), _figures(plan)]), table[[0, own]]
        ratios = np.divide(exact, ends, out=np.ones(ends.shape), where=ends > 0)
        ratios[0, 0] = ratios[1, 0]
        table *= np.transpose([np.interp(table[:, 0], ends[:, 0], part) for part in ratios.T])
        table[:, 0] = np.minimum(table[:, 0].round(), stakes.count.sum())
        table[[0, own]] = exact
    replaced, failures, cost = table.T
    return Curve(budgets, replaced, failures, cost, own=own, enough=enough, sampled=len(rule.terms.stakes) * is_sampled)


def _figures(policy: Policy) -> tuple[float, float, float]:
    return policy.replaced, policy.failures.sum(), policy.costs.whole
