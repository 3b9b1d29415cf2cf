"""Inputs of `fleet-risk`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.forms.risk import BELIEVABLE, MAPPED_WIND, SiteInputs, gust_field, ice_field
from engine.reporting.report import Supply
from engine.studies.fleet_risk.inputs.assumed import assumptions
from engine.studies.fleet_risk.inputs.calibration import CalibrationInputs
from engine.studies.fleet_risk.inputs.code import CodeInputs
from engine.studies.fleet_risk.inputs.fleet import INVENTORY_FIELD, SPANS_FIELD, FleetInputs
from engine.studies.fleet_risk.inputs.inventory import ADVICE
from engine.studies.fleet_risk.inputs.names import folded, group_key
from engine.studies.fleet_risk.inputs.plan import STARTING_PLAN, PlanInputs
from engine.studies.fleet_risk.inputs.review import review_inventory, review_spans
from engine.tables.dataset import Dataset

STARTING_INPUTS = {"wind": MAPPED_WIND, **BELIEVABLE, **STARTING_PLAN}
MOST_POLE_YEARS = 100_000_000
_STORM = "Storm scenario"


class StudyInputs(CalibrationInputs, CodeInputs, PlanInputs, SiteInputs, FleetInputs):
    # A review validates `FleetInputs`, so it is attached here.
    inventory: Annotated[Dataset, replace(INVENTORY_FIELD, review=review_inventory)]
    spans: Annotated[Dataset | None, replace(SPANS_FIELD, review=review_spans)] = None
    storm_gust: Annotated[
        float | None,
        gust_field(
            "Gust",
            "A storm that strikes every pole today: its 3 s gust at 33 ft (10 m).",
            at_least=0,
            group=_STORM,
            blank="No storm",
            more=True,
        ),
    ] = None
    storm_ice: Annotated[
        float | None,
        ice_field(
            "Ice", "The radial ice that is on the wires as that gust blows.", group=_STORM, blank="None", more=True
        ),
    ] = None

    def take_station(self, station: Supply) -> dict[str, Any]:
        return super().take_station(station) | self.with_station_gusts(station.extras.get("annual_maxima", {}))

    def station_notes(self, station: Supply) -> Iterator[str]:
        yield from super().station_notes(station)
        yield from self.station_gust_notes(station.extras.get("annual_maxima", {}))

    def check(self) -> None:
        self.check_site(self.distribution)
        columns = self.inventory.columns
        if lacking := self.lacking():
            *first, last = ("ages or of the years installed" if key == "age" else f'"{key}"' for key in lacking)
            names = f"{', '.join(first)} and {last}" if first else last
            advice = " ".join(ADVICE[key] for key in lacking)
            raise FieldError(f"It has no column of {names}. {advice}", "inventory")
        super().check()
        is_priced = "consequence" in assumptions(self.assume)
        if len(self.inventory) * self.years > MOST_POLE_YEARS:
            most = MOST_POLE_YEARS // len(self.inventory)
            raise FieldError(f"With {len(self.inventory):,} poles the limit is {most} years.", "years")
        if not is_priced and self.failure_cost is None and np.isnan(columns.get("consequence", 0.0)).any():
            raise FieldError("Some poles have a consequence and some have none. Enter it for those.", "failure_cost")
        self.check_plan()
        self.check_record()
        if self.storm_ice and self.storm_gust is None:
            raise FieldError("Enter the gust that blows with the ice, even if it is 0.", "storm_gust")
        _refuse_twins([framing.name for framing in self.framings], "framings", "name", folded)
        _refuse_twins([row.group for row in self.decay_by_group], "decay_by_group", "group", group_key)


def _refuse_twins(names: list[str], table: str, key: str, fold: Callable[[str], str]) -> None:
    seen: dict[str, str] = {}
    for position, name in enumerate(names):
        if (earlier := seen.setdefault(fold(name), name)) != name:
            raise FieldError(f"The inventory cannot tell this from {quoted(earlier)}.", table, position, key)
