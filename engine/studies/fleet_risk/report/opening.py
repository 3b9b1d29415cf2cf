"""One pole of a fleet as a `pole-risk` study, which gives the probabilities of its row."""

from __future__ import annotations

import math
from typing import Any

from engine.basics.arrays import Indices
from engine.forms.pole import RatedPole
from engine.forms.risk import Decay, SiteInputs
from engine.inputs.storing import as_stored, stored_quantity
from engine.reporting import measures
from engine.reporting.report import Companion, Opener
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.fleet import GroupDecay
from engine.studies.fleet_risk.inputs.screening import Fleet
from engine.studies.fleet_risk.report.opening_guyed import structure_inputs
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.structures import assemblies_for, cov_for, shaft_for

_GIVES = {
    "inventory": ("species", "length", "pole_class", "circumference", "material", "height", "diameter_top",
                  "diameter_base", "capacity", "span", "spans", "line_angle", "line_bearing", "dead_end", "age",
                  "inspected_age", "survived_years", "remaining_strength", "failure_cost"),
    "framings": ("wires", "equipment", "guys", "anchors"),
    "species_strengths": ("fibre_strength", "strength_cov"),
    "strength_from": ("fibre_strength", "strength_cov"),
    "decay_by_group": ("decay",),
    "break_record": ("model_factor",),
    "district": ("load_cases",),
}  # fmt: skip
_WOOD_MODEL = ("section", "height_effect", "wood_unit_weight")


def opener_for(inputs: StudyInputs, results: Results, poles: Indices) -> Opener:
    """`poles` holds the pole in each row of the table."""

    def study(row: int) -> tuple[str, dict[str, Any]]:
        pole = _Pole(inputs, results.fleet, int(poles[row]))
        stored = pole.risk_inputs()
        if results.calibration:
            stored["model_factor"] = float(f"{results.calibration.factor:.6g}")
        if inputs.replacement_cost and results.consequence is not None:
            consequence = float(results.consequence[pole.place])
            stored |= {"replacement_cost": inputs.replacement_cost, "failure_cost": consequence}
        return pole.name, stored

    def companion(row: int) -> Companion | None:
        pole = _Pole(inputs, results.fleet, int(poles[row]))
        if not pole.build.guys:
            return None
        return Companion("structure_from", "pole-loading", f"{pole.name} structure", pole.loading_inputs())

    return Opener("Open as a Pole risk study", "pole-risk", study, _GIVES, companion)


