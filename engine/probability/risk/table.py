"""Many structures' chance of breaking in a year, at even steps of ln(strength), and what follows from it at each T.

The values of R lie on that same grid, so decay only slides a window along the table.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.basics.arrays import Array, Indices, Mask, Singles
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import ALL_BUT_SURE, hopeless_strength, interpolate_rows
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.inspection import Cycle, Lives, sifted
from engine.probability.risk.panels import ORDER, rejection_panels
from engine.probability.risk.quadrature import LEAST_CREDIBLE, STRONGEST_SURVIVOR, breaking_shares, failure_scatter
from engine.probability.risk.scatter import log_spread
from engine.probability.risk.standing import Standing
from engine.probability.risk.states import HardwareStates, came_through, least_strength, storm_needs, strength_grid
from engine.probability.risk.windows import between_rows, from_long_windows

TABLE_STEP = 0.025  # In ln(strength), for a pole whose rate is not steep.
STANDARD_RANGE = (-7.0, 3.3)  # Standard normal values of R. A Weibull strength needs the long lower reach.
ROUGH_STEP, ROUGH_RANGE, ROUGH_EVERY = 0.05, (-5.0, 3.0), 3  # For what hardware adds.
STEEP_WIDTHS = 0.09 / 2.0 ** np.arange(6)  # Under each of these `rate_widths`, the grids are twice as fine.
SEVERE, SIFTED_SCATTER, STRONGEST_SIFTED = 1.5, 0.7, 5.5  # Over a pole's q, over its width, and as a standard value.
HARDWARE_REACH, MANY_PANELS = 6.5, 20
EVERY = 7  # So many steps of the table lie between those at which every direction is solved.
LONG_WINDOW = 40
NUMBERS_AT_ONCE = 1_500_000  # Each step then takes some milliseconds, beside which its calls cost little.
# In years ago. The last few years survived count singly, and earlier ones, which a pole met stronger, in stretches.
PAST = np.arange(4.0), np.array([3.0, 4, 6, 9, 13, 18, 25, 35, 50, 72, 110, 201])
ROUGH_PAST = np.arange(2.0), np.array([1.0, 3, 7, 14, 28, 56, 110, 201])


def steepness_of(widths: Array) -> Indices:
    return np.sum(widths[:, None] < STEEP_WIDTHS, axis=1)


def _breaking_bands(exposure: Exposure, strength: Distribution, widths: Array) -> tuple[Array, Array, Mask]:
    """Each pole's q and σ, as `panels` takes them, and whether it came through a storm far worse than a year's.

    Those that did are much alike, and so break together.
    """
    shares, needed = breaking_shares(exposure.demands, strength), storm_needs(exposure)
    scatters = np.hypot(failure_scatter(widths, strength), min(exposure.load_spread, 0.3))
    is_sifted = needed > SEVERE * shares
    scatters = np.where(is_sifted, np.minimum(scatters, SIFTED_SCATTER * widths), scatters)
    return shares / np.maximum(needed, 1), scatters, is_sifted


@dataclass(frozen=True)
class Part:
    """A few of a table's poles, with their values of T and the probabilities of those."""

    rows: Indices
    ageing: Ageing
    edges: Array
    ages: Array
    chances: Array
    past: tuple[Array, Array] = PAST

    def roughly(self) -> Part:
        """With two values of T in each panel, or one if the panels are many and so narrow, and longer stretches."""
        order = 1 if self.edges.shape[1] > MANY_PANELS else 2
        return Part(self.rows, self.ageing, self.edges, *self.ageing.nodes(self.edges, order), past=ROUGH_PAST)


