"""What the weather asks of some structures: each year's wind and ice, and the storms that they have survived."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr

from engine.basics.arrays import Array, Indices, Singles
from engine.probability.hazards import Hazard
from engine.probability.risk import hardware
from engine.probability.risk.demand import CERTAIN, Demand, chance_of, never_recovering, reduced_of, yearly_chance
from engine.probability.risk.directions import Around, Compass, lagrange_weights
from engine.probability.risk.scatter import log_deviation

ANY_WAY = Compass(is_square=False)
_OF_HARDWARE = ("spreads", "hardware_chances", "likeliest")


@dataclass(frozen=True)
class PastStorm:
    gust: float  # m/s.
    direction: float | None  # Degrees, that it blew from.
    years_ago: float


@dataclass(frozen=True)
class Climate:
    """A site's hazards, the wind first, with the levels at which structures are loaded and the trust put in loads."""

    hazards: tuple[tuple[Hazard, Array], ...]
    compass: Compass
    storms: tuple[PastStorm, ...] = ()
    load_cov: float = 0.0
    factor: float = 1.0

    @property
    def needs_directions(self) -> bool:
        return not self.compass.is_square or bool(self.storms)


@dataclass(frozen=True)
class Exposure:
    """The first axis of every array runs over the structures."""

    demands: tuple[Demand, ...]  # The wind's first.
    survived: tuple[tuple[float, Demand], ...] = ()  # How many years ago, and that storm as a demand of one level.
    spreads: Array | None = None  # σ of the hardware's strength Y, where there is hardware.
    load_spread: float = 0.0
    hardware_chances: Array | None = None  # Then also the sum of its `part_chances`,
    likeliest: Indices | None = None  # and the place of the greatest.

    @classmethod
    def of(cls, climate: Climate, arounds: Sequence[Around], bearings: Array) -> Exposure:
        """`arounds` has one for each hazard. `bearings` are as `Compass.spread` takes them."""
        (hazard, levels), wind = climate.hazards[0], arounds[0]
        bare = cls((), load_spread=log_deviation(climate.load_cov))
        if wind.parts is not None and len(wind.parts):
            # Y takes the σ of each guy and anchor, weighted by how often that one breaks.
            chances = part_chances(climate, arounds) + 1e-200
            spreads = np.hypot([log_deviation(cov) for cov in wind.part_covs], bare.load_spread)
            totals, likeliest = chances.sum(axis=0), chances.argmax(axis=0)
            bare = replace(bare, spreads=spreads @ chances / totals, hardware_chances=totals, likeliest=likeliest)
        demands: list[Demand] = []
        survived = []
        for source, around in zip(climate.hazards, arounds, strict=True):
            demands.append(bare.demand(climate, source, climate.compass.spread(around, bearings), is_wind=not demands))
        for storm in climate.storms:
            struck = _struck(climate, wind.at_level(levels, storm.gust), storm, bearings)
            survived.append((storm.years_ago, bare.demand(climate, (hazard, np.array([storm.gust])), struck, True)))
        return replace(bare, demands=tuple(demands), survived=tuple(survived))

    @staticmethod
    def joined(parts: Sequence[Exposure]) -> Exposure:
        """Of all their structures in turn. Either all have hardware, or there is one part."""
        if len(parts) == 1:
            return parts[0]
        storms = zip(*(part.survived for part in parts), strict=True)
        own: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _OF_HARDWARE}
        return replace(
            parts[0],
            demands=tuple(map(Demand.joined, zip(*(part.demands for part in parts), strict=True))),
            survived=tuple((each[0][0], Demand.joined([storm for _, storm in each])) for each in storms),
            **own,
        )

    def demand(
        self, climate: Climate, source: tuple[Hazard, Array], spread: tuple[Around, Array], is_wind: bool
    ) -> Demand:
        """Of any hazard at any levels on these structures, from what `Compass.spread` gives."""
        (around, shares), reserves = spread, None
        if self.spreads is not None and around.parts is not None:
            groups = hardware.standards_by_spread(around.parts, around.part_covs, climate.load_cov, climate.factor)
            standards = hardware.weakest(groups, climate.load_cov)
            reserves = never_recovering(np.exp(-self.spreads[:, None, None].astype(standards.dtype) * standards))
        own = never_recovering(around.reserves)
        return Demand(*source, own, is_wind, shares=shares, limits=around.limits, hardware=reserves)

    def __len__(self) -> int:
        return len(self.demands[0].reserves)

    def rows(self, chosen: Indices | slice) -> Exposure:
        own = {} if self.spreads is None else {name: getattr(self, name)[chosen] for name in _OF_HARDWARE}
        return replace(
            self,
            demands=tuple(demand.rows(chosen) for demand in self.demands),
            survived=tuple((years, storm.rows(chosen)) for years, storm in self.survived),
            **own,
        )

    def when_new(self) -> Exposure:
        return replace(self, survived=())

    def without_hardware(self) -> Exposure:
        demands = tuple(replace(demand, hardware=None) for demand in self.demands)
        survived = tuple((years, replace(storm, hardware=None)) for years, storm in self.survived)
        return self if self.spreads is None else Exposure(demands, survived, load_spread=self.load_spread)

    @property
    def is_plain(self) -> bool:
        """One direction and no hardware, so that `breaking` costs little."""
        return self.spreads is None and self.demands[0].is_one_way

    def breaking(self, strengths: Array, hardware: Array | None = None, precision: type = np.float64) -> Array:
        """The chance of breaking in a year under independent hazards, by pole, strength of its hardware and its own.

        `strengths` are shares of the mean, in one row for all the poles. `hardware` has a row of Y for each.
        """
        rates = sum(demand.rates(strengths, hardware, precision) for demand in self.demands)
        return self._or_in_still_air(np.asarray(rates), strengths, hardware)

    def tabulated(self, logarithms: Array, every: int, hardware: Array | None = None) -> Singles:
        """`breaking` at even steps of ln(strength). Where it is dear, a cubic in ln(rate) joins every so many."""
        if self.is_plain or len(logarithms) < 2:
            return self.breaking(np.exp(logarithms), hardware, np.float32).astype(np.float32, copy=False)
        step, count = every * (logarithms[1] - logarithms[0]), (len(logarithms) - 1) // every + 1
        knots = np.exp(logarithms[0] + step * np.arange(-1, count + 2))
        known = np.log(sum(demand.rates(knots, hardware) for demand in self.demands)).astype(np.float32)
        weights = np.array([*lagrange_weights(np.arange(every) / every, 4).values()], np.float32)
        fours = np.lib.stride_tricks.sliding_window_view(known, 4, axis=-1).reshape(-1, 4)
        rates = np.exp(fours @ weights).reshape(*known.shape[:2], -1)[..., : len(logarithms)]
        return self._or_in_still_air(rates, np.exp(logarithms), hardware).astype(np.float32, copy=False)

    def _or_in_still_air(self, rates: Array, strengths: Array, hardware: Array | None) -> Array:
        """The chance of breaking, in place of the `rates`."""
        wind = self.demands[0]
        falls = strengths * wind.reserves[:, :1, :1] <= 1
        if wind.limits is not None:
            falls = falls | (wind.limits.max(axis=1) <= 0)[:, None, None]
        if hardware is not None and wind.hardware is not None:
            rates[hardware * wind.hardware[:, :1, 0] <= 1] = np.exp(-CERTAIN)
        np.copyto(rates, np.exp(-CERTAIN), where=falls)
        return chance_of(rates)


