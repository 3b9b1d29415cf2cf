"""What a plan is expected to cost and to let break.

A place counts its first break alone, whether that is of today's pole or of one that took its place. A planned pole is
set at the start of a year, and only if today's pole is still there. Breaks fall in mid-year and inspections at its end.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.risk.inspection import Lives

CELLS_AT_ONCE = 150_000  # Rows times years.


@dataclass(frozen=True)
class Prices:
    pole: float
    inspection: float = 0.0  # Of one pole, once.
    discount_rate: float = 0.0

    def worth(self, years: Indices) -> Array:
        """Today's worth of 1 that is paid so many years from now."""
        return (1.0 + self.discount_rate) ** -years.astype(float)

    def at_mid_years(self, years: int) -> Array:
        return self.worth(np.arange(years)) / (1.0 + self.discount_rate) ** 0.5


@dataclass(frozen=True)
class Stakes:
    """The rows of a fleet as a plan sees them. Each figure but `count` is for one pole of a row."""

    own: Lives  # Today's pole alone.
    place: Lives  # With the poles that inspections set after it.
    successor: Lives | None  # A pole that an inspection sets, with those after it.
    new: Lives  # A pole that the plan sets, with those after it. Its years count from then.
    count: Array
    consequence: Array  # What a break costs on top of the new pole.
    prices: Prices
    pays_for_broken: bool = False  # A planned pole is paid for even where today's has broken by then.

    def __len__(self) -> int:
        return len(self.count)

    @property
    def years(self) -> int:
        return len(self.own.failing)

    def rows(self, chosen: Indices | slice) -> Stakes:
        own = self.own.rows(chosen)
        return replace(
            self,
            own=own,
            place=own if self.place is self.own else self.place.rows(chosen),
            successor=self.successor and self.successor.rows(chosen),
            new=self.new.rows(chosen),
            count=self.count[chosen],
            consequence=self.consequence[chosen],
        )

    def pieces(self, rows: int) -> Iterator[slice]:
        """So many rows, in runs that are each quick to work on."""
        size = CELLS_AT_ONCE // self.years
        return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


@dataclass(frozen=True)
class Purchases:
    """For each year, the rows that it takes poles from and how many from each."""

    rows: tuple[Indices, ...] = ()
    poles: tuple[Array, ...] = ()

    @property
    def by_year(self) -> Array:
        return np.array([part.sum() for part in self.poles])


@dataclass(frozen=True)
class Costs:
    """Expected, and discounted to today."""

    planned: float
    repairs: float  # The new poles after breaks.
    consequences: float
    inspecting: float  # The inspections, and the poles that they replace.

    @property
    def whole(self) -> float:
        return self.planned + self.repairs + self.consequences + self.inspecting


@dataclass(frozen=True)
class Policy:
    key: str  # "nothing", "plan" or "oldest".
    purchases: Purchases
    failures: Array  # Expected, in each year.
    rejected: Array  # Poles that inspections are expected to replace, at the end of each year.
    costs: Costs

    @property
    def chosen(self) -> tuple[Indices, ...]:
        return self.purchases.rows

    @property
    def replaced(self) -> float:
        return float(self.purchases.by_year.sum())


def chances_left(own: Lives) -> tuple[Array, Array]:
    """At the start of each year: that today's pole is still there, and that no inspection has replaced it."""
    kept, broken = np.ones(own.failing.shape), np.zeros(own.failing.shape)
    for year, removed in zip(own.inspected, own.removed, strict=True):
        kept[year:] -= removed
    np.cumsum(own.failing[:-1], axis=0, dtype=float, out=broken[1:])
    return np.maximum(kept - broken, 0.0), np.maximum(kept, 0.0)


def _yearly_costs(stakes: Stakes, lives: Lives) -> Array:
    prices = stakes.prices
    costs = lives.failing * (stakes.consequence + prices.pole) * prices.at_mid_years(stakes.years)[:, None]
    costs[lives.inspected - 1] += lives.removed * (prices.pole * prices.worth(lives.inspected))[:, None]
    return costs


