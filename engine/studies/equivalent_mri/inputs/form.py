"""The fields of `equivalent-mri`, in the order of its form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from engine.fields.base import Choice, Condition, Flag, among
from engine.fields.numbers import Number, NumberList, Quantity
from engine.forms.hazard import ADJUST_CONCURRENT_WIND, EXPOSURE, GUST_METHOD, TOPOGRAPHIC_FACTOR, mri_field
from engine.forms.pole import MODULUS, UNIT_WEIGHT, WALL
from engine.forms.wire import OwnWire, WeatherCase, span_field, wire_field
from engine.inputs.model import Inputs, Nested, Rows
from engine.inputs.named import Several
from engine.inputs.records import Records
from engine.mechanics.weather import nesc
from engine.studies.equivalent_mri.inputs.layouts import FLAT_SITES, MOMENTS, MOST_SITES, nest_sites
from engine.studies.equivalent_mri.inputs.line import (
    Attachment,
    OneSite,
    OwnFactors,
    Pole,
    Site,
    TensionLimits,
)
from engine.tables.dataset import Dataset

_SOURCE, _STRUCTURES, _WIRES = "Base moments", "Structures", "Line"
_CRITERIA, _WIND, _COMPARE = "Criteria", "Wind", "Comparison"
_MODELLED = among("moments_from", "model")
_ANGLE = Number("Line angle", "", at_least=0, at_most=179, suffix="degrees")


def _modelled_and(key: str, *values: object) -> Condition:
    return lambda inputs: _MODELLED(inputs) and inputs.get(key) in values


def _needs_material(inputs: Mapping[str, Any]) -> bool:
    is_graded = inputs.get("grade") != "custom"
    return is_graded and (_modelled_and("grade", "C")(inputs) or inputs.get("equal") == "utilisation")


def _has_factors(inputs: Mapping[str, Any]) -> bool:
    return _MODELLED(inputs) or inputs.get("equal") == "utilisation"


def _ratio(label: str, help_text: str, group: str = _COMPARE, **options: Any) -> Number:
    return Number(label, help_text, at_least=0.1, at_most=10, group=group, **options)


def _gust_factor(label: str, help_text: str) -> Number:
    return _ratio(label, help_text, _WIND, when=_modelled_and("gust_method", "given"), more=True)


def _span(label: str, help_text: str, **options: Any) -> Quantity:
    return span_field(label, help_text, when=_MODELLED, **options)


def _angles(label: str, help_text: str, **options: Any) -> NumberList:
    return NumberList(label, help_text, item=_ANGLE, most=100, when=_MODELLED, **options)


def _stiffness(field: Quantity, needed: bool = False) -> Quantity:
    return replace(field, group=_STRUCTURES, when=_modelled_and("second_order", True), more=True, needed=needed)


class StudyForm(Inputs):
    moments_from: Annotated[
        str,
        Choice(
            "Moments come from",
            "Polewright models a self-supporting pole. For any other structure, enter moments from another program.",
            options={"model": "The pole described here", "table": "A table from another program"},
            group=_SOURCE,
            more=True,
        ),
    ] = "model"
    moments: Annotated[
        Dataset | None,
        Records(
            "Moments",
            "For each structure: a row for each district, rows of wind alone, and rows of ice with concurrent wind.",
            layouts={"": MOMENTS},
            group=_SOURCE,
            when=among("moments_from", "table"),
            needed=True,
        ),
    ] = None
    conductors: Annotated[
        tuple[str | OwnWire, ...] | None,
        Several(
            "Conductors",
            "Each one that you add is a case of its own.",
            item=wire_field("Conductor", "From the catalogue, or your own."),
            most=50,
            group=_WIRES,
            when=_MODELLED,
            needed=True,
        ),
    ] = None
    shield_wire: Annotated[
        str | OwnWire | None,
        wire_field(
            "Shield wire",
            "At the top, or on the attachments marked as shield.",
            group=_WIRES,
            when=_MODELLED,
            blank="None",
        ),
    ] = None
    span: Annotated[
        float | None,
        _span(
            "Span",
            "The ruling span. It is the wind and weight span too, unless those are given.",
            group=_WIRES,
            needed=True,
        ),
    ] = None
    line_angles: Annotated[
        tuple[float, ...] | None,
        _angles(
            "Line angles",
            "A structure for each. 0 is a tangent. A few degrees can change the MRI tenfold.",
            group=_WIRES,
            blank="Assumed 0 if no dead-end",
        ),
    ] = None
    pole: Annotated[
        Pole | None, Nested("Pole", "A tapered pole with no guys.", model=Pole, when=_MODELLED, needed=True)
    ] = None
    site: Annotated[
        OneSite | None,
        Nested(
            "Site",
            "Where the line stands.",
            model=OneSite,
            shelf="sites",
            when=lambda inputs: inputs.get("site") is not None,
            blank="None",
        ),
    ] = None
    sites: Annotated[
        tuple[Site, ...],
        Rows(
            "Sites",
            "For several sites. Select one to see its wind and ice.",
            fewest=0,
            blank="Only the one above",
            model=Site,
            most=MOST_SITES,
            unique="name",
            flat=(FLAT_SITES, nest_sites),
            shelf="sites",
        ),
    ] = ()
    attachments: Annotated[
        tuple[Attachment, ...],
        Rows(
            "Attachments",
            "Where the wires hang. Assumed if empty: three balanced conductors at 90, 80 and 70% of the height.",
            model=Attachment,
            fewest=0,
            most=60,
            when=_MODELLED,
            blank="Assumed: three conductors at 90, 80 and 70% of the height",
        ),
    ] = ()
    grade: Annotated[
        str,
        Choice(
            "Grade",
            "Sets the load factors of Rule 253.",
            options={"B": "NESC Grade B", "C": "NESC Grade C", "custom": "My own factors"},
            group=_CRITERIA,
            when=_has_factors,
        ),
    ] = "B"
    material: Annotated[
        str | None,
        Choice(
            "Material",
            "Grade C's load factors and every strength factor depend on it.",
            options=nesc.MATERIALS,
            synonyms={"metal": "steel", "prestressed": "concrete", "prestressed-concrete": "concrete"},
            group=_CRITERIA,
            when=_needs_material,
            needed=True,
        ),
    ] = None
    crossing: Annotated[
        bool | None,
        Flag(
            "At a crossing",
            "Grade C's wind factor is 2.2 at a crossing and 1.75 elsewhere.",
            group=_CRITERIA,
            when=_modelled_and("grade", "C"),
            needed=True,
        ),
    ] = None
    factors: Annotated[
        OwnFactors,
        Nested(
            "Own factors",
            "A utility's or another code's.",
            model=OwnFactors,
            when=lambda inputs: _has_factors(inputs) and inputs.get("grade") == "custom",
        ),
    ] = OwnFactors()
    exposure: Annotated[str, replace(EXPOSURE, group=_CRITERIA, when=_MODELLED)] = "C"
    design_life: Annotated[
        float,
        Number(
            "Design life",
            "For the chance that a worse storm comes while the line stands.",
            above=0,
            at_most=1000,
            suffix="years",
            group=_COMPARE,
            more=True,
        ),
    ] = 50
    dead_ends: Annotated[
        tuple[float, ...] | None,
        _angles(
            "Dead-ends at",
            "The line angle of each dead-end. It is also checked with one side's wires removed.",
            group=_STRUCTURES,
            blank="None",
            more=True,
        ),
    ] = None
    wind_span: Annotated[
        float | None,
        _span("Wind span", "Half the sum of the two spans.", group=_STRUCTURES, more=True, blank="As span"),
    ] = None
    weight_span: Annotated[
        float | None,
        _span(
            "Weight span",
            "Between the low points of the two spans. Negative is uplift.",
            at_least=-5000,
            group=_STRUCTURES,
            more=True,
            blank="As span",
        ),
    ] = None
    tension_imbalance: Annotated[
        float,
        Number(
            "Tension imbalance",
            "A pull along the line, as a fraction of the tension, where there is no dead-end.",
            at_least=0,
            at_most=1,
            fraction=True,
            group=_STRUCTURES,
            more=True,
            when=_MODELLED,
        ),
    ] = 0
    second_order: Annotated[
        bool,
        Flag(
            "P-delta",
            "Adds the moment of the weights on the deflected pole.",
            group=_STRUCTURES,
            more=True,
            when=_MODELLED,
        ),
    ] = False
    pole_wall: Annotated[float | None, _stiffness(replace(WALL, label="Wall thickness"), needed=True)] = None
    pole_modulus: Annotated[float, _stiffness(MODULUS)] = 200e9
    pole_unit_weight: Annotated[float, _stiffness(UNIT_WEIGHT)] = 77e3
    tension_limits: Annotated[
        tuple[TensionLimits, ...],
        Rows(
            "Tension limits",
            "Each set is a case. Assumed if empty: the NESC's 60, 35 and 25%. A tangent barely feels them.",
            model=TensionLimits,
            fewest=0,
            most=20,
            unique="name",
            when=_MODELLED,
            blank="Assumed: the NESC's 60, 35 and 25% of rated strength",
            more=True,
        ),
    ] = ()
    districts: Annotated[
        tuple[WeatherCase, ...],
        Rows(
            "Own districts",
            "Weather of your own, which a site can name as its district.",
            model=WeatherCase,
            fewest=0,
            most=50,
            unique="name",
            when=_MODELLED,
            more=True,
            blank="None",
        ),
    ] = ()
    gust_method: Annotated[
        str, replace(GUST_METHOD, options={**GUST_METHOD.options, "given": "My own factors"}, when=_MODELLED)
    ] = "asce74-2010"
    wire_gust_factor: Annotated[float, _gust_factor("G of the wires", "Their gust response factor.")] = 1
    pole_gust_factor: Annotated[float, _gust_factor("G of the pole", "Its gust response factor.")] = 1
    topographic_factor: Annotated[float, replace(TOPOGRAPHIC_FACTOR, when=_MODELLED)] = 1
    adjust_concurrent_wind: Annotated[bool, replace(ADJUST_CONCURRENT_WIND, when=_MODELLED)] = True
    equal: Annotated[
        str,
        Choice(
            "Storm of equal",
            "The two differ for wood, whose strength factor is not the same under district and extreme loads.",
            options={"load": "Load", "utilisation": "Utilisation of the pole"},
            group=_COMPARE,
            more=True,
        ),
    ] = "load"
    reference_mri: Annotated[
        float,
        mri_field(
            "Reference MRI",
            "The storm that the design is compared with. ASCE 74 uses 100 years.",
            group=_COMPARE,
            more=True,
        ),
    ] = 100
    reference_wind_factor: Annotated[
        float,
        _ratio(
            "Factor on its wind",
            "On the reference wind's pressure. Through 2017, Grade C took 0.87 (unchecked).",
            more=True,
        ),
    ] = 1
    reference_ice_factor: Annotated[
        float,
        _ratio(
            "Factor on its ice",
            "On the reference ice's thickness. Through 2017, Grade C took 0.80 (unchecked).",
            more=True,
        ),
    ] = 1
    target_mri: Annotated[
        float,
        mri_field(
            "Target MRI",
            "The results give the factor on the reference load that reaches it.",
            group=_COMPARE,
            more=True,
        ),
    ] = 300
    trial_factor: Annotated[
        float | None,
        _ratio(
            "Trial load factor",
            "The results give the MRI that this factor on the reference load reaches.",
            more=True,
            blank="None",
        ),
    ] = None