def _struck(climate: Climate, around: Around, storm: PastStorm, bearings: Array) -> tuple[Around, Array]:
    """A storm whose direction to the line is not known is averaged over the site's, or over all if those are square."""
    if storm.direction is None:
        return (ANY_WAY if climate.compass.is_square else climate.compass).spread(around, bearings)
    is_known = ~np.isnan(bearings)[:, None]
    even = np.linspace(0, 360, 1 if is_known.all() else len(around.places), endpoint=False)
    turned = np.where(is_known, storm.direction - np.nan_to_num(bearings)[:, None], even)
    return around.facing(turned % 360), np.full((1, len(even)), 1 / len(even))


def part_chances(climate: Climate, arounds: Sequence[Around]) -> Array:
    """A little over the chance that a year's storms break each new guy or anchor from its worst side, by structure.

    Every storm counts as the next level up.
    """
    total: Array | float = 0.0
    for (hazard, levels), around in zip(climate.hazards, arounds, strict=True):
        assert around.parts is not None
        worst = around.parts.max(axis=2)
        if around.images is not None:
            worst = np.array([worst[np.unique(own)].max(axis=0) for own in around.images])
        shares = -np.diff(np.r_[1.0, yearly_chance(reduced_of(hazard, levels[:-1])), 0.0])
        parts = zip(worst, around.part_covs, strict=True)
        standards = [hardware.standard_of(loads, cov, climate.load_cov, climate.factor) for loads, cov in parts]
        total = total + ndtr(np.array(standards, float)) @ shares
    return np.asarray(total)


def buckling_chances(climate: Climate, arounds: Sequence[Around], bearings: Array) -> Array:
    """That a year's storms take each structure past its limit of stability."""
    total = np.zeros(len(bearings))
    for (hazard, levels), whole in zip(climate.hazards, arounds, strict=True):
        around, shares = climate.compass.spread(Around(whole.reserves, whole.limits), bearings)
        if around.limits is not None:
            chances = np.where(around.limits < levels[-1], yearly_chance(reduced_of(hazard, around.limits)), 0.0)
            total += (1 - total) * np.sum(chances * shares, axis=-1)
    return total
