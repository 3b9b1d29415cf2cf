"""Poles drawn one by one, and put through their years. Strengths are over the mean of a new part."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from tests.whole_lives.weather import YEARS, storm_uses, yearly_uses


def _lognormal(random, cov, count):
    spread = math.sqrt(math.log1p(cov**2))
    return np.exp(spread * random.standard_normal(count) - spread**2 / 2)


def _weibull(random, cov, count):
    shape = optimize.brentq(lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - cov**2, 1, 100)
    return random.weibull(shape, count) / special.gamma(1 + 1 / shape)


class Poles:
    """Many of one description, all of this age. The rejection age of each is over `passed_at`."""

    def __init__(self, pole, parts, count, random, age=0, passed_at=0):
        self.pole, self.random = pole, random
        draw, guys = _weibull if pole.get("distribution") == "weibull" else _lognormal, parts // 2
        strengths = [draw(random, pole.get("strength_cov", 0.2), count)]
        strengths += [_lognormal(random, pole.get("guy_cov", 0.1), count) for _ in range(guys)]
        strengths += [_lognormal(random, pole.get("anchor_cov", 0.3), count) for _ in range(guys)]
        load = _lognormal(random, pole.get("load_cov", 0), count)
        self.strengths = (pole.get("model_factor", 1) * np.array(strengths) / load).astype(np.float32)
        self.born = np.full(count, -age, np.float32)  # In years from today.
        self.rejection = np.full(count, np.inf, np.float32)
        if decay := pole.get("decay"):
            spent = (max(passed_at - decay["time_shift"], 0) / decay["scale"]) ** decay["shape"]
            lasts = decay["scale"] * (spent + random.standard_exponential(count)) ** (1 / decay["shape"])
            self.rejection[:] = decay["time_shift"] + lasts

    def keep(self, chosen):
        self.strengths = self.strengths.compress(chosen, axis=1)
        self.born, self.rejection = self.born[chosen], self.rejection[chosen]

    def renew(self, chosen, time):
        new = Poles(self.pole, len(self.strengths), int(chosen.sum()), self.random)
        self.strengths[:, chosen], self.rejection[chosen], self.born[chosen] = new.strengths, new.rejection, time

    def strengths_at(self, time):
        """Of each part. Only the pole decays."""
        wood, *hardware = self.strengths
        if self.pole.get("decay_law") == "published":
            wood = self._published(wood, time + self.pole["age"])
        elif decay := self.pole.get("decay"):
            start = max(decay["time_shift"], 0)
            wood = wood * (1 - np.maximum(time - self.born - start, 0) / (3 * (self.rejection - start)))
        return [wood, *hardware]

    def _published(self, new, age):
        """A pole keeps its place in the scatter, which widens as the mean falls."""
        rotten, lost = min(1, 1.3e-4 * age**1.846), min(max(0.014418 * age - 0.10683, 0), 1)
        mean, factor = 1 - rotten * lost, self.pole.get("model_factor", 1)
        at_first, load = (
            math.log1p(cov**2) for cov in (self.pole.get("strength_cov", 0.2), self.pole.get("load_cov", 0))
        )
        variance = at_first + math.log((1 - rotten + rotten * (0.11 + (1 - lost) ** 2)) / mean**2)
        place = (np.log(new / factor) - (load - at_first) / 2) / math.sqrt(at_first + load)
        return factor * mean * np.exp(math.sqrt(variance + load) * place + (load - variance) / 2)

    def breaks(self, time, uses):
        """Whether each breaks in a column of `uses` that it draws for itself."""
        drawn = self.random.integers(uses.shape[1], size=len(self.born), dtype=np.int32)
        return np.any([use.take(drawn) > left for use, left in zip(uses, self.strengths_at(time), strict=True)], axis=0)


def standing_today(pole, uses, count, random):
    """Those of `count` that came through the years and the storms that the pole is known to have stood."""
    age = pole.get("age", 0)
    passed_at = pole.get("inspected_age", age)
    poles = Poles(pole, len(uses), count, random, age, passed_at)
    stood = pole.get("survived_years", age if pole.get("survived_since") == "installed" else age - passed_at)
    is_broken = np.zeros(count, bool)
    for back in range(stood):
        is_broken |= poles.breaks(-back - 0.5, uses)
    for storm in pole.get("survived_storms", ()):
        is_broken |= poles.breaks(-storm["years_ago"], storm_uses(pole, storm))
    poles.keep(~is_broken)
    return poles


@dataclass(frozen=True)
class Counted:
    lives: int
    broken: np.ndarray  # By year. A place is followed until its first break.
    replaced: np.ndarray  # By year.
    replaced_error: float  # The standard error of the mean count at a place.


def simulate(pole, count, seed):
    uses = yearly_uses(pole)
    poles = standing_today(pole, uses, count, np.random.default_rng(seed))
    lives, cycle = len(poles.born), pole.get("inspection")
    broken, replaced = np.zeros((2, pole["years"]))
    stands, renewals = np.ones(lives, bool), np.zeros(lives)
    for year in range(1, pole["years"] + 1):
        breaks = stands & poles.breaks(year - 0.5, uses)
        broken[year - 1] = np.count_nonzero(breaks)
        stands &= ~breaks
        if cycle and year >= cycle["first"] and (year - cycle["first"]) % cycle["interval"] == 0:
            found = stands & (year - poles.born > poles.rejection) & (poles.random.random(lives) < cycle["detection"])
            poles.renew(found, year)
            replaced[year - 1] = np.count_nonzero(found)
            renewals += found
    return Counted(lives, broken, replaced, renewals.std() / math.sqrt(lives))


def broken_in_storm(pole, storm, count, seed):
    """How many break in a storm today, and how many it strikes."""
    poles = standing_today(pole, yearly_uses(pole), count, np.random.default_rng(seed))
    return np.count_nonzero(poles.breaks(0, storm_uses(pole, storm))), len(poles.born)


def years_with_a_break(feeder, count, seed):
    """Of `count` coming years. The feeder's poles share each year's weather, and nothing else."""
    random = np.random.default_rng(seed)
    years, has_break = np.arange(count) % YEARS, np.zeros(count, bool)
    for pole in feeder:
        uses = yearly_uses(pole)
        strengths = np.array(standing_today(pole, uses, count, random).strengths_at(0.5))
        demands = uses[:, years]
        for _ in range(pole["count"]):
            has_break |= (demands > strengths[:, random.integers(strengths.shape[1], size=count)]).any(axis=0)
    return np.count_nonzero(has_break)
