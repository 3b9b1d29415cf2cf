"""The verdict, summary and headlines of `pole-risk`."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import NormalDist

from engine.mechanics.weather.nesc import WOOD_IN_SERVICE
from engine.models.risk.report import odds, yearly_odds
from engine.reporting.measures import WHOLE_PERCENT
from engine.reporting.report import Value, Verdict
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report import structure
from engine.studies.pole_risk.report.tables import used_as_measured
from engine.studies.pole_risk.report.words import Due, margin, percent, replacing
from engine.studies.pole_risk.solve.results import Results, RuleCheck

# About the most by which Pole loading, which tries every wind and section, was found to exceed this study's check.
DEAD_END_EXCESS, UPPER_EXCESS = 1.3, 1.12


def target_pf(inputs: StudyInputs) -> float:
    return NormalDist().cdf(-inputs.target_beta)


def _used_in_service(results: Results, rule: RuleCheck, strength: float) -> float:
    allowed = WOOD_IN_SERVICE if results.described.material == "wood" else 1.0
    return used_as_measured(rule.utilisation, strength) / allowed


def _limit_used(results: Results) -> tuple[float, bool] | None:
    """The share of the NESC's limit that is used, and whether the measured strength governs it."""
    if (rule := results.governing_rule) is None:
        return None
    measured = results.measured_strength
    now = 0.0 if measured is None else _used_in_service(results, rule, measured)
    return max(rule.utilisation, now), now > rule.utilisation


def passes_nesc(inputs: StudyInputs, results: Results) -> bool | None:
    """None where no rule that was checked fails, but Rule 250B was left out."""
    used = _limit_used(results)
    return False if used and used[0] > 1 else True if inputs.district else None


def is_pass_in_doubt(inputs: StudyInputs, results: Results) -> bool:
    """Whether wind along the line, or a section above the ground, could turn a pass into a fail."""
    if not passes_nesc(inputs, results) or (used := _limit_used(results)) is None:
        return False
    is_groundline_alone = inputs.is_wood and inputs.section == "groundline"
    return used[0] * (DEAD_END_EXCESS if inputs.dead_end else UPPER_EXCESS if is_groundline_alone else 1) > 1


def _probable_failure(results: Results) -> float | None:
    """The share of the limit used at today's estimated strength, where only that estimate is over the limit."""
    if (rule := results.governing_rule) is None or (known := _limit_used(results)) is None or known[0] > 1:
        return None
    used = _used_in_service(results, rule, results.present_strength)
    return used if used > 1 else None


def nesc_finding(inputs: StudyInputs, results: Results) -> str | None:
    if inputs.structure:
        return structure.nesc_finding(inputs.structure)
    if _probable_failure(results):
        return "probably fails"
    passes = passes_nesc(inputs, results)
    return None if passes is None else "passes" if passes else "fails"


def _is_measurement_old(inputs: StudyInputs, results: Results) -> bool:
    return (
        results.measured_strength is not None and inputs.inspected_age is not None and inputs.inspected_age < inputs.age
    )


def _as_measured(inputs: StudyInputs, results: Results) -> str:
    return "when last measured" if _is_measurement_old(inputs, results) else "as measured"


def verdict(inputs: StudyInputs, results: Results) -> Verdict | None:
    if inputs.structure:
        return structure.verdict(inputs, inputs.structure, results)
    if estimate := _probable_failure(results):
        past = "when new" if results.measured_strength is None else "when last measured"
        code = f"NESC Grade {inputs.grade} today, {margin(estimate, 'about ')}"
        return Verdict(False, f"Probably fails {code}, though within it {past}. Inspect it")
    passes, is_safe = passes_nesc(inputs, results), results.life.target_year != 1
    if passes is None or (found := _limit_used(results)) is None:
        return None if is_safe else Verdict(False, "Misses the risk target. The NESC's Rule 250B is not checked")
    used, is_measured = found
    state = "" if passes else " even when new"
    if is_measured or (passes and _is_measurement_old(inputs, results)):
        state = f" {_as_measured(inputs, results)}"
    if passes and results.measured_strength is None and inputs.age:
        state = " if still sound"
    code = f"NESC Grade {inputs.grade}{state}, {margin(used)}"
    if passes and not is_safe:
        return Verdict(False, f"Meets {code}, but misses the risk target")
    return Verdict(passes, f"{'Passes' if passes else 'Fails'} {code}")


def summary(inputs: StudyInputs, results: Results) -> str:
    chance, target = yearly_odds(results.life.outlook.annual[0]), yearly_odds(target_pf(inputs))
    side = "just " * (chance == target) + ("worse" if results.life.target_year == 1 else "better")
    cause = " in wind" * (inputs.ice is None)
    risk = f"Its chance of breaking{cause} is {chance}, {side} than the target of {odds(target_pf(inputs))}."
    doubt = "Do not use these figures: the simulation contradicts them. " * results.is_contradicted
    advice = structure.advice(inputs, inputs.structure, results) if inputs.structure else _advice(inputs, results)
    caution = " The chance is not calibrated to a record of breaks." * (inputs.model_factor == 1)
    return f"{doubt}{risk} {advice}{caution}"


def _due(inputs: StudyInputs, results: Results) -> Due | None:
    """The first year in which there is a reason to replace the pole."""
    return Due.first(
        (1 if passes_nesc(inputs, results) is False else None, "to meet the NESC"),
        (results.life.target_year, "to meet the target"),
        (results.least_cost_year, "for the least cost"),
    )


def _advice(inputs: StudyInputs, results: Results) -> str:
    due, chosen = _due(inputs, results), results.recommended
    if _probable_failure(results) and (due is None or due.year > 1):
        left = WHOLE_PERCENT.text(results.present_strength)
        otherwise = f" Otherwise replace it in year {due.year} {due.reason}." if due else ""
        return (
            f"Decay has probably left it about {left} of its strength, too little for the NESC. Inspect it now, and "
            f"replace it if that is confirmed.{otherwise}"
        )
    none = ", but no class of this length is enough: shorten the span, or guy it and use Pole loading" * inputs.is_wood
    return replacing(inputs, results, due, f", with class {chosen.pole_class} or heavier" if chosen else none)


def headlines(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    caption = f"a year; target {odds(target_pf(inputs))}"
    chance = Value("", "Chance of breaking", odds(results.life.outlook.annual[0]), caption=caption)
    if inputs.structure:
        yield from structure.headlines(inputs, inputs.structure, results, chance)
        return
    rule, estimate, due = results.governing_rule, _probable_failure(results), _due(inputs, results)
    if rule and estimate:
        yield Value("", "NESC limit used", estimate, percent(estimate), caption=f"Rule {rule.rule}, estimated today")
    elif rule and (found := _limit_used(results)):
        caption = f"Rule {rule.rule}, {_as_measured(inputs, results) if found[1] else 'when new'}"
        yield Value("", "NESC limit used", found[0], percent(found[0]), caption=caption)
    else:
        yield Value("", "NESC limit used", None, caption="choose a district")
    yield chance
    if estimate and (due is None or due.year > 1):
        yield Value("", "Replace", "Inspect now", caption="probably fails the NESC")
    else:
        yield due.headline if due else Due.none_within(inputs.years)
    chosen = results.recommended
    caption = f"{odds(chosen.life.outlook.annual[0])} when new" if chosen else "none is enough"
    name = chosen.pole_class if chosen else None
    yield Value("replacement_class", "Class needed", name, caption=caption, headline=inputs.is_wood)
