"""Inputs of `service-life`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Date, among
from engine.fields.numbers import Number
from engine.forms.costs import CURRENCY, DISCOUNT_RATE, cost_field
from engine.forms.sampling import seed_field
from engine.inputs.model import Inputs
from engine.inputs.records import Records, refuse_rows
from engine.studies.service_life.inputs.layouts import LAYOUTS, MOST_GROUPS, OLDEST_AGE
from engine.tables.dataset import Dataset

SINCE_LAST, SINCE_INSTALLATION = "since-last-inspection", "since-installation"
INSPECTED = ("inspections", "findings")  # The layouts whose failures happened some time before they were found.
_RECORDS, _FIT, _PLAN = "Records", "Fit", "Forecast"
STARTING_INPUTS = {"fit": "likelihood", "time_shift": 0, "planned_cost": None, "unplanned_cost": None}


@dataclass(frozen=True)
class Inspections:
    """Counts by age, of poles that failed since the last inspection or else since installation."""

    is_since_last: bool
    interval: float | None  # Years between inspections, if known.


@dataclass(frozen=True)
class Findings:
    """A row for each inspection of a pole."""

    interval: float | None  # Years before its first row that a pole was sound. None for when it was new.


@dataclass(frozen=True)
class Inventory:
    """Dates of installation and removal, complete between two moments in decimal years."""

    begin: float
    end: float


def _counts_since_last(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("layout") in INSPECTED and inputs.get("counts_mean") == SINCE_LAST


def _years(label: str, help_text: str, group: str, **options: Any) -> Number:
    return Number(label, help_text, suffix="years", group=group, **{"above": 0, "at_most": OLDEST_AGE, **options})


_setting = partial(_years, more=True)
_period = partial(_setting, group=_PLAN, at_most=200, whole=True)
_date = partial(Date, group=_RECORDS, when=among("layout", "inventory"), needed=True)


class StudyInputs(Inputs):
    layout: Annotated[
        str,
        Choice(
            "The sheet holds",
            "What one row of the records stands for. Importing or pasting a sheet sets it.",
            options={key: layout.title for key, layout in LAYOUTS.items()},
            group=_RECORDS,
        ),
    ] = "inspections"
    records: Annotated[
        Dataset,
        Records(
            "Records",
            "Import a spreadsheet as it is, paste cells, or type rows.",
            layouts=LAYOUTS,
            chosen_by="layout",
            group=_RECORDS,
        ),
    ]
    counts_mean: Annotated[
        str,
        Choice(
            "The failed poles",
            "If rejected poles are replaced after each inspection, choose the first. If they stay in the counts year "
            "after year, or the poles were never inspected before, choose the second. The wrong choice can double or "
            "halve the life.",
            options={
                SINCE_LAST: "Failed since the last inspection",
                SINCE_INSTALLATION: "Failed at any time since new",
            },
            group=_RECORDS,
            when=among("layout", *INSPECTED),
        ),
    ] = SINCE_LAST
    inspection_interval: Annotated[
        float | None,
        _years(
            "Inspected every",
            "The years between one inspection of a pole and its next. Only a regression of counts can do without "
            "it, by taking the rows to be one inspection apart.",
            _RECORDS,
            when=_counts_since_last,
        ),
    ] = None
    records_begin: Annotated[
        float | None,
        _date(
            "Records begin",
            "The year or date (1998-03-04) from which every removal was recorded. Poles removed earlier may be "
            "missing.",
        ),
    ] = None
    records_end: Annotated[
        float | None, _date("Records end", "The date up to which the inventory is complete. A year means its last day.")
    ] = None
    fit: Annotated[
        str,
        Choice(
            "Method",
            "Likelihood weighs each age by its number of poles, and allows for records that begin late in life. "
            "Regression is the straight-line method of de Leeuw's paper.",
            options={"regression": "Regression", "likelihood": "Maximum likelihood"},
            group=_FIT,
            more=True,
        ),
    ] = "likelihood"
    time_shift: Annotated[
        float | str,
        _setting(
            "Time shift",
            'The age before which nothing fails. Type "best" to search for it.',
            _FIT,
            above=-OLDEST_AGE,
            words=("best",),
        ),
    ] = 0
    fixed_shape: Annotated[
        float | None,
        Number(
            "Fixed shape",
            "For records with few failures or none: the Shape β that a study of similar poles found.",
            at_least=0.1,
            at_most=50,
            group=_FIT,
            blank="Fitted",
            more=True,
        ),
    ] = None
    seed: Annotated[int, replace(seed_field(among("fit", "regression"), _FIT), more=True)] = 1
    forecast_years: Annotated[
        float, _setting("Count failures over", "The coming period for which failures are forecast, age by age.", _PLAN)
    ] = 3
    allowed_fraction: Annotated[
        float,
        Number(
            "Fraction allowed to fail",
            "The age for safety is the age by which this fraction has failed. 0.1 is one pole in ten.",
            at_least=1e-9,
            below=1,
            fraction=True,
            group=_PLAN,
            more=True,
        ),
    ] = 0.1
    comparison_age: Annotated[
        float, _setting("Compare groups at", "The age at which the groups are set side by side.", _PLAN)
    ] = 40
    horizon_years: Annotated[
        int, _period("Forecast for", "How far the year-by-year forecast of replacements runs.")
    ] = 30
    policy: Annotated[
        str,
        Choice(
            "Planned replacement",
            "The plan that the forecast sets beside replacing poles only as they fail.",
            options={
                "least-cost": "At the least-cost age",
                "safety": "At the age for safety",
                "fixed-age": "At an age that I choose",
            },
            group=_PLAN,
            more=True,
        ),
    ] = "least-cost"
    policy_age: Annotated[
        float | None,
        _years(
            "Replace at",
            "Every pole is replaced on reaching this age.",
            _PLAN,
            when=among("policy", "fixed-age"),
            needed=True,
        ),
    ] = None
    catch_up_years: Annotated[
        int, _period("Clear the backlog in", "Poles already past the planned age are replaced evenly over this time.")
    ] = 10
    planned_cost: Annotated[
        float | None, cost_field("Replacing a pole", "The cost of one new pole, installed.", blank="No budget")
    ] = 1
    unplanned_cost: Annotated[
        float | None,
        cost_field(
            "Replacing a failed pole",
            "The whole cost once a pole has failed, with any outage and damage. If it is higher, replacing poles "
            "early may pay.",
            blank="The same",
        ),
    ] = 5
    currency: Annotated[str | None, CURRENCY] = None
    discount_rate: Annotated[float, DISCOUNT_RATE] = 0

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        given = {"layout": "inspections", "counts_mean": SINCE_LAST, **stored}
        is_papers_case = given["layout"] == "inspections" and _counts_since_last(given)
        # Likelihood cannot run on such counts without the interval.
        return {"fit": "regression"} if is_papers_case and stored.get("inspection_interval") is None else {}

    def check(self) -> None:
        if self.fit == "regression" and self.layout == "intervals":
            raise FieldError("Regression needs failures at known ages. Choose likelihood for intervals.", "fit")
        if self.fit == "regression" and self.layout in INSPECTED and self.counts_mean == SINCE_INSTALLATION:
            raise FieldError("Regression cannot use failures counted since new. Choose likelihood.", "fit")
        needs_interval = self.fit == "likelihood" or self.layout == "findings"
        if needs_interval and self.is_since_last and self.inspection_interval is None:
            raise FieldError("Enter the years between one inspection of a pole and its next.", "inspection_interval")
        groups = self.records.columns.get("group")
        if groups is not None and len(groups.names) > MOST_GROUPS:
            raise FieldError(
                f"There are {len(groups.names):,} groups, and the limit is {MOST_GROUPS}. Check the group column.",
                "records",
            )
        if isinstance(period := self.recording, Inventory):
            if period.end <= period.begin:
                raise FieldError("The records must end after they begin.", "records_end")
            is_late = self.records.numbers("installed") >= period.end
            refuse_rows("records", self.records, is_late, "installed", "This is after the records end.")

    @property
    def recording(self) -> Inspections | Findings | Inventory | None:
        """What it takes to turn the rows into ages. None for the layouts that hold each pole's ages already."""
        if self.layout == "inspections":
            return Inspections(is_since_last=self.is_since_last, interval=self.inspection_interval)
        if self.layout == "findings":
            return Findings(interval=self.inspection_interval if self.is_since_last else None)
        if self.layout != "inventory":
            return None
        begin, end, half_day = self.records_begin, self.records_end, 0.5 / 365
        assert begin is not None
        assert end is not None
        return Inventory(begin=begin - half_day * (begin % 1 > 0), end=end + (half_day if end % 1 else 1))

    @property
    def costs(self) -> tuple[float, float] | None:
        """Of replacing one pole by plan, and on failure. Either stands for both, if the other is empty."""
        planned, unplanned = self.planned_cost or self.unplanned_cost, self.unplanned_cost or self.planned_cost
        return (planned, unplanned) if planned and unplanned else None

    @property
    def assumes_costs(self) -> bool:
        """Whether a cost is the default for a file that leaves its key out, which is a ratio and not money."""
        return not {"planned_cost", "unplanned_cost"} <= self.model_fields_set

    @property
    def is_since_last(self) -> bool:
        return _counts_since_last(dict(self))

    @property
    def given_shift(self) -> float:
        """The time shift in years, or 0 where it is to be searched for."""
        return 0.0 if isinstance(self.time_shift, str) else self.time_shift
