"""Inputs, presets and sketches of `equivalent-mri`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import field_validator

from engine.basics.errors import FieldError, InputPath
from engine.forms.pole_sketch import framed_elevation, line_plan
from engine.forms.wire import resolve_wire
from engine.inputs.named import match_name
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.planar.structure import Structure
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loads import Terrain, Weather
from engine.reporting.sketch import Sketch
from engine.studies.equivalent_mri.inputs.checks import check_limits, check_line
from engine.studies.equivalent_mri.inputs.form import StudyForm
from engine.studies.equivalent_mri.inputs.line import (
    CODE_LIMITS,
    Angle,
    Attachment,
    Line,
    Pole,
    Site,
    assumed_attachments,
)
from engine.studies.equivalent_mri.inputs.presets import PRESETS, STARTING_INPUTS
from engine.tables.dataset import Dataset

__all__ = ["PRESETS", "STARTING_INPUTS", "StudyInputs", "sketches"]


class StudyInputs(StudyForm):
    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        found: dict[str, Any] = {"pole_modulus": "29000 ksi", "pole_unit_weight": "490 lbf/ft3"}
        if stored.get("factors") is not None:
            found["grade"] = "custom"
        if stored.get("moments") is not None and stored.get("pole") is None:
            found["moments_from"] = "table"
        # An empty form, in which each missing value is asked for at its own field.
        if not stored.get("sites"):
            found["site"] = {}
        if (found | dict(stored)).get("moments_from", "model") == "model":
            found["pole"] = {}
        return found

    @field_validator("attachments", "tension_limits", mode="before")
    @classmethod
    def _null_is_empty(cls, stored: Any) -> Any:
        return () if stored is None else stored

    @property
    def all_sites(self) -> tuple[Site, ...]:
        """The one in the form, then those in the table."""
        return (self.site.as_row(), *self.sites) if self.site else self.sites

    @property
    def feels_tension(self) -> bool:
        """On a tangent the pull of the two spans cancels."""
        return bool(any(self.line_angles or ()) or self.dead_ends or self.tension_imbalance)

    def source(self) -> Line | Dataset:
        """Where the base moments come from: a line to model, or a table of them."""
        if self.moments_from == "table" and self.moments is not None:
            return self.moments
        if not (self.pole and self.span and self.conductors):
            raise AssertionError("Validation requires every part of a modelled line.")
        attachments = self.attachments or assumed_attachments(self.pole.height, has_shield=bool(self.shield_wire))
        is_shielded = any(attachment.wire == "shield" for attachment in attachments)
        return Line(
            structure=self._structure(self.pole, attachments, self.span),
            angles=self._line_angles(),
            attachments=attachments,
            span=self.span,
            conductors=tuple(map(resolve_wire, self.conductors)),
            shield=resolve_wire(self.shield_wire) if is_shielded and self.shield_wire else None,
            limits=self.tension_limits or (CODE_LIMITS,),
            terrain=Terrain(
                exposure=self.exposure,
                gust_method=self.gust_method,
                topographic_factor=self.topographic_factor,
                given_gust_factors=(self.wire_gust_factor, self.pole_gust_factor),
            ),
        )

    def _structure(self, pole: Pole, attachments: tuple[Attachment, ...], span: float) -> Structure:
        heights = np.minimum([item.height for item in attachments], pole.height)
        angles, dead_ends = np.reshape(self._line_angles(), (-1, 2)).T[:, :, None]
        stiffness = None
        if self.second_order and self.pole_wall:
            stiffness = Stiffness(modulus=self.pole_modulus, unit_weight=self.pole_unit_weight, wall=self.pole_wall)
        return Structure(
            # The study compares one load with another, so it has no use for a strength.
            shaft=Shaft(**pole.sizes(), strength=math.nan, stiffness=stiffness),
            force_coefficient=pole.force_coefficient,
            heights=heights,
            offsets=np.array([item.offset for item in attachments], float),
            counts=np.array([item.count for item in attachments], float),
            wind_span=self.wind_span or span,
            weight_span=span if self.weight_span is None else self.weight_span,
            line_angle=np.radians(angles),
            is_dead_end=dead_ends > 0,
            imbalance=self.tension_imbalance,
        )

    def _line_angles(self) -> tuple[Angle, ...]:
        """Those with wires on both sides, then the dead-ends. With neither, a tangent."""
        groups = ((self.line_angles or (() if self.dead_ends else (0.0,)), False), (self.dead_ends, True))
        return tuple(Angle(degrees, is_dead_end) for angles, is_dead_end in groups for degrees in angles or ())

    def site_districts(self) -> list[str]:
        """Each site's district, in its known spelling."""
        known = [*nesc.DISTRICT_NAMES, *(district.name for district in self.districts)]
        spellings: dict[str, str] = {"warm islands": "warm-islands"}
        for position, site in enumerate(self.all_sites, -bool(self.site)):
            if (typed := site.district.lower()) not in spellings:
                place: InputPath = ("site",) if position < 0 else ("sites", position)
                spellings[typed] = match_name(site.district, known, "a district", *place, "district")
        return [spellings[site.district.lower()] for site in self.all_sites]

    def district_weathers(self) -> dict[str, Weather]:
        """The weather of each district that has a site."""
        own = {district.name: district.weather() for district in self.districts}
        return {name: own.get(name) or nesc.district_weather(name) for name in dict.fromkeys(self.site_districts())}

    def load_factors(self) -> nesc.Factors:
        if self.grade == "custom":
            return nesc.Factors(**dict(self.factors))
        return nesc.grade_factors(self.grade, self.material, bool(self.crossing))

    def check(self) -> None:
        if not self.all_sites:
            raise FieldError("Enter at least one site.", "sites")
        if self.site and any(row.name == self.site.name for row in self.sites):
            raise FieldError("A site in the table has this name too.", "site", "name")
        if isinstance(line := self.source(), Line):
            check_line(line, [district.name for district in self.districts], len(self.all_sites))
            check_limits(line, self.district_weathers(), is_entered=bool(self.tension_limits))


def sketches(inputs: StudyInputs) -> tuple[Sketch, ...]:
    if not isinstance(line := inputs.source(), Line):
        return ()
    pole, places = line.structure.shaft, [(item.offset, item.height) for item in line.attachments]
    elevation = framed_elevation(pole.height, (pole.diameter_top, pole.diameter_base), places)
    return elevation, line_plan(line.angles, line.span)
