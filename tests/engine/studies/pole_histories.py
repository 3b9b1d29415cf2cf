"""Service-life records drawn from a known life, and what then happens to each pole. Nothing here uses the product."""

from dataclasses import dataclass

import numpy as np


def rows(**columns):
    lists = [np.asarray(column).tolist() for column in columns.values()]
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*lists, strict=True)]


@dataclass(frozen=True)
class Truth:
    shape: float
    scale: float
    shift: float = 0.0

    def hazard(self, ages):
        return (np.maximum(ages - self.shift, 0) / self.scale) ** self.shape

    def draw(self, generator, ages):
        """The age at failure of poles that are sound at these ages."""
        return self.shift + self.scale * (self.hazard(ages) + generator.exponential(size=len(ages))) ** (1 / self.shape)

    def future(self, generator, ages, years, policy_age=np.inf, catch_up_years=10):
        """Failures and planned replacements in each year, pole by pole. A year includes its last moment."""
        now, counted = np.zeros(len(ages)), np.zeros((2, years))
        due = np.where(ages >= policy_age, generator.uniform(0, catch_up_years, len(ages)), policy_age - ages)
        while len(ages):
            left = self.draw(generator, ages) - ages
            now = now + np.minimum(left, due)
            year = np.maximum(np.ceil(np.minimum(now, years + 1) - 1e-9).astype(int) - 1, 0)
            counted += [np.bincount(year[chosen], minlength=years + 1)[:years] for chosen in (left < due, left >= due)]
            now = now[year < years]
            ages, due = np.zeros(len(now)), np.full(len(now), policy_age)
        return counted


# Each gives a study's inputs and the ages of the poles that stand.
def lifetimes(generator, truth, size, oldest=90, entry_from=None, decimals=6):
    entry = np.zeros(size) if entry_from is None else generator.uniform(entry_from, oldest - 15, size).round(decimals)
    seen = generator.uniform(1, oldest, size).round(decimals) if entry_from is None else entry + 15
    life = truth.draw(generator, entry)
    records = rows(age=np.minimum(life, seen), failed=life <= seen, entry_age=entry)
    return {"layout": "lifetimes", "records": records}, seen[life > seen]


def inspections(generator, truth, size, youngest=3, step=3, interval=3):
    """With no interval, the failed are all that failed since installation."""
    ages = np.arange(youngest, 61.0, step)
    before = truth.hazard(ages - interval) if interval else 0
    failed = generator.binomial(size, -np.expm1(before - truth.hazard(ages)))
    reading = {"inspection_interval": interval} if interval else {"counts_mean": "since-installation"}
    records = rows(age=ages, inspected=[size] * len(ages), failed=failed)
    return {"layout": "inspections", "records": records, **reading}, np.repeat(ages, size - failed)


def intervals(generator, truth, size, cycle=10):
    seen, life = cycle * generator.integers(1, 70 // cycle + 1, size), truth.draw(generator, np.zeros(size))
    lower = np.minimum(life // cycle * cycle, seen)
    records = rows(age_from=lower, age_to=np.where(life <= seen, lower + cycle, None))
    return {"layout": "intervals", "records": records}, seen[life > seen].astype(float)


def inventory(generator, truth, size):
    """In bare years, with removals on record from 2005 to 2020."""
    installed = generator.uniform(1940, 2020, size)
    removed = installed + truth.draw(generator, np.zeros(size))
    installed, removed = installed[removed >= 2005].astype(int), removed[removed >= 2005].astype(int)
    records = rows(installed=installed, removed=np.where(removed <= 2020, removed, None))
    inputs = {"layout": "inventory", "records": records, "records_begin": 2005, "records_end": 2020}
    return inputs, 2020.5 - installed[removed > 2020]


def programme(generator, truth, size, cycle=10, is_first=False):
    """A contractor's rows from 1996 to 2025, each with its pole's age and the age at which it was last known sound.

    Rounds are about a cycle apart. Each reject is replaced under its ID. Unless the first round is the first ever, the
    poles in it had passed a cycle before.
    """
    found = []
    for number in range(size):
        day = np.datetime64("1996-01-01") + generator.integers(3652)
        born = day - generator.integers(200, 60 * 365)
        sound = 0.0 if is_first else max((day - born).astype(int) / 365.25 - cycle, 0.0)
        life = truth.draw(generator, np.array([sound]))[0]
        while day < np.datetime64("2026-01-01"):
            age = (day - born).astype(int) / 365.25
            row = {"pole_id": f"P{number}", "installed": str(born), "inspected": str(day)}
            found.append((row | {"failed": "Reject" if life <= age else "Pass"}, sound, age))
            sound = age
            if life <= age:
                born, sound, life = day + 30, 0.0, truth.draw(generator, np.zeros(1))[0]
            day = day + round(365.25 * cycle * generator.uniform(0.8, 1.2))
    return found


def findings(generator, truth, size, is_first=False):
    found = programme(generator, truth, size, is_first=is_first)
    latest = {row["pole_id"]: (row["failed"], age) for row, _, age in found}
    reading = {"counts_mean": "since-installation"} if is_first else {"inspection_interval": 10}
    standing = np.array([age for result, age in latest.values() if result == "Pass"])
    return {"layout": "findings", "records": [row for row, _, _ in found], **reading}, standing
