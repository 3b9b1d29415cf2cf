"""The verdict and summary of `concrete-pole`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.units import System
from engine.models.sampling.report import chance
from engine.reporting.formats import worded
from engine.reporting.measures import SHOWN_LENGTH
from engine.reporting.report import Verdict
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.rows import COLLAPSE_STATES
from engine.studies.concrete_pole.report.charts import INDEX, cost_format, value_heading
from engine.studies.concrete_pole.solve.results import Profile, Results

FAILURES = {
    "compression": "too much compression",
    "tension": "tension in the concrete",
    "cracking": "cracking",
    "deflection": "too much deflection",
    "stability": "buckling",
    "bending": "breaking in bending",
    "shear": "breaking in shear",
}


def period_words(inputs: StudyInputs) -> str:
    return "a year" if inputs.period == 1 else f"in {inputs.period:g} years"


def verdict(inputs: StudyInputs, results: Results) -> Verdict | None:
    """Against the target β and IS 785. Only a target can pass a pole, since the rules say nothing of its β."""
    worst, target = results.design.governing, inputs.target_beta
    if inputs.is_published or math.isnan(worst.beta):
        return None
    broken = sum(not is_met for _, _, is_met in results.rules)
    rules = f"{broken} of the {len(results.rules)} rules of IS 785"
    if target is None:
        return Verdict(False, f"Fails {rules}") if broken else None
    allowed = math.erfc(target / math.sqrt(2)) / 2  # Φ(-β)
    limit = f"{chance(allowed, period_words(inputs))} (β = {target:g})"
    if worst.beta < target:
        found = chance(float(worst.probabilities[worst.worst]), period_words(inputs))
        return Verdict(False, f"Fails: the chance is {found}, against a target of {limit}")
    if results.check and results.is_disputed and results.check.latest.low > allowed:
        return Verdict(False, f"Fails the target of {limit} when checked by sampling")
    if broken:
        return Verdict(False, f"Fails {rules}, though it meets the target")
    unchecked = "" if "bending" in inputs.limit_states else ", but breaking is not checked"
    return Verdict(True, f"Passes the target of {limit}{unchecked}")


def summary(inputs: StudyInputs, results: Results, system: System) -> str:
    sentences = (*_failures(inputs, results, system), *_cheapest(inputs, results, system))
    return "Not for design. " * inputs.is_published + " ".join(sentences)


def _failures(inputs: StudyInputs, results: Results, system: System) -> Iterator[str]:
    def odds(profile: Profile) -> str:
        return chance(float(profile.probabilities[profile.worst]), period_words(inputs))

    worst = results.design.governing
    station, what = worst.stations[worst.worst], FAILURES[worst.name]
    if math.isclose(station, inputs.height, rel_tol=1e-4):
        what += " at the groundline"
    elif not worst.is_whole_pole:
        what += f", {SHOWN_LENGTH.amount(station, system)} below the top"
    if math.isnan(worst.beta):
        yield f"The search did not converge for {worst.name}, so the chance of failing is not known."
    elif math.isinf(worst.beta):
        yield (
            "No failure was found in any way checked." if worst.beta > 0 else f"The pole is certain to fail by {what}."
        )
    else:
        yield f"The likeliest failure is {what}: its chance is {odds(worst)} (β = {INDEX.text(worst.beta)})."
    if math.isnan(worst.beta) or worst.name in COLLAPSE_STATES or "bending" not in inputs.limit_states:
        return
    collapse = min((own for own in results.design.profiles if own.name in COLLAPSE_STATES), key=lambda own: own.beta)
    if collapse.beta < math.inf:
        yield f"The chance of {FAILURES[collapse.name]} is {odds(collapse)}."


def _cheapest(inputs: StudyInputs, results: Results, system: System) -> Iterator[str]:
    if results.cheapest is None:
        return
    heading, safe = value_heading(inputs), results.cheapest_on_target

    def option(place: int) -> str:
        costs = results.options[place].costs
        assert costs is not None
        cost = cost_format(inputs).text(costs.initial if costs.expected is None else costs.expected)
        cost += " with failures" * bool(inputs.losses)
        return f"{heading.format.amount(float(inputs.options[place].value), system)} ({cost})"

    label = worded(heading.label, system)
    cheapest = f'The cheapest "{label}"{"" if inputs.losses else " to build"}'
    if inputs.target_beta is None:
        yield f"{cheapest} is {option(results.cheapest)}."
    elif safe is None:
        yield f'No value of "{label}" meets the target.'
    else:
        yield f"{cheapest} that meets the target is {option(safe)}."
