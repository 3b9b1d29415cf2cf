"""Runs `concrete-pole`: each limit state for all the options at once, then a check by sampling."""

from __future__ import annotations

import math

import numpy as np

from engine.basics.errors import UserError
from engine.basics.stepping import portion, relay
from engine.models.sampling.report import sampling_progress
from engine.models.sampling.solve import CHECK_COV, History, watch
from engine.probability.form import DesignPoints
from engine.probability.importance import crude_sampler, importance_sampler
from engine.probability.sampling import Plan, estimate_probability
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.rows import STATES
from engine.studies.concrete_pole.report import build_report
from engine.studies.concrete_pole.report.charts import profile_chart
from engine.studies.concrete_pole.solve.results import Design, Profile
from engine.studies.concrete_pole.solve.search import Solved, solve_state
from engine.studies.concrete_pole.solve.states import design_wind_factor, pole_of, state_of

CHECK_SAMPLES, CHECK_BLOCK = 200_000, 4096


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Starting")
    if not design_wind_factor(inputs) > 0.05:
        raise UserError("wind_mri: This is too short beside the period to set the wind's mean. Use a longer MRI.")
    designs = [Design(inputs, pole_of(inputs), inputs.initial_cost if inputs.losses else None)]
    for option in (inputs.sweep or ()) if inputs.sweep_input else ():
        varied = inputs.with_value(option.value)
        designs.append(Design(varied, pole_of(varied), option.cost, float(option.value)))
    for number, name in enumerate(inputs.limit_states):
        progress = Progress(
            0.8 * number / len(inputs.limit_states), STATES[name], profile_chart(designs[0]) if number else None
        )
        yield from _solve(name, designs, progress)
    check = yield from portion(_sample(designs[0]), 0.8, 1.0, "Checking: ")
    return build_report(designs[0], designs[1:], check)


def _solve(name: str, designs: list[Design], progress: Progress) -> Work[None]:
    state = state_of(name, designs[0].inputs)
    stations = [np.array([np.nan] if state.is_whole_pole else design.inputs.station_list()) for design in designs]
    poles = [design.pole for design, own in zip(designs, stations, strict=True) for _ in own]
    solved = yield from relay(solve_state(state, poles, np.concatenate(stations)), lambda _: progress)
    cuts = np.cumsum([len(own) for own in stations])[:-1]
    parts = zip(designs, stations, np.split(solved.beta, cuts), np.split(solved.directions, cuts), strict=True)
    for design, own, betas, directions in parts:
        design.profiles[name] = Profile(name, state, own, Solved(betas, directions))


def _sample(design: Design) -> Work[History | None]:
    """Samples the governing state at its critical station."""
    profile = design.governing
    if not math.isfinite(profile.beta):
        return None
    margin = profile.state.limit_state(profile.state.combined, design.pole, profile.stations[profile.worst])
    direction, yes = profile.solved.directions[[profile.worst]], np.ones(1, bool)
    point = DesignPoints(np.array([profile.beta]), profile.beta * direction, direction, yes, yes)
    quiet = np.errstate(all="ignore")(margin)
    sampler = (
        importance_sampler(quiet, point, CHECK_BLOCK)
        if profile.beta > 0
        else crude_sampler(quiet, direction.size, CHECK_BLOCK)
    )
    plan = Plan(CHECK_COV, CHECK_SAMPLES, design.inputs.seed)
    return (
        yield from relay(
            watch(estimate_probability(sampler, plan), plan, f"{STATES[profile.name]}, sampled"), sampling_progress
        )
    )
