"""Solves `concrete-pole`: each limit state for all the options at once, then a check by sampling."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from engine.basics.errors import UserError
from engine.basics.stepping import Solving, Stage, holding, portion
from engine.mechanics.concrete.pole import ConcretePole
from engine.mechanics.concrete.standard import Rating, rate
from engine.models.sampling.solve import CHECK_COV, History, disagrees, watch
from engine.probability.form import DesignPoints
from engine.probability.importance import crude_sampler, importance_sampler
from engine.probability.sampling import Plan, estimate_probability
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.rows import COLLAPSE_STATES, STATES
from engine.studies.concrete_pole.solve.results import Costs, Design, Profile, Results
from engine.studies.concrete_pole.solve.search import solve_state
from engine.studies.concrete_pole.solve.states import design_wind_factor, pole_of, pressures, scatter_of, state_of
from engine.studies.concrete_pole.solve.whole_pole import whole_pole

CHECK_SAMPLES, CHECK_BLOCK = 200_000, 4096


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Starting")
    if not design_wind_factor(inputs) > 0.05:
        raise UserError("wind_mri: This is too short beside the period to set the wind's mean. Use a longer MRI.")
    variants = [inputs, *(inputs.with_value(option.value) for option in inputs.options)]
    prices = [inputs.initial_cost if inputs.losses else None, *(option.cost for option in inputs.options)]
    poles = [pole_of(variant) for variant in variants]
    by_state: list[list[Profile]] = []
    for number, name in enumerate(inputs.limit_states):
        stage = Stage(0.8 * number / len(inputs.limit_states), STATES[name], tuple(row[0] for row in by_state))
        by_state.append((yield from _solve(name, variants, poles, stage=stage)))
    design, *options = map(_design, variants, poles, zip(*by_state, strict=True), prices)
    check = yield from portion(_sample(design), 0.8, 0.9, prefix="Checking: ")
    worst, profiles = design.governing, design.profiles
    groups = ([own for own in profiles if (own.name in COLLAPSE_STATES) == collapses] for collapses in (False, True))
    bounds = []
    for group in filter(None, groups):
        bounds.append((yield from holding(whole_pole(design, group), Stage(0.9, "Checking the whole pole"))))
    return Results(
        design=design,
        options=tuple(options),
        cheapest=_cheapest(options, -math.inf),
        cheapest_on_target=None if inputs.target_beta is None else _cheapest(options, inputs.target_beta),
        scatter=tuple((name, family, cov) for name, (family, cov) in scatter_of(inputs).items()),
        bounds=tuple(bounds),
        rules=_rules(design.rating) if design.rating else (),
        check=check,
        is_disputed=check is not None and disagrees(float(worst.probabilities[worst.worst]), check.latest),
    )


def _solve(name: str, variants: list[StudyInputs], poles: list[ConcretePole], stage: Stage) -> Solving[list[Profile]]:
    """One limit state, for each variant of the inputs and its pole."""
    state = state_of(name, variants[0])
    each = [[np.nan] if state.is_whole_pole else variant.station_list() for variant in variants]
    stations, owners = np.concatenate(each), np.repeat(range(len(each)), [len(own) for own in each])
    solved = yield from holding(solve_state(state, [poles[owner] for owner in owners], stations), stage)
    scatter = state.scatter(solved.beta[:, None] * solved.directions)
    factors = np.column_stack([getattr(scatter, variable) for variable in state.variables])
    return [
        Profile(
            name=name,
            variables=tuple(state.variables),
            stations=stations[own],
            betas=solved.beta[own],
            probabilities=special.ndtr(-solved.beta[own]),
            directions=solved.directions[own],
            factors=factors[own],
        )
        for own in (owners == place for place in range(len(each)))
    ]


def _design(inputs: StudyInputs, pole: ConcretePole, profiles: tuple[Profile, ...], price: float | None) -> Design:
    length, is_rated = inputs.height + (inputs.planted_depth or 0.0), inputs.cover and not inputs.is_published
    rating = rate(pole, overall_length=length, wind_factor=design_wind_factor(inputs)) if is_rated else None
    costs = None if price is None else _costs(inputs, profiles, price)
    return Design(inputs, pole, pressures=pressures(inputs), profiles=profiles, rating=rating, costs=costs)


def _costs(inputs: StudyInputs, profiles: tuple[Profile, ...], initial: float) -> Costs:
    """The thesis's Eq. 3.13: the initial cost, and the present value of each loss times its annual pf."""
    if not inputs.losses:
        return Costs(initial=initial)
    factor = inputs.present_value_factor
    # 1 - (1 - pf)^(1/period), at the state's worst station.
    annual = {own.name: -math.expm1(special.log_ndtr(own.beta) / inputs.period) for own in profiles}
    # Eq. 3.17 and 3.18: a premium implies β = Φ⁻¹(1 - √(premium/(factor × loss))).
    share = inputs.cost_premium / (factor * sum(row.loss for row in inputs.losses)) if inputs.cost_premium else None
    return Costs(
        initial=initial,
        expected=initial + factor * sum(row.loss * annual[row.limit_state] for row in inputs.losses),
        annual_probabilities=tuple(annual[row.limit_state] for row in inputs.losses),
        implied_beta=-float(special.ndtri(math.sqrt(share))) if share and share < 1 else None,
    )


def _cheapest(options: list[Design], beta: float) -> int | None:
    """The place of the option with the least expected cost, or else initial cost, among those that reach this β."""
    costs = {
        place: own.costs.initial if own.costs.expected is None else own.costs.expected
        for place, own in enumerate(options)
        if own.costs and own.governing.beta >= beta
    }
    return min(costs, key=costs.__getitem__, default=None)


def _rules(rating: Rating) -> tuple[tuple[float, float, bool], ...]:
    """The limits of IS 785, from the thesis's section 2.3.2."""
    return (
        (rating.load_factor, 2.5, rating.load_factor >= 2.5),
        (rating.crack_ratio, 1.0, rating.crack_ratio <= 1),
        (rating.side_ratio, 0.25, rating.side_ratio >= 0.25),
        (rating.torsion / rating.least_torsion, 1.0, rating.torsion >= rating.least_torsion),
    )


def _sample(design: Design) -> Solving[History | None]:
    """Samples the governing state at its critical station."""
    profile = design.governing
    if not math.isfinite(profile.beta):
        return None
    state, direction = state_of(profile.name, design.inputs), profile.directions[[profile.worst]]
    margin = np.errstate(all="ignore")(state.limit_state(state.combined, design.pole, profile.stations[profile.worst]))
    if profile.beta > 0:
        beta, yes = np.array([profile.beta]), np.ones(1, bool)
        point = DesignPoints(beta=beta, points=beta * direction, directions=direction, converged=yes, met_surface=yes)
        sampler = importance_sampler(margin, point, CHECK_BLOCK)
    else:
        sampler = crude_sampler(margin, direction.size, CHECK_BLOCK)
    plan = Plan(target_cov=CHECK_COV, max_samples=CHECK_SAMPLES, seed=design.inputs.seed)
    return (yield from watch(estimate_probability(sampler, plan), plan, f"{STATES[profile.name]}, sampled"))