def savings(stakes: Stakes) -> Array:
    """By how much the whole cost falls if one pole of each row (columns) is replaced in each year (rows).

    That is what today's pole and its successors would cost from then on, less the new pole and what it costs in turn.
    """
    own, prices, years = stakes.own, stakes.prices, stakes.years
    if_left = _yearly_costs(stakes, own)
    if stakes.successor:
        so_far = np.cumsum(_yearly_costs(stakes, stakes.successor), axis=0)
        for year, removed, worth in zip(own.inspected, own.removed, prices.worth(own.inspected), strict=True):
            if year < years:
                if_left[year - 1] += so_far[years - year - 1] * worth * removed
    standing, kept = chances_left(own)
    if_replaced = standing * np.cumsum(_yearly_costs(stakes, stakes.new), axis=0)[::-1]
    if_replaced += prices.pole * (kept if stakes.pays_for_broken else standing)
    return np.cumsum(if_left[::-1], axis=0)[::-1] - if_replaced * prices.worth(np.arange(years))[:, None]


class _Tally:
    """Expected numbers in each year."""

    def __init__(self, years: int) -> None:
        self.failures, self.losses, self.rejected, self.paid_for = np.zeros((4, years))

    def add(self, lives: Lives, poles: Array, consequence: Array, start: int = 0, end: int | None = None) -> None:
        """Of so many poles that are set at the start of the year `start`, until the start of `end`."""
        end = len(self.failures) if end is None else end
        failures, losses = np.array([poles, poles * consequence]) @ lives.failing[: end - start].astype(float).T
        self.failures[start:end] += failures
        self.losses[start:end] += losses
        reached = lives.inspected[lives.inspected <= end - start]
        self.rejected[start + reached - 1] += lives.removed[: len(reached)] @ poles

    def add_replaced(self, part: Stakes, poles: Array, year: int) -> None:
        own, kept = part.own, np.ones(len(part))
        self.add(own, poles, part.consequence, end=year)
        for inspected, removed in zip(own.inspected, own.removed, strict=True):
            if part.successor and inspected <= year:
                self.add(part.successor, poles * removed, part.consequence, start=inspected)
                kept -= removed
        standing = np.maximum(kept - own.failing[:year].sum(axis=0, dtype=float), 0.0)
        self.add(part.new, poles * standing, part.consequence, start=year)
        self.paid_for[year] += poles @ (np.maximum(kept, 0.0) if part.pays_for_broken else standing)


def follow(stakes: Stakes, key: str, purchases: Purchases) -> Generator[None, None, Policy]:
    tally, left, prices = _Tally(stakes.years), stakes.count.copy(), stakes.prices
    for year, (rows, poles) in enumerate(zip(purchases.rows, purchases.poles, strict=True)):
        left[rows] -= poles
        for piece in stakes.pieces(len(rows)):
            yield
            tally.add_replaced(stakes.rows(rows[piece]), poles[piece], year)
    for piece in stakes.pieces(len(stakes)):
        yield
        tally.add(stakes.place.rows(piece), np.maximum(left[piece], 0.0), stakes.consequence[piece])
    starts = np.arange(stakes.years)
    visits = stakes.count.sum() * prices.worth(stakes.own.inspected).sum()
    costs = Costs(
        planned=float(prices.pole * tally.paid_for @ prices.worth(starts)),
        repairs=float(prices.pole * tally.failures @ prices.at_mid_years(stakes.years)),
        consequences=float(tally.losses @ prices.at_mid_years(stakes.years)),
        inspecting=float(prices.pole * tally.rejected @ prices.worth(starts + 1) + prices.inspection * visits),
    )
    return Policy(key, purchases, failures=tally.failures, rejected=tally.rejected, costs=costs)
