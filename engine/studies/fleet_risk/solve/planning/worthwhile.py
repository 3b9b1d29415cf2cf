"""The plan of least whole cost under a ceiling on each year's poles, after the poles that must be replaced.

Giving each pole a year, or none, is a transportation problem. A small one is solved exactly as a linear programme.
For a large one that programme is solved on a sample, to learn what a place in each year's budget is worth (its dual
price). Each year then takes the poles that would lose most by waiting for their best later year at those prices.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, sparse

from engine.basics.arrays import Array, Indices, Mask, Singles
from engine.basics.errors import UserError
from engine.studies.fleet_risk.solve.planning.accounts import Purchases, Stakes, chances_left, savings
from engine.studies.fleet_risk.solve.planning.in_turn import CRUMB, take_best
from engine.studies.fleet_risk.solve.sampling import weighted_sample

EXACT_CELLS = 2100  # Rows times years of the largest linear programme.
LEAST_STANDING = 0.01  # A pole that is less likely than this to be there is held to no limit.
# A new pole helps if it is within the limit and has at most the first share of the old one's pf, or else the second.
HELPS_WITHIN, HELPS_BEYOND = 0.9, 0.5
OVERDUE = 100  # A year overdue outweighs the largest saving or loss on a pole by so many times.


@dataclass(frozen=True)
class Duties:
    """For each row, when it must be replaced whatever that costs."""

    due: Indices  # The year, from 0. The number of years stands for never.
    risk: Array  # The expected cost of a break in that year, which puts the overdue in order.
    is_beyond_help: Mask  # It is past the limit today, and a new pole would do little better.


def duties_of(stakes: Stakes, limit: float | None, fails_code: Mask, reach: int) -> Generator[None, None, Duties]:
    """`limit` is on a standing pole's yearly pf. Only the first `reach` years have a budget."""
    due, chance = np.where(fails_code, 0, stakes.years), stakes.own.failing[0].astype(float)
    is_beyond_help, at_stake = np.zeros(len(stakes), bool), stakes.consequence + stakes.prices.pole
    if limit is None:
        return Duties(due, chance * at_stake, is_beyond_help)
    for piece in stakes.pieces(len(stakes)):
        yield
        own, new = stakes.own.rows(piece), stakes.new.failing[0, piece]
        standing = chances_left(own)[0][:reach]
        pf = np.where(standing >= LEAST_STANDING, own.failing[:reach] / np.maximum(standing, LEAST_STANDING), 0.0)
        is_due = (pf > limit) & (new <= pf * np.where(new <= limit, HELPS_WITHIN, HELPS_BEYOND))
        is_due[0] |= fails_code[piece]
        first = is_due.argmax(axis=0)
        due[piece] = np.where(is_due.any(axis=0), first, stakes.years)
        chance[piece] = pf[first, np.arange(len(first))]
        is_beyond_help[piece] = (pf[0] > limit) & ~is_due[0]
    return Duties(due, chance * at_stake, is_beyond_help)


@dataclass(frozen=True)
class Candidates:
    """The rows that pay in some year, or must be replaced."""

    rows: Indices
    count: Array
    savings: Singles  # By year, then by row.
    due: Indices
    penalty: Array  # For each year overdue. 0 if it is never due.

    def value(self, year: int) -> Array:
        """Of replacing a pole of each row in that year, over never doing so."""
        return self.savings[year] + self.penalty * (len(self.savings) - np.maximum(self.due, year))

    def only(self, chosen: Indices) -> Candidates:
        return Candidates(**{name: part[..., chosen] for name, part in vars(self).items()})


def candidates_of(stakes: Stakes, duties: Duties) -> Generator[None, None, Candidates]:
    kept, filled, largest = [], 0, stakes.prices.pole
    table = np.empty((stakes.years, len(stakes)), np.float32)  # Only the part that is written takes memory.
    for piece in stakes.pieces(len(stakes)):
        yield
        found = savings(part := stakes.rows(piece))
        # With no consequence a break costs only the pole that the plan would have bought.
        pays = (found.max(axis=0) > 0) & (part.consequence > 0)
        wanted = np.flatnonzero(pays | (duties.due[piece] < stakes.years))
        table[:, filled : filled + len(wanted)] = found = found[:, wanted]
        kept.append(wanted + piece.start)
        filled, largest = filled + len(wanted), max(largest, np.abs(found).max(initial=0.0))
    rows = np.concatenate(kept)
    due = duties.due[rows]
    risk = np.where(due < stakes.years, duties.risk[rows], 0.0)
    penalty = OVERDUE * largest * (due < stakes.years) * (1 + risk / (risk.max(initial=0.0) or 1.0))
    return Candidates(rows, stakes.count[rows], table[:, :filled], due, penalty)