class _Pole:
    def __init__(self, inputs: StudyInputs, fleet: Fleet, place: int) -> None:
        self._inputs, self._fleet, self.place = inputs, fleet, place
        self.build, self.name = fleet.builds[fleet.build[place]], f"Pole {fleet.column('pole_id', place)}"
        self._span, self._angle = float(fleet.span[place]), float(fleet.line_angle[place])
        self._is_dead_end = bool(fleet.is_dead_end[place]) and not self.build.is_terminal
        self._bearing = None if math.isnan(fleet.line_bearing[place]) else float(fleet.line_bearing[place]) % 360

    def risk_inputs(self) -> dict[str, Any]:
        """Those of a guyed pole lack only the name of its structure's study."""
        inputs, build = self._inputs, self.build
        stored = self._site() | self._condition() | self._decay() | {"dead_end": self._is_dead_end}
        stored["strength_cov"] = cov_for(inputs, build)
        stored["target_cov"] = 0.02  # As a new study has. Half of it takes four times the samples.
        if build.guys:
            return _without(stored, "line_bearing", "second_order", *_WOOD_MODEL)
        stored |= {"span": stored_quantity(self._span, measures.LENGTH), "line_angle": self._angle}
        stored |= as_stored(inputs.framings[build.framing], ("wires", "equipment")) | self._pole(inputs.second_order)
        stored |= as_stored(inputs, ("district", "grade", "crossing"))
        stored = _without(stored, "guy_cov", "anchor_cov", *_WOOD_MODEL * bool(build.rated))
        # A link is handed on, unless the linked study's group for this species is not known by name.
        is_linked = inputs.strength_from and len(inputs.species_strengths) == 1 and inputs.tested(build.species)
        if is_linked and not (build.rated or self._has_own_capacity):
            return _without(stored, "fibre_strength", "strength_cov") | as_stored(
                inputs, ("strength_from", "strength_group")
            )
        return stored

    def loading_inputs(self) -> dict[str, Any]:
        inputs, build = self._inputs, self.build
        whole = assemblies_for(inputs, build, self._span, self._angle, bool(self._fleet.is_dead_end[self.place]))[0]
        stored = self._pole(has_stiffness=True)
        if build.material == "wood":
            stored["height_effect"] = whole.shaft.height_effect
        if not build.rated:
            stored["wood_unit_weight"] = stored_quantity(inputs.wood_unit_weight, measures.UNIT_WEIGHT)
        return stored | structure_inputs(inputs, build, whole, self._bearing or 0.0, self._is_dead_end)

    @property
    def _has_own_capacity(self) -> bool:
        return not math.isnan(self._number("capacity"))

    def _number(self, key: str) -> float:
        return float(self._fleet.column(key, self.place)) if key in self._fleet.inventory.columns else math.nan

    def _pole(self, has_stiffness: bool) -> dict[str, Any]:
        build, scale = self.build, float(self._fleet.strength_scale[self.place])
        if build.rated:
            return _rated(build.rated, build.rated.capacity * scale, has_stiffness)
        stored = {"species": build.species, "length": stored_quantity(build.length, measures.LENGTH)}
        stored["pole_class"] = build.pole_class
        if build.girth:
            stored["circumference"] = stored_quantity(self._number("circumference"), measures.SMALL_LENGTH)
            scale *= (build.girth / self._number("circumference")) ** 3
        if self._has_own_capacity or self._inputs.tested(build.species):
            strength = shaft_for(self._inputs, build).strength * scale
            stored["fibre_strength"] = stored_quantity(strength, measures.STRESS)
        return stored

    def _site(self) -> dict[str, Any]:
        """A pole with no bearing points any way equally, so for it the wind and the storms come from any side."""
        stored = as_stored(self._inputs, (*SiteInputs.model_fields, "distribution"))
        if not self._fleet.does_decay[self.place]:
            stored.pop("inspection", None)
        # A storm from before the pole was set earns it no credit.
        age, storms = self._fleet.age[self.place], stored.pop("survived_storms", [])
        if storms := [storm for storm in storms if storm["years_ago"] <= age]:
            is_aimless = self._bearing is None
            stored["survived_storms"] = [_without(storm, *["direction"] * is_aimless) for storm in storms]
        if self._bearing is None and stored.pop("wind_rose", None):
            stored["wind_direction"] = "uniform"
        if self._bearing is not None and (storms or stored["wind_direction"] != "square"):
            return stored | {"line_bearing": self._bearing}
        return _without(stored, "line_bearing")

    def _condition(self) -> dict[str, Any]:
        fleet, place = self._fleet, self.place
        stored = {"age": float(fleet.age[place]), "survived_years": float(fleet.survived_years[place])}
        if fleet.inspected_age[place] < fleet.age[place]:
            stored["inspected_age"] = float(fleet.inspected_age[place])
        if not math.isnan(fleet.remaining[place]):
            stored["remaining_strength"] = float(fleet.remaining[place])
        return stored

    def _decay(self) -> dict[str, Any]:
        inputs, decay = self._inputs, self._fleet.decays[self._fleet.decay[self.place]]
        if not self._fleet.does_decay[self.place]:
            return {"decay_law": "records"}
        if inputs.decay_law == "published" or decay is None:
            return {}
        if inputs.decay_from:
            own = {"decay_group": decay.group} if isinstance(decay, GroupDecay) else {}
            return as_stored(inputs, ("decay_from", "decay_group", "rejected_at")) | own
        return {"decay": as_stored(decay, Decay.model_fields), "rejected_at": inputs.rejected_at}


def _without(stored: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in stored.items() if key not in keys}


def _rated(pole: RatedPole, capacity: float, has_stiffness: bool) -> dict[str, Any]:
    amounts = {
        "capacity": (capacity, measures.MOMENT),
        "height": (pole.height, measures.LENGTH),
        "diameter_top": (pole.diameter_top, measures.SMALL_LENGTH),
        "diameter_base": (pole.diameter_base, measures.SMALL_LENGTH),
    }
    if has_stiffness and pole.stiffness:
        wall, modulus, weight = pole.stiffness
        amounts |= {
            "wall": (min(wall, pole.diameter_base / 2), measures.SMALL_LENGTH),
            "modulus": (modulus, measures.MODULUS),
            "unit_weight": (weight, measures.UNIT_WEIGHT),
        }
    stored = {key: stored_quantity(*amount) for key, amount in amounts.items()}
    return {"strength_as": "capacity", "material": pole.material, **stored}
