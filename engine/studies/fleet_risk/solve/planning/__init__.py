"""Which poles to replace in each year under a budget, why, and what that and other plans would cost."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.studies.fleet_risk.solve.planning.accounts import Policy, Purchases, chances_left, follow, savings
from engine.studies.fleet_risk.solve.planning.budgets import Curve, budget_curve
from engine.studies.fleet_risk.solve.planning.in_turn import CRUMB, in_order
from engine.studies.fleet_risk.solve.planning.rules import Rule, Terms, rule_for

SAME_SAVING = 1e-6  # Of the price of a pole.


class Reason(IntEnum):
    FAILS_CODE = 0
    PAST_LIMIT = 1
    NEARS_LIMIT = 2
    PAYS = 3
    PAYS_EARLY = 4  # It would pay more in a later year, whose budget is full.
    PAYS_LATE = 5
    RISKIEST = 6


@dataclass(frozen=True)
class Entries:
    """The plan line by line. A row of the fleet that is bought over several years has a line in each."""

    year: Indices  # From 0.
    row: Indices
    poles: Array
    saving: Array  # Expected and discounted, for all of the line's poles.
    standing: Array  # The chance that today's pole is still there.
    pf: Array  # That year's, if it is left.
    reason: Indices


_NO_PLACES, _NO_NUMBERS = np.empty(0, int), np.empty(0)
NO_ENTRIES = Entries(_NO_PLACES, _NO_PLACES, _NO_NUMBERS, _NO_NUMBERS, _NO_NUMBERS, _NO_NUMBERS, _NO_PLACES)


@dataclass(frozen=True)
class Plan:
    policy: Policy
    oldest: Policy
    entries: Entries
    curve: Curve
    overdue: Array  # For each row, its poles that must be replaced, but that the budget reaches late or never.
    beyond_help: Indices  # Rows past the limit today, where a new pole would do little better.


def make_plan(terms: Terms, poles: int, by_age: Indices, nothing: Policy) -> Generator[None, None, Plan]:
    """The budget buys so many `poles` at a time. `by_age` has the rows from the oldest."""
    stakes, rule = terms.stakes, (yield from rule_for(terms))
    purchases = yield from rule.choose(poles)
    policy = yield from follow(stakes, "plan", purchases)
    # Where the budget is only a ceiling, the fair match for the plan is as many poles in the same years.
    rooms = purchases.by_year if terms.is_worthwhile else terms.rooms(poles)
    oldest = yield from follow(stakes, "oldest", (yield from in_order(by_age, stakes.count, rooms)))
    entries = yield from _entries(rule, purchases)
    overdue, beyond_help = np.zeros(len(stakes)), by_age[:0]
    if duties := rule.duties:
        in_time = np.bincount(entries.row, entries.poles * (entries.year <= duties.due[entries.row]), len(stakes))
        overdue = np.where((duties.due < stakes.years) & (stakes.count - in_time > CRUMB), stakes.count - in_time, 0.0)
        beyond_help = np.flatnonzero(duties.is_beyond_help)
    curve = yield from budget_curve(rule, poles, nothing, policy)
    return Plan(policy, oldest, entries, curve, overdue=overdue, beyond_help=beyond_help)


def _entries(rule: Rule, purchases: Purchases) -> Generator[None, None, Entries]:
    terms, stakes = rule.terms, rule.terms.stakes
    row, poles = np.concatenate(purchases.rows), np.concatenate(purchases.poles)
    year = np.repeat(np.arange(stakes.years), [len(part) for part in purchases.rows])
    saving, best, standing = np.zeros((3, len(row)))
    best_year, by_row = year.copy(), np.argsort(row)  # Rows that lie together are quicker to fetch.
    for piece in stakes.pieces(len(row)):
        yield
        lines = by_row[piece]
        part, cells = stakes.rows(row[lines]), (year[lines], np.arange(len(lines)))
        found = savings(part)[: 1 if terms.is_one_off else None]
        saving[lines], best[lines], best_year[lines] = found[cells], found.max(axis=0), found.argmax(axis=0)
        standing[lines] = chances_left(part.own)[0][cells]
    pf, reason, order = (
        stakes.own.failing[year, row].astype(float),
        np.full(len(row), Reason.RISKIEST),
        np.arange(len(row)),
    )
    if rule.duties:
        due, is_best = rule.duties.due[row], best - saving <= SAME_SAVING * stakes.prices.pole
        is_bound = (due < stakes.years) & ((saving <= 0) | (best_year > due))
        cases = {
            Reason.FAILS_CODE: terms.fails_code[row],
            Reason.PAST_LIMIT: due <= year,
            Reason.NEARS_LIMIT: is_bound,
            Reason.PAYS: is_best,
            Reason.PAYS_EARLY: year < best_year,
        }
        reason = np.select(list(cases.values()), list(cases), Reason.PAYS_LATE)
        pf = np.minimum(pf / np.maximum(standing, CRUMB), 1.0)
        yield
        order = np.lexsort((row, np.where(due <= year, -rule.duties.risk[row], -saving), due > year, year))
    entries = Entries(year, row, poles, saving=saving * poles, standing=standing, pf=pf, reason=reason)
    return Entries(**{name: part[order] for name, part in vars(entries).items()})
