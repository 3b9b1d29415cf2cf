"""From a station's dated readings to each year's highest, or to each storm's peak.

A date is a decimal year, as `engine.fields.dates` has it: a whole number is a bare year.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array, Indices, Mask

# `rows` is a steady number of readings under each bare year. `storms` is a list with no steady step.
Step = Literal["years", "months", "days", "rows", "storms"]
SHARE_OF_DAYS, FEWEST_MONTHS = 0.9, 11
DAILY_COUNT = 120  # So many readings in a year are no list of storms.
# Judgements: a run of so many days at 0 is no weather, where under this share of the other days are calm.
LONGEST_CALM, FEW_CALMS = 30, 0.1
Whole = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """Each year from a record's first to its last, and how much of it the record holds."""

    step: Step
    years: Whole
    held: Whole  # Days, months or readings, by `step`.
    is_whole: Mask

    @property
    def is_steady(self) -> bool:
        """Whether the record itself shows when the station was not reading."""
        return self.step in ("days", "months", "rows")


def _days_in(years: Whole) -> Whole:
    return np.where((years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0)), 366, 365)


def days_of(dates: Array) -> Whole:
    """Days since 1970."""
    years = dates.astype(np.int64)
    starts = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)
    return np.asarray(starts + ((dates - years) * _days_in(years)).astype(np.int64))


def _periods(dates: Array, unit: str) -> tuple[Whole, Whole]:
    """The distinct days or months that have a reading, and the year of each."""
    periods = np.unique(days_of(dates).astype("datetime64[D]").astype(f"datetime64[{unit}]"))
    return periods.astype(np.int64), periods.astype("datetime64[Y]").astype(np.int64) + 1970


def _most_in_a_year(years: Whole) -> int:
    return int(np.bincount(years - years.min()).max())


def _usual_count(years: Whole) -> float:
    return float(np.quantile(np.unique(years, return_counts=True)[1], 0.75, method="higher"))


def step_of(dates: Array) -> Step:
    """How often the station was read, told from the dates alone."""
    years = dates.astype(np.int64)
    if _most_in_a_year(years) == 1:
        return "years"
    if (dates == years).mean() > 0.5:
        counts, usual = np.unique(years, return_counts=True)[1], _usual_count(years)
        is_alike = np.mean(abs(counts - usual) <= 0.1 * usual) >= 0.5
        return "rows" if usual >= DAILY_COUNT or (usual >= 12 and is_alike) else "storms"
    (days, of_days), (months, of_months) = _periods(dates, "D"), _periods(dates, "M")
    gaps, most_days = np.diff(days), _most_in_a_year(of_days)
    if most_days >= DAILY_COUNT or (most_days >= 28 and np.mean(gaps == 1) >= 0.8):
        return "days"
    if len(months) < 3:
        return "storms"
    is_monthly = len(months) >= 0.9 * len(days) and np.mean(np.diff(months) == 1) >= 0.7
    is_weekly = 1 < np.median(gaps) < 28 and np.mean(abs(gaps - np.median(gaps)) <= 1) >= 0.8
    is_full = _most_in_a_year(of_months) >= FEWEST_MONTHS or months[-1] - months[0] < 24
    return "months" if (is_monthly or is_weekly) and is_full else "storms"


def calendar_of(dates: Array, step: Step) -> Calendar:
    """A year is whole with 90% of its days or 11 months. A list of storms cannot show a gap."""
    counted = dates.astype(np.int64)
    years = np.arange(counted.min(), counted.max() + 1)
    needed: NDArray[np.floating[Any]] | float = 1.0
    if step == "days":
        counted, needed = _periods(dates, "D")[1], SHARE_OF_DAYS * _days_in(years)
    elif step == "months":
        counted, needed = _periods(dates, "M")[1], FEWEST_MONTHS
    elif step == "rows":
        usual = _usual_count(counted)
        needed = SHARE_OF_DAYS * (max(usual, 365) if usual >= DAILY_COUNT else usual)
    held = np.bincount(counted - years[0], minlength=len(years))
    return Calendar(step=step, years=years, held=held, is_whole=held >= needed)


def are_stuck(dates: Array, winds: Array) -> Mask:
    """The readings in a long run of days at 0, at a station where the wind blows on almost every other day."""
    days, places = np.unique(days_of(dates), return_inverse=True)
    is_calm = np.bincount(places, winds > 0, len(days)) == 0
    runs = np.cumsum(~is_calm)
    is_stuck = is_calm & (np.bincount(runs, is_calm)[runs] > LONGEST_CALM)
    # A list of storms that is padded with zeros has long runs too, and then most of its days are calm.
    is_windy = np.mean(is_calm) < 0.5 and np.mean(is_calm[~is_stuck]) < FEW_CALMS
    return np.asarray(is_stuck[places] & is_windy)


def ranks_within(groups: Whole, values: Array) -> Indices:
    """0 for the highest value of each group, 1 for the next, and so on. Of equals, the earlier comes first."""
    order = np.lexsort((-values, groups))
    ranks = np.empty(len(values), np.intp)
    ranks[order] = np.arange(len(values)) - np.searchsorted(groups[order], groups[order])
    return ranks


def highest_of_each(groups: Whole, values: Array) -> Indices:
    """The position of each group's highest value, in order of group."""
    found = np.flatnonzero(ranks_within(groups, values) == 0)
    return found[np.argsort(groups[found])]


def storm_peaks(dates: Array, values: Array, threshold: float, gap: int) -> Indices:
    """The position of each storm's peak. Readings above the threshold that are at most `gap` days apart are one storm.

    Readings under a bare year cannot be parted, so each is a storm.
    """
    above = np.flatnonzero(values > threshold)
    above = above[np.argsort(dates[above], kind="stable")]
    if not len(above):
        return above
    is_bare = dates[above] % 1 == 0
    is_new = (np.diff(days_of(dates[above])) > gap) | is_bare[1:] | is_bare[:-1]
    return above[highest_of_each(np.cumsum(np.r_[0, is_new]), values[above])]


def sector_shares(directions: Array, sectors: int) -> Array:
    """The share in each equal sector, the first centred on north. One on a boundary counts half to each side."""
    places = directions * sectors / 360 + 0.5
    sides = np.floor(np.r_[places - 1e-9, places + 1e-9]).astype(np.int64) % sectors
    return np.asarray(np.bincount(sides, minlength=sectors) / len(sides))
