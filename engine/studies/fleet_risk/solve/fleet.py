"""All that is found of a fleet before any price is known. It is the slow part, so it is remembered."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import Result, Solving, Stage, relay
from engine.forms.wire import resolve_wire
from engine.mechanics.wires.catalogue import NamedWire
from engine.probability.risk.inspection import Lives
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.plan import PLANNING_ONLY
from engine.studies.fleet_risk.inputs.screening import Build, Fleet, prepare
from engine.studies.fleet_risk.solve.calibration import Calibration, calibrate
from engine.studies.fleet_risk.solve.checking import Check, check_tables
from engine.studies.fleet_risk.solve.code_check import CodeCheck, check_code
from engine.studies.fleet_risk.solve.intervals import Trials, try_intervals
from engine.studies.fleet_risk.solve.new_poles import Newcomers, are_replaced_alike
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.remembered import Memory, digest_of
from engine.studies.fleet_risk.solve.risks import Risks, solve_fleet
from engine.studies.fleet_risk.solve.structures import new_scale, replacement_for

WIRE_CHECK_MRI = 100
PUBLISHED_START = 7.4  # The age at which the published law first takes any strength.


@dataclass(frozen=True)
class WireCheck:
    pole: int
    peril: str
    share: float  # Of its rated strength, for the tightest wire in the storm of `WIRE_CHECK_MRI` years.


@dataclass(frozen=True)
class NewPoles:
    """Those that a plan would set."""

    lives: Lives
    builds: tuple[Build, ...]  # For each of the fleet's builds.
    sound_years: Array  # For which each of today's poles is as good as its new one.
    check: Check  # Of these and today's together.


@dataclass(frozen=True)
class Solved:
    fleet: Fleet
    calibration: Calibration | None
    risks: Risks
    code: CodeCheck | None
    trials: Trials | None
    pulling_wires: tuple[NamedWire, ...]  # Those whose tension bends a pole.
    wire_checks: tuple[WireCheck, ...]
    check: Check | None = None  # Found when a run has no plan,
    new: NewPoles | None = None  # and these when it has one.


REMEMBERED = Memory[Solved]()


def stage(
    work: Generator[float | None, None, Result], start: float, end: float, message: str, so_far: int | None = None
) -> Solving[Result]:
    return relay(work, lambda done: Stage(start + (end - start) * (done or 0.0), message, so_far))


def solved_for(inputs: StudyInputs) -> Solving[Solved]:
    """The solvers see the planning inputs at their defaults, so that what is remembered cannot depend on them."""
    has_plan, fields = bool(inputs.poles_bought), StudyInputs.model_fields
    inputs = inputs.model_copy(update={key: fields[key].default for key in PLANNING_ONLY})
    key = yield from stage(digest_of(inputs, inputs.this_year), 0.0, 0.0, "Checking the inventory")
    found, model, alike, middle = REMEMBERED.recall(key), None, None, 0.75 if has_plan else 0.88
    if found is None:
        model, alike, found = yield from _solve_today(inputs, middle, has_plan)
    if (found.new if has_plan else found.check) is not None:
        return found
    model = model or _calibrated(FleetModel(inputs, found.fleet), found.calibration)
    new = None
    if has_plan and found.risks.successor and are_replaced_alike(model).all():
        new = found.risks.successor
    elif has_plan:
        planned = alike.planned() if alike else Newcomers(model, is_planned=True)
        new = yield from stage(planned.complete(), middle, 0.88, "Solving the new poles")
    order = np.argsort(-found.risks.annual)
    check = yield from stage(check_tables(model, found.risks, new, order), 0.88, 0.92, "Checking the answer")
    if new is None:
        found = replace(found, check=check)
    else:
        builds = tuple(replacement_for(inputs, build) for build in found.fleet.builds)
        found = replace(found, new=NewPoles(new, builds, _sound_years(model, builds), check))
    REMEMBERED.keep(key, found)
    return found


def _calibrated(model: FleetModel, calibration: Calibration | None) -> FleetModel:
    return model.changed(model_factor=calibration.factor) if calibration else model


def _solve_today(
    inputs: StudyInputs, end: float, has_plan: bool
) -> Solving[tuple[FleetModel, Newcomers | None, Solved]]:
    """The stages that solve the fleet carry the number of its poles."""
    fleet = yield from stage(prepare(inputs), 0.0, 0.02, "Checking the inventory")
    model, calibration, code, trials = FleetModel(inputs, fleet), None, None, None
    shares = [0, bool(inputs.break_record), bool(inputs.district), 4, bool(inputs.inspection)]
    start, calibrated, checked, solved, _ = 0.02 + (end - 0.02) * np.cumsum(shares) / sum(shares)
    if inputs.break_record:
        calibration = yield from stage(calibrate(model), start, calibrated, "Calibrating to the record of breaks")
    if inputs.district:
        code = yield from stage(check_code(model), calibrated, checked, "Checking against the NESC")
    model = _calibrated(model, calibration)
    is_wanted = inputs.inspection or (has_plan and not inputs.upgrade)
    alike = Newcomers(model, is_planned=False) if is_wanted else None
    risks = yield from stage(solve_fleet(model, alike), checked, solved, "Solving", so_far=round(fleet.count.sum()))
    if inputs.inspection:
        trials = yield from stage(try_intervals(model, risks, inputs.inspection), solved, end, "Trying other cycles")
    wire_checks = yield from stage(_check_wires(model), end, end, "Checking the wires")
    framings = sorted({fleet.builds[place].framing for place in np.unique(fleet.build[fleet.is_pulled])})
    wires = tuple(resolve_wire(wire.conductor) for at in framings for wire in inputs.framings[at].wires)
    return model, alike, Solved(fleet, calibration, risks, code, trials, pulling_wires=wires, wire_checks=wire_checks)


def _sound_years(model: FleetModel, new_builds: tuple[Build, ...]) -> Array:
    fleet = model.fleet
    is_changed = np.array([new != old for new, old in zip(new_builds, fleet.builds, strict=True)])[fleet.build]
    _, firsts, places = np.unique(fleet.decay * 2 + fleet.does_decay, return_index=True, return_inverse=True)
    ageings = map(model.ageing_of, firsts)
    starts = np.array([PUBLISHED_START if each.published else each.start if each.life else np.inf for each in ageings])
    is_weaker = is_changed | (fleet.remaining < 1) | (fleet.strength_scale < new_scale(fleet))
    return np.where(is_weaker, 0.0, starts[places] - fleet.age)


def _check_wires(model: FleetModel) -> Generator[None, None, tuple[WireCheck, ...]]:
    """For each framing, the longest span in which tension bends a pole."""
    fleet, checks, poles = model.fleet, [], np.flatnonzero(model.fleet.is_pulled)
    poles = poles[np.argsort(-fleet.span[poles])]
    framings = np.array([build.framing for build in fleet.builds])[fleet.build[poles]]
    for pole in poles[np.unique(framings, return_index=True)[1]]:
        for peril in model.perils:
            yield
            storm = peril.storm(max(float(peril.hazard.value(WIRE_CHECK_MRI)), 0.0))
            checks.append(WireCheck(pole, peril.name, share=model.framed(pole).tension_shares(storm).max()))
    return tuple(checks)
