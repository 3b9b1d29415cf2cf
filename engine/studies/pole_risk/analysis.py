"""Runs `pole-risk`: the pole by quadrature, each class that could replace it, then the check by simulation."""

from __future__ import annotations

from engine.basics.stepping import holding, portion, relay
from engine.models.risk.solve import demands_on, exact_outlook
from engine.models.sampling.report import sampling_progress
from engine.models.sampling.solve import watch
from engine.probability.risk.quadrature import outlook, rejection_ages
from engine.probability.risk.simulation import life_sampler
from engine.probability.sampling import Plan, estimate_probability
from engine.probability.survival.replacement import cost_of_waiting
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.model import PoleModel
from engine.studies.pole_risk.report import build_report
from engine.studies.pole_risk.results import NewPole, Results, beta_of

COST_YEARS = 200  # Costs look this far for both poles, or the end of the study would force a replacement.


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Loading the pole")
    model = PoleModel(inputs)
    demands = demands_on(model.pole, model.perils)
    found = yield from holding(
        outlook(demands, model.strength, model.ageing, inputs.years), Progress(0.02, "Quadrature")
    )
    ages, chances = rejection_ages(model.ageing)
    present = float(model.ageing.strength(ages, 0.0) @ chances)
    breaking = {}
    for peril in model.perils:
        yield Progress(0.05, f"Finding the {peril.name} at failure")
        breaking[peril.name] = (model.breaking_level(peril, 1.0), model.breaking_level(peril, present))
    new_poles = yield from portion(_new_poles(model), 0.05, 0.4)
    replacement = _replacement(inputs, new_poles)
    costs = None
    if inputs.replacement_cost and inputs.failure_cost:
        step = Progress(0.45, "Comparing costs")
        kept = yield from holding(outlook(demands, model.strength, model.ageing, COST_YEARS), step)
        work = exact_outlook(model.framed(replacement), model.perils, model.strength, model.new_ageing, COST_YEARS)
        new = yield from holding(work, step)
        prices = (inputs.replacement_cost, inputs.replacement_cost + inputs.failure_cost, inputs.discount_rate)
        costs = cost_of_waiting(kept.cumulative, new.cumulative, *prices)
    history = None
    if inputs.simulate:
        plan = Plan(inputs.target_cov, inputs.max_samples, inputs.seed)
        estimates = estimate_probability(life_sampler(demands, model.strength, model.ageing, inputs.years), plan)
        history = yield from portion(
            relay(watch(estimates, plan, "Monte Carlo", float(found.cumulative[-1])), sampling_progress), 0.5, 0.98
        )
    yield Progress(0.98, "Writing the report")
    rules = model.rule_checks()
    return build_report(
        Results(model, demands, found, present, breaking, rules, new_poles, replacement, costs, history)
    )


def _new_poles(model: PoleModel) -> Work[list[NewPole]]:
    inputs, found = model.inputs, []
    classes = inputs.classes()[::-1]
    for index, name in enumerate(classes):
        pole = model.framed(name)
        work = exact_outlook(pole, model.perils, model.strength, model.new_ageing, inputs.years)
        life = yield from holding(work, Progress(index / len(classes), f"Trying class {name}"))
        worst = max((check.utilisation for check in model.rule_checks(name) if check.applies), default=None)
        meets_target = bool(beta_of(life.annual[0]) >= inputs.target_beta)
        found.append(NewPole(name, float(pole.shaft.capacities[0]), life, worst, meets_target))
    return found


def _replacement(inputs: StudyInputs, new_poles: list[NewPole]) -> str | None:
    """The lightest acceptable class, or failing that the pole's own."""
    own = inputs.nearest_class if inputs.is_wood else None
    return next((pole.pole_class for pole in new_poles if pole.is_acceptable), own)
