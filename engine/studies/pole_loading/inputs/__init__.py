"""Inputs of `pole-loading`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from engine.basics.errors import FieldError, FieldErrors
from engine.fields.base import Condition, Flag
from engine.forms import hazard
from engine.forms.risk import folded
from engine.inputs.model import Rows
from engine.mechanics.weather.loads import Terrain
from engine.studies.pole_loading.inputs.cases import CaseRow, LoadCase
from engine.studies.pole_loading.inputs.reference import CAUTIONS, REFERENCE, CautionRow, ReferenceRow
from engine.studies.pole_loading.inputs.sketch import sketches
from engine.studies.pole_loading.inputs.structure import Structure, place_of, repeated_names
from engine.studies.pole_loading.inputs.templates import TEMPLATES

__all__ = ["IS_LIVE", "STARTING_INPUTS", "TEMPLATES", "LoadCase", "StudyInputs", "sketches"]

IS_LIVE = True
STARTING_INPUTS = {"load_cases": [{"rule": "250B"}]}
MOST_CASES = 50
UNDRAWN_INPUTS = {"load_cases": [{"rule": "custom"}]}
_CASES = "Load cases"


def _has_rule(*rules: str) -> Condition:
    def applies(inputs: Mapping[str, Any]) -> bool:
        rows = inputs.get("load_cases")
        if not isinstance(rows, list | tuple):
            return isinstance(rows, dict)  # An imported table, which may have any rule.
        found = (row.get("rule") if isinstance(row, dict) else getattr(row, "rule", None) for row in rows)
        return any(str(rule).upper().endswith(rules) for rule in found)

    return applies


_STORMY = _has_rule("250C", "250D")


class StudyInputs(Structure):
    load_cases: Annotated[
        tuple[CaseRow, ...],
        Rows(
            _CASES,
            "A row for each rule or weather to check.",
            model=CaseRow,
            most=MOST_CASES,
            unique="name",
            shelf="load_cases",
        ),
    ]
    exposure: Annotated[str, folded(hazard.EXPOSURE, group=_CASES, when=_STORMY)] = "C"
    gust_method: Annotated[str, folded(hazard.GUST_METHOD, group=_CASES, when=_STORMY)] = "asce74-2010"
    topographic_factor: Annotated[float, folded(hazard.TOPOGRAPHIC_FACTOR, group=_CASES, when=_STORMY)] = 1
    adjust_concurrent_wind: Annotated[
        bool, folded(hazard.ADJUST_CONCURRENT_WIND, group=_CASES, when=_has_rule("250D"))
    ] = True
    second_order: Annotated[
        bool,
        Flag(
            "Second order",
            "Finds the loads' moments on the pole as it bends. Without it a guyed pole's stress can be far too low.",
            group=_CASES,
            more=True,
        ),
    ] = True
    reference: Annotated[tuple[ReferenceRow, ...], REFERENCE] = ()
    cautions: Annotated[tuple[CautionRow, ...], CAUTIONS] = ()

    @property
    def cases(self) -> tuple[LoadCase, ...]:
        material, terrain = self.described.material, Terrain(self.exposure, self.gust_method, self.topographic_factor)
        return tuple(
            row.case(
                material=material,
                terrain=terrain,
                is_adjusted=self.adjust_concurrent_wind,
                removed=self._removed(place),
                is_guyed=bool(self.guys),
            )
            for place, row in enumerate(self.load_cases)
        )

    def _removed(self, place: int) -> tuple[int, ...]:
        names = self.load_cases[place].spans_removed or ()
        return tuple(
            sorted({place_of(name, self.spans, "a span", "load_cases", place, "spans_removed") for name in names})
        )

    def check(self) -> None:
        self.check_pole()
        if errors := [*self.faults(), *self._case_faults()]:
            raise FieldErrors(errors)

    def _case_faults(self) -> Iterator[FieldError]:
        yield from repeated_names(("load_cases", self.load_cases))
        for place in range(len(self.load_cases)):
            try:
                self._removed(place)
            except FieldError as error:
                yield error