def least_cost(candidates: Candidates, rooms: Array) -> Generator[None, None, Purchases]:
    """`rooms` has the number of poles that each year may replace, which may be infinite."""
    years = np.flatnonzero(rooms).tolist()
    best, best_year = yield from _best_years(candidates, years)
    wanted = np.bincount(best_year[best > 0], candidates.count[best > 0], len(rooms))
    taken = [(candidates.rows[:0], np.empty(0))] * len(rooms)
    if (wanted <= rooms).all():
        for year in years:
            yield
            rows = np.flatnonzero((best_year == year) & (best > 0))
            taken[year] = rows, candidates.count[rows]
    elif len(years) == 1:
        rows = np.flatnonzero(best > 0)
        taken[years[0]] = take_best(rows, best[rows], candidates.count.copy(), rooms[years[0]])
    else:
        near = yield from _within_reach(candidates, years, rooms.sum())
        found = yield from _share_out(candidates, near, best[near], rooms)
        taken = [(near[rows], poles) for rows, poles in found]
    return Purchases(tuple(candidates.rows[rows] for rows, _ in taken), tuple(poles for _, poles in taken))


def _best_years(candidates: Candidates, years: list[int]) -> Generator[None, None, tuple[Array, Indices]]:
    """Each row's highest value, if that is positive, and the last year that gives it."""
    best, best_year = np.zeros(len(candidates.rows)), np.zeros(len(candidates.rows), int)
    for year in years:
        yield
        value = candidates.value(year)
        best_year[value >= best] = year
        best = np.maximum(best, value)
    return best, best_year


def _within_reach(candidates: Candidates, years: list[int], room: float) -> Generator[None, None, Indices]:
    """A row has no place in a year where more poles than the whole plan holds would each do better."""
    most = int(min(room / candidates.count.min() + 1, len(candidates.rows)))
    is_near = np.zeros(len(candidates.rows), bool)
    for year in years:
        yield
        value = candidates.value(year)
        is_near |= (value > 0) & (value >= np.partition(value, -most)[-most])
    return np.flatnonzero(is_near)


def _share_out(
    candidates: Candidates, near: Indices, best: Array, rooms: Array
) -> Generator[None, None, list[tuple[Indices, Array]]]:
    """For each year, places in `near` and the poles taken from each."""
    years, left = len(rooms), candidates.count[near]
    drawn, weights = weighted_sample(EXACT_CELLS // years, left, left * np.sqrt(best))
    sample = replace(candidates.only(near[drawn]), count=left[drawn] * weights)
    yield
    poles, prices = _programme(sample, rooms)
    if len(drawn) == len(near):
        return [(np.flatnonzero(part > CRUMB), part[part > CRUMB]) for part in poles]
    urgency, later = np.empty((years, len(near)), np.float32), np.zeros(len(near))
    for year in reversed(range(years)):
        yield
        value = candidates.value(year)[near]
        urgency[year] = value - later
        later = np.maximum(later, value - prices[year])
    taken = []
    for year, room in enumerate(rooms):
        yield
        rows = np.flatnonzero((urgency[year] > 0) & (left > CRUMB))
        taken.append(take_best(rows, urgency[year, rows].astype(float), left, room))
    return taken


def _programme(candidates: Candidates, rooms: Array) -> tuple[Array, Array]:
    """The best number of poles for each year and row, and the worth of room for one more in each year."""
    values = np.array([candidates.value(year) for year in range(len(rooms))])
    year, row = np.nonzero(values > 0)
    scale, choices = values.max() / 1e7, np.arange(len(year))  # The solver's tolerances are absolute.
    limits = np.r_[rooms, candidates.count]
    uses = sparse.csc_array(
        (np.ones(2 * len(year)), (np.r_[year, len(rooms) + row], np.r_[choices, choices])), (len(limits), len(year))
    )
    found = optimize.linprog(-values[year, row] / scale, uses, limits, method="highs-ds", options={"presolve": False})
    if not found.success:
        raise UserError("No plan was found at these costs. Check them, or set Spend to the whole budget.")
    poles = np.zeros(values.shape)
    poles[year, row] = found.x.round(9)
    return poles, -found.ineqlin.marginals[: len(rooms)] * scale
