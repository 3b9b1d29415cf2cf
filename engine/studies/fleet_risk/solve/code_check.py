"""Every pole of a fleet against the NESC: Rule 250B, and Rules 250C and 250D for the tall ones."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.stepping import holding
from engine.forms.nesc import CODE_MRI, NOMINAL_PERCENTILE
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.structures.planar.load_table import LoadTable, SolvedSpans
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loadings import Design
from engine.probability.distributions import from_moments
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build
from engine.studies.fleet_risk.solve.code_guyed import GuyedCheck, Rule
from engine.studies.fleet_risk.solve.loading import SPAN_BAND
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.structures import cov_for, new_scale, replacement_for

POLES_PER_STEP = 5000


@dataclass(frozen=True)
class CodeCheck:
    """Each array has a value for each pole. With no district, none is checked and none fails."""

    utilisation: Array  # When new, in the worst rule and part. Infinite if it does not stand, and NaN if unchecked.
    fails: Mask  # Overloaded even when sound, or measured to be too weak.
    new_passes: Mask  # The plan's new pole, with like guys and anchors.
    is_tall: Mask  # Rules 250C and 250D apply.


def check_code(model: FleetModel) -> Generator[float, None, CodeCheck]:
    """Wood may decay to 2/3 of the required strength. That is no allowance for load: a sound pole needs it all."""
    inputs, fleet, count = model.inputs, model.fleet, len(model.fleet)
    is_tall = np.zeros(count, bool)
    if inputs.district is None:
        return CodeCheck(np.full(count, np.nan), fails=is_tall, new_passes=~is_tall, is_tall=is_tall)
    checker, done = _Checker(model, inputs.district), 0
    own, new = np.empty((2, 2, count))  # On the pole, then on the worst guy or anchor.
    for poles in _families(model):
        build = model.build_of(poles[0])
        is_tall[poles] = _is_tall(model.framed(poles[0]))
        own[:, poles] = new[:, poles] = yield from holding(checker.uses(poles, False), done / count)
        if replacement_for(inputs, build) != build:
            new[:, poles] = yield from holding(checker.uses(poles, True), done / count)
        done += len(poles)
    own[0] /= fleet.strength_scale
    new[0] /= new_scale(fleet)
    is_wood = np.array([build.material == "wood" for build in fleet.builds])[fleet.build]
    is_too_weak = own[0] > fleet.remaining * np.where(is_wood, nesc.WOOD_IN_SERVICE, 1.0)
    utilisation = own.max(axis=0)
    return CodeCheck(
        utilisation, fails=(utilisation > 1) | is_too_weak, new_passes=new.max(axis=0) <= 1, is_tall=is_tall
    )


def nominal_share(inputs: StudyInputs, build: Build) -> float:
    """Of the mean strength. Wood is rated on its mean, and any other material on a low percentile."""
    if build.material == "wood":
        return 1.0
    return float(from_moments(inputs.distribution, 1.0, cov_for(inputs, build)).quantile(NOMINAL_PERCENTILE))


def _families(model: FleetModel) -> Iterator[Indices]:
    """The poles of one build that are all dead-ends or none."""
    keys = 2 * model.fleet.build.astype(np.int64) + model.fleet.is_dead_end
    order = np.argsort(keys, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _is_tall(pole: FramedPole) -> bool:
    heights = (pole.shaft.height, *(wire.height for wire in pole.wires), *(item.height for item in pole.fittings))
    return max(heights) >= nesc.EXEMPT_HEIGHT


class _Checker:
    def __init__(self, model: FleetModel, district: str) -> None:
        self._model, self._weather = model, nesc.district_weather(district)
        self._storms = [peril.storm(max(float(peril.hazard.value(CODE_MRI)), 0.0)) for peril in model.perils]
        self._guyed = GuyedCheck(model.inputs, model.fleet)
        self._solved: dict[tuple[object, ...], SolvedSpans] = {}
        self._band = np.floor(np.log(model.fleet.span / model.fleet.span.min()) / np.log(SPAN_BAND)).astype(int)

    def uses(self, poles: Indices, is_new: bool) -> Generator[None, None, Array]:
        """Of one family, before `strength_scale`: a row for the poles, and one for their worst guys or anchors."""
        model = self._model
        build, framed = model.build_of(poles[0]), model.framed(poles[0], is_new)
        build = replacement_for(model.inputs, build) if is_new else build
        rules = self._rules(build, _is_tall(framed))
        if build.guys:
            return (yield from self._guyed.uses(build, poles, rules, framed.terrain))
        found = np.zeros((2, len(poles)))
        for band in np.unique(self._band[poles]).tolist():
            yield
            table = LoadTable(self._spans(build, framed, band, rules), framed.shaft)
            places = np.flatnonzero(self._band[poles] == band)
            for few in np.array_split(places, len(places) // POLES_PER_STEP + 1):
                yield
                reserves, _ = table.reserves(
                    model.fleet.span[poles[few]], np.radians(model.fleet.line_angle[poles[few]])
                )
                least = np.min([rule.strength * part[:, 0] for rule, part in zip(rules, reserves, strict=True)], axis=0)
                found[0, few] = np.divide(1, least, out=np.full(len(few), np.inf), where=least > 0)
        return found

    def _rules(self, build: Build, is_tall: bool) -> list[Rule]:
        inputs = self._model.inputs
        factors, metal = (nesc.grade_factors(inputs.grade, name, inputs.crossing) for name in (build.material, "steel"))
        nominal = nominal_share(inputs, build)
        # The guys take a metal pole's load factors. Where those are the pole's own, one solution serves both.
        metal = replace(metal, strength=factors.strength, extreme_strength=factors.extreme_strength)
        rules = [Rule(Design(self._weather, factors), Design(self._weather, metal), nominal * factors.strength)]
        extreme = nominal * factors.extreme_strength
        return rules + [Rule(storm, on_guys=storm, strength=extreme) for storm in self._storms if is_tall]

    def _spans(self, build: Build, framed: FramedPole, band: int, rules: list[Rule]) -> SolvedSpans:
        """Poles of one framing and height share their wires' tensions, over the spans that such a framing has."""
        fleet = self._model.fleet
        key = (build.framing, framed.shaft.height, framed.is_dead_end, framed.is_cut_along, build.material, band)
        if key not in self._solved:
            is_like = np.array([other.framing == build.framing for other in fleet.builds])[fleet.build]
            is_like &= self._band == band
            self._solved[key] = SolvedSpans(
                framed, [rule.on_pole for rule in rules], fleet.span[is_like], bool(fleet.line_angle[is_like].any())
            )
        return self._solved[key]
