"""The layouts of service-life records."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.arrays import Mask
from engine.fields.base import Date, Flag, Text
from engine.fields.numbers import Number
from engine.studies.service_life.inputs import findings
from engine.tables.layout import Column, Columns, Fault, Layout
from engine.tables.missing import sentinels

OLDEST_AGE = 1e9  # Far above any pole, so that records in hours or cycles still fit.
LARGEST_COUNT = 1e12
MOST_GROUPS = 500


def _split(words: str) -> tuple[str, ...]:
    return tuple(words.split(", "))


def _age(label: str, help_text: str, aliases: str, **options: Any) -> Column:
    field = Number(label, help_text, at_least=0, at_most=OLDEST_AGE, suffix="years", aliases=_split(aliases))
    return Column(field, **options)


def _count(label: str, help_text: str, aliases: str, **options: Any) -> Column:
    field = Number(label, help_text, at_least=0, at_most=LARGEST_COUNT, whole=True, aliases=_split(aliases))
    return Column(field, **options)


def _date(label: str, help_text: str, words: str, **options: Any) -> Column:
    forms = ("{}", "{} date", "date {}", "{} year", "year {}", "{} on")
    aliases = tuple(form.format(word) for word in _split(words) for form in forms)
    return Column(Date(label, help_text, aliases=aliases), **options)


GROUP = Column(
    Text(
        "Group",
        "Each group is fitted by itself. Columns of species, treatment and region are joined into one.",
        aliases=_split(
            "species, wood species, treatment, preservative, preservation, region, district, population, category, "
            "cohort, species and treatment, species treatment, group name, type, material"
        ),
    ),
    required=False,
    may_be_blank=True,
    is_group=True,
    most_groups=MOST_GROUPS,
)
_AGE_ALIASES = (
    "years in service, service years, service age, years, time, t, life, lifetime, duration, "
    "age band, age range, age group, age class, age bracket"
)
_INSTALLED = "installed, install, installation, set, in service"
_UNDATED = {"may_be_blank": True, "blank_words": findings.NO_DATE}
_FAILED = Flag(
    "Failed",
    "Yes if the pole failed or was rejected, no if it was still sound.",
    aliases=_split("failure, fail, status, event, rejected, result, outcome, condition"),
    yes_words=_split("failed, fail, failure, rejected, reject, condemned, broken"),
    no_words=_split("sound, standing, ok, pass, passed, survived, in service, active, good, suspended, censored"),
)
_REMOVED_FAILED = replace(
    _FAILED,
    help="No for a pole removed sound, as for road works. Without this column every removal is a failure.",
    aliases=_split("failure, rejected, status, condition"),
)
ENTRY_AGE = _age(
    "Entry age",
    "The pole's age when records began. Empty if it was recorded from new.",
    "entry, age at entry, truncation age",
    required=False,
    may_be_blank=True,
)
COUNT = _count(
    "Count",
    "How many poles the row stands for.",
    "quantity, qty, n, frequency, poles, number of poles, no of poles",
    required=False,
)


def _of_unknown_age(records: Columns) -> Iterator[tuple[Mask, str]]:
    ages = records.numbers("age" if "age" in records.columns else "age_from")
    yield np.isnan(ages), "having no age"
    yield sentinels(ages), "having an unknown age, marked by a code such as 999 or -1"
    # A pole can be new, or fail in its first year. But 0 is a code where a gap shows that no pole is young.
    if "age" in records.columns and (is_zero := ages == 0).any():
        known = np.unique(ages[ages > 0])
        is_telling = np.count_nonzero(is_zero) > 1 or (records.numbers("failed")[is_zero] > 0).any()
        if is_telling and len(known) >= 8 and known[0] > max(5, 3 * np.median(np.diff(known))):
            yield is_zero, f"having an unknown age: it is 0, and no other pole is under {known[0]:g}"


def _check_inspections(records: Columns) -> Iterator[Fault]:
    yield records.numbers("failed") > records.numbers("inspected"), "failed", "More poles failed than were inspected."


def _check_lifetimes(records: Columns) -> Iterator[Fault]:
    yield records.numbers("entry_age") > records.numbers("age"), "entry_age", "The entry age is after the age."


def _check_intervals(records: Columns) -> Iterator[Fault]:
    start, end, entry = (records.numbers(key) for key in ("age_from", "age_to", "entry_age"))
    yield end < start, "age_to", "The interval ends before it starts."
    is_late = (entry > np.where(np.isnan(end), start, end)) | ((entry == end) & (start < end))
    yield is_late, "entry_age", "The entry age is not before the end of the record."


def _check_inventory(records: Columns) -> Iterator[Fault]:
    installed, removed = records.numbers("installed"), records.numbers("removed")
    # A bare year lasts until its end.
    yield removed + (removed % 1 == 0) < installed, "removed", "The pole was removed before it was installed."
    is_unexplained = ~np.isnan(removed) & np.isnan(records.numbers("failed")) & ("failed" in records.columns)
    yield is_unexplained, "failed", "The pole was removed, so say whether it had failed."
    yield np.isnan(removed) & (records.numbers("failed") == 1), "removed", "The pole failed, so it needs a date."


LAYOUTS = {
    "inspections": Layout(
        "Inspection counts by age",
        {
            "group": GROUP,
            "age": _age(
                "Age",
                "The poles' age when they were inspected.",
                f"age at inspection, inspection age, {_AGE_ALIASES}",
                has_codes=True,
            ),
            "inspected": _count(
                "Inspected",
                "How many poles of this age were inspected.",
                "inspections, tested, examined, checked, at risk, n, n i, ni, sample size, count, total, poles, "
                "number of poles, inspected count, n inspected",
            ),
            "failed": _count(
                "Failed",
                "How many of them had failed or were rejected.",
                "failures, failure, fails, rejected, rejects, rejections, condemned, defective, f, f i, fi, "
                "failed count, failure count, n failed",
                zero_if_asked=True,
            ),
        },
        _check_inspections,
        _of_unknown_age,
    ),
    "lifetimes": Layout(
        "Each pole's age, failed or sound",
        {
            "group": GROUP,
            "age": _age("Age", "The age at failure, or the age now of a sound pole.", _AGE_ALIASES, has_codes=True),
            "failed": Column(_FAILED),
            "entry_age": ENTRY_AGE,
            "count": COUNT,
        },
        _check_lifetimes,
        _of_unknown_age,
    ),
    "intervals": Layout(
        "Failures between two ages",
        {
            "group": GROUP,
            "age_from": _age(
                "Age from",
                "The age at which the pole was last known to be sound.",
                "from, from age, start age, lower, left, last sound",
                has_codes=True,
            ),
            "age_to": _age(
                "Age to",
                "The age by which it had failed. Empty if it is still standing.",
                "to, to age, end age, upper, right, found failed",
                blank_codes=sentinels,
                blank_means="still standing",
                may_be_blank=True,
            ),
            "entry_age": ENTRY_AGE,
            "count": replace(COUNT, field=replace(COUNT.field, aliases=(*COUNT.field.aliases, "failures"))),
        },
        _check_intervals,
        _of_unknown_age,
    ),
    "inventory": Layout(
        "Inventory with installed and removed dates",
        {
            "group": GROUP,
            "installed": _date("Installed", "The date or year of installation.", _INSTALLED),
            "removed": _date(
                "Removed",
                "The date or year of removal. Empty if the pole is still standing.",
                "removed, removal, retired, retirement, replaced, replacement",
                blank_means="still standing",
                may_be_blank=True,
            ),
            "failed": Column(_REMOVED_FAILED, required=False, may_be_blank=True),
            "count": COUNT,
        },
        _check_inventory,
    ),
    "findings": Layout(
        "Each inspection's date and result",
        {
            "group": GROUP,
            "pole_id": findings.POLE_ID,
            "installed": _date(
                "Installed",
                "The date or year in which the pole was set.",
                f"{_INSTALLED}, placed, placement, erected, vintage, birth, pole set, pole install",
                **_UNDATED,
            ),
            "inspected": _date(
                "Inspected",
                "The date or year of this inspection.",
                "inspected, inspection, inspect, tested, test, visit, visited, survey, surveyed, examined, checked, "
                "assessed, assessment, last inspected, last inspection",
                **_UNDATED,
            ),
            "failed": findings.RESULT,
        },
        left_out=findings.unusable_rows,
        pools_sheets=True,
        suits=findings.suits,
    ),
}