class Table:
    """The last axis of an array of states runs over R and, within each R, over the hardware's Y."""

    def __init__(
        self,
        exposure: Exposure,
        strength: Distribution,
        ageing: Ageing,
        *,
        widths: Array,
        steepness: int,
        is_thorough: bool,
        panels: int = 0,
    ) -> None:
        """`widths` are the poles' `rate_widths`. `is_thorough` makes the grids finer. Any Y has so many `panels`."""
        self._shares, self._scatters, is_sifted = _breaking_bands(exposure, strength, widths)
        self._exposure, self._strength, self._ageing, self._fineness = exposure, strength, ageing, 1 + is_thorough
        widest = STEEP_WIDTHS[0] * (1.5 / 2**steepness if steepness else 2.2)
        step, standard = TABLE_STEP, (STANDARD_RANGE[0], STRONGEST_SURVIVOR) if is_thorough else STANDARD_RANGE
        if is_sifted.any():  # The first of them to break are the very strong that decay fast.
            standard = standard[0], max(standard[1], STRONGEST_SIFTED)
        if exposure.spreads is not None and not is_thorough:  # Only what the hardware adds is taken from such a table.
            step, standard = ROUGH_STEP, ROUGH_RANGE
        # A storm cuts R sharply, and the published law stretches it.
        divisor, halving = 4 if exposure.survived or ageing.published else 3 if is_thorough else 1, 1
        if exposure.survived and exposure.spreads is None:
            # Both grids blur the cut, which matters more as a storm leaves fewer standing.
            divisor, halving = divisor * (4 if is_thorough else 2), 2
        spacing = min(1.1 * log_spread(strength), widest) / divisor
        self._stride = math.ceil(spacing * 2**steepness * self._fineness * halving / step)
        self._step = spacing / self._stride
        self._logarithms, weights = strength_grid(strength, exposure, spacing, standard=standard)
        self._weights, self._width = weights.astype(np.float32), self._stride * (len(weights) - 1) + 1
        certain = min(hopeless_strength(exposure.demands), self._logarithms[-1]) - self._step
        least = min(least_strength(exposure) - self._step, certain)
        self._top = math.ceil((self._logarithms[-1] - least) / self._step)  # An undecayed window's start.
        count = self._top + self._width + 1 + (math.ceil(1 / self._step) if ageing.published else 0)
        self._places = self._logarithms[0] + self._step * (np.arange(count) - self._top)
        self.hardware = HardwareStates.of(exposure, strength, panels=panels, reach=HARDWARE_REACH)
        first = int(np.searchsorted(self._places, certain))
        known = exposure.tabulated(
            self._places[first:],
            EVERY if step == TABLE_STEP else ROUGH_EVERY,
            self.hardware.strengths if self.hardware else None,
        )
        self._breaking = np.ones((len(known), count, known.shape[1]), np.float32)
        self._breaking[:, first:] = known.transpose(0, 2, 1)

    def without_hardware(self) -> Table:
        other = copy(self)
        other.hardware, other._breaking = None, self._breaking[..., -1:]
        return other

    def parts(
        self, years: int, cycle: Cycle | None = None, weight: float = 1.0, is_rough: bool = False
    ) -> Iterator[Part]:
        """`weight` is the work for each T and R, over that of a plain pole. `is_rough` is for what hardware adds."""
        ageing, shares, scatters = self._ageing, self._shares, self._scatters
        survived = np.ravel(ageing.survived_years + 0.0 * ageing.age)
        panels = rejection_panels(
            ageing, years, cycle, shares=shares, scatters=scatters, fineness=self._fineness, is_rough=is_rough
        )
        for rows, edges in panels:
            ages, chances = ageing.rows(rows).nodes(edges, ORDER)
            numbers = (years + 10) * ages.shape[1] * len(self._weights) * weight
            count = min(math.ceil(len(rows) * numbers / NUMBERS_AT_ONCE), len(rows))
            # Poles with long pasts go together, since the longest in a part sets the work for all.
            for own in np.array_split(np.argsort(survived[rows], kind="stable"), count):
                yield Part(rows[own], ageing.rows(rows[own]), edges[own], ages[own], chances[own])

    def _today(self, part: Part) -> tuple[Singles, Array]:
        """The probability of each pole's T and state, given that it stands, and its chance of standing."""
        weights = self._weights[None]
        if self.hardware:
            joint = self.hardware.rows(part.rows).with_pole(self._strength, self._logarithms, weights[0].astype(float))
            weights = joint.transpose(0, 2, 1).reshape(len(joint), -1).astype(np.float32)
        before = part.chances.astype(np.float32)[..., None] * weights[:, None]
        survival = self._survival(part, self._stride)
        if survival is None:
            return before, np.ones(len(before))
        survival *= before
        chance = survival.reshape(len(before), -1).sum(axis=1)
        is_doubted = chance < LEAST_CREDIBLE
        survival *= 1 / np.maximum(chance, LEAST_CREDIBLE)[:, None, None]
        survival[is_doubted] = before[is_doubted]
        return survival, chance.astype(float)

    def integrate(self, part: Part, years: int, cycle: Cycle | None) -> tuple[Lives, Array, Array]:
        """The lives of these poles, their chance of standing today, and `Failures.without_pole`."""
        standing, standing_chance = self._today(part)
        ones, count = np.ones(standing.shape[-1], np.float32), self._breaking.shape[-1]
        today, strongest = standing @ ones, self._breaking[part.rows, self._top + self._width - 1]
        if self.hardware:
            strongest = strongest * standing.reshape(len(standing), -1, count).sum(axis=1)
        years_on = np.arange(years, dtype=np.float64)[:, None, None] + 0.5
        by_age, sound = np.empty((years, *part.ages.shape), np.float32), self._sound_years(part, years)
        if sound:  # Until decay starts, every T fares alike.
            alike = standing.sum(axis=1, keepdims=True)
            shares = today / today.sum(axis=1, keepdims=True)
            by_age[:sound] = self._wear(replace(part, ages=part.ages[:, :1]), alike, years_on[:sound]) * shares
            standing = alike * shares[..., None]
        if sound < years:
            by_age[sound:] = self._wear(part, standing, years_on[sound:])
        lives = sifted(cycle, part.ageing, part.ages, failing=by_age, standing=today)
        return lives, standing_chance, strongest.sum(axis=1, dtype=float)

    def _sound_years(self, part: Part, years: int) -> int:
        ageing = part.ageing
        if ageing.life is None or not np.isnan(ageing.remaining).all():
            return 0
        return int(np.clip(math.floor(ageing.start - np.max(ageing.age) + 0.5), 0, years))

    def _wear(self, part: Part, standing: Singles, years_on: Array) -> Singles:
        """The failures by year, pole and T, which are taken out of `standing`."""
        found = np.empty((len(years_on), *part.ages.shape), np.float32)
        ones, breaking = np.ones(standing.shape[-1], np.float32), self._breaking[part.rows]
        for failing, total in zip(self._look_up(breaking, part, years_on, self._stride), found, strict=True):
            failing *= standing
            standing -= failing
            np.dot(failing.reshape(-1, len(ones)), ones, out=total.ravel())
        return found

    def standing(self, part: Part, *, is_exact: bool) -> Standing:
        """A storm cuts R sharply, so survival is found at every step, or every other unless `is_exact`."""
        stride = 1 if is_exact or self._ageing.published else min(2, self._stride)
        logarithms = self._places[self._top : self._top + self._width : stride]
        survival = self.without_hardware()._survival(part, stride)
        chances = np.ones((*part.ages.shape, len(logarithms))) if survival is None else survival.astype(float)
        densities = self._strength.density(np.exp(logarithms)) * np.exp(logarithms) * self._step * stride
        chances[np.sum(chances @ densities * part.chances, axis=1) < LEAST_CREDIBLE] = 1
        hardware, tried = self.hardware and self.hardware.rows(part.rows), None
        if hardware and survival is not None:
            rough = part.roughly()
            states, alone = (
                table._today(rough)[0].sum(axis=1, dtype=float) for table in (self, self.without_hardware())
            )
            states = states.reshape(*alone.shape, -1)
            # Hardware that has held tells of a light load, and so of the pole too.
            tried, told = states.sum(axis=1), np.maximum(states.sum(axis=2) + 1e-20, 0) / (alone + 1e-20)
            chances *= interpolate_rows(logarithms, np.broadcast_to(self._logarithms, told.shape), told)[:, None]
        ages = (part.ageing, part.ages, part.chances)
        return Standing(self._strength, *ages, logarithms, chances, hardware=hardware, hardware_chances=tried, steps=3)

    def _survival(self, part: Part, stride: int) -> Singles | None:
        """The chance of getting through the years and storms survived, by pole, T and state. None without any."""
        if not (self._exposure.survived or np.any(part.ageing.survived_years)):
            return None
        breaking, factors = self._breaking[part.rows], []
        middles, lengths = part.ageing.past_years(part.past[0])
        if len(middles):
            for chances, length in zip(self._look_up(breaking, part, middles, stride), lengths, strict=True):
                if np.any(length < 1):
                    chances *= length[..., None].astype(np.float32)
                factors.append(np.subtract(1, chances, out=chances))
        middles, lengths = part.ageing.past_years(part.past[1])
        if len(middles):
            lasting = np.log1p(-np.minimum(breaking, ALL_BUT_SURE))
            factors += map(np.exp, self._look_up(lasting, part, middles, stride, lengths))
        for years_ago, storm in self._exposure.survived:
            hardware = self.hardware and self.hardware.rows(part.rows)
            spacing = self._step * stride * np.reshape(part.ageing.stretch(-years_ago)[1], (-1, 1, 1))
            held = came_through(storm.rows(part.rows), self._places, spacing, hardware).transpose(0, 2, 1)
            table = np.where(np.reshape(years_ago <= part.ageing.age, (-1, 1, 1)), held, 1).astype(np.float32)
            factors.extend(self._look_up(table, part, np.full((1, 1, 1), -years_ago), stride))
        for factor in factors[1:]:
            factors[0] *= factor
        return factors[0] if factors else None

    def _look_up(
        self, table: Singles, part: Part, years_on: Array, stride: int, sums: Array | None = None
    ) -> Iterable[Singles]:
        """A `table` by pole, place and Y, read by year, pole, T and state. The values of R are `stride` steps apart.

        With `sums`, the years are added up into one with those weights.
        """
        shares = part.ageing.strength_as(np.float32, part.ages, years_on)
        places = np.log(np.maximum(shares, np.float32(1e-30), out=shares), out=shares)
        places *= np.float32(1 / self._step)
        poles = np.arange(len(table), dtype=np.int32)[:, None]
        if part.ageing.published:
            shift, power = part.ageing.stretch(years_on)
            own = self._places[self._top : self._top + self._width : stride]
            places = np.clip(places + (shift + power * own - self._places[0]) / self._step, 0, table.shape[1] - 1.001)
            rows, starts = table.reshape(-1, table.shape[2]), poles * table.shape[1]
        else:
            places += self._top
            np.clip(places, 0, self._top, out=places)
            if (length := (self._width - 1) // stride + 1) * table.shape[2] > LONG_WINDOW:
                return from_long_windows(table, places, length, stride, sums)
            windows = sliding_window_view(table, self._width, axis=1)[..., ::stride].swapaxes(2, 3)
            rows, starts = windows.reshape(len(table) * windows.shape[1], -1), poles * windows.shape[1]
        found = between_rows(rows, places, starts, sums)
        return found.reshape(len(places) if sums is None else 1, *part.ages.shape, -1)
