"""The assumptions and the method, as both risk reports state them."""

from __future__ import annotations

from collections.abc import Iterator

from engine.forms.risk import SiteInputs
from engine.models.hazard.report import ceiling_warnings, hazard_notes, map_warnings
from engine.models.sampling.report import one_in
from engine.reporting.formats import Format, Prose, Wording

SURPRISING_SURVIVAL = 0.05  # A smaller chance of standing today casts doubt on how a pole is described.


def _assumptions(has_decay: bool, has_past: bool) -> str:
    law = "The law of decay is Polewright's own and has not been calibrated against storm records. " * has_decay
    credit = (
        ", which is conservative. Credit for years survived assumes that they had today's wires and ordinary storms"
        if has_past
        else ", and no credit is given for storms already survived; both are conservative"
    )
    return (
        f"Use these probabilities to compare poles. {law}Each year's strongest wind blows square across the line"
        f"{credit}. Guys, foundations, falling trees and broken wires are not modelled: Pole loading checks "
        "a guyed pole against the code. The load has no scatter of its own, which is not conservative."
    )


def hazard_warnings(inputs: SiteInputs) -> Iterator[Prose]:
    """A linked hazard's ceiling is among its own study's warnings, which every study that links to it repeats."""
    yield from ceiling_warnings((None if inputs.wind_from else inputs.wind, None if inputs.ice_from else inputs.ice))
    yield from map_warnings([inputs.wind])


def method_notes(inputs: SiteInputs, has_decay: bool, is_wood: bool = True, *, has_past: bool) -> Iterator[Prose]:
    yield _assumptions(has_decay, has_past)
    yield from hazard_notes((inputs.wind, inputs.ice))
    if is_wood:
        yield (
            "A wood pole has the least ANSI O5.1 circumferences of its class (second-hand), and a mean capacity of "
            "F·C³/(32π²). Its height and base diameter are taken at the groundline."
        ) + (
            f" The weakest of 19 sections governs, with fibre strength falling as 1 − {inputs.height_effect:g}·h/H up "
            "to mid-height, and decay reducing every section alike."
        ) * (inputs.section == "weakest")
    yield in_both_systems(
        "The moment is Σ[(wh·span·cos(θ/2) + 2H·sin(θ/2))·z + wv·span·offset] plus the wind on the pole and its "
        "equipment, with factors of 1 and the worse wind direction. Gust pressure is {}. The pole's Cf is 1; equipment "
        "has the pole's G, with Kz at its own height, and carries no ice. H follows each weather from the everyday "
        "tension, along the wire's initial curve.",
        ("0.00256·V²·Kzt·Kz·G psf, for V in mph", "0.613·V²·Kzt·Kz·G Pa, for V in m/s"),
    )
    if inputs.ice:
        yield in_both_systems(
            "Annual wind, on bare wires at {}, and annual ice with its concurrent wind, at {}, are independent. Ice on "
            "a wire is t·(z/{})^0.1 at {}, and means freezing rain only.",
            ("60 °F", "15.6 °C"),
            ("15 °F", "−9.4 °C"),
            ("32.8 ft", "10 m"),
            ("57 lb/ft³", "913 kg/m³"),
        )
    if any(hazard and hazard.model == "pareto" and hazard.rate < 1 for hazard in (inputs.wind, inputs.ice)):
        yield "A Pareto hazard is carried on below its location, where storms come more often than its rate."
    if inputs.second_order:
        yield "P-delta is found on the deflected shape, with the stiffness of the undecayed pole. Buckling is failure."
    else:
        yield "The analysis is first order. P-delta would add to the moment, most under ice and heavy equipment."
    if has_decay:
        yield (
            "The age T at which an inspection would reject a pole is Weibull, given that it was sound at its last "
            "inspection, or today where none is given. Its strength falls as s(t) = 1 − (1 − f)(t − t0)/(T − t0), to "
            "the share f at T and on to 0. With a strength r measured at age a, it is the lesser of r·s(t)/s(a) and "
            "r − (1 − r)(t − a)/max(a − t0, 10). An old pole that is still sound is thus a slow one to rot, and over "
            "many years it can be safer than a young one."
        )
    else:
        yield "There is no decay: a pole keeps its measured strength, or its full strength, for good."
    yield (
        "A pole keeps its strength R and its T for life, so its chance of failing within k years is 1 − E[Π(1 − p_j)] "
        "if nothing is done, where year j has the strength of its middle. The hazards are followed far beyond any "
        "record, so the smallest probabilities rest on their assumed tails."
    )
    if has_past:
        yield (
            "A pole stands today, so each R and T is weighted by its chance of getting through the years survived: "
            "those since its last inspection, unless a number is entered. Poles that would already have fallen are "
            "thus not counted as next year's failures."
        )


def in_both_systems(sentence: str, *amounts: tuple[str, str]) -> Wording:
    """Each slot of the sentence takes its US amount, or its SI one."""
    return Wording(*(sentence.format(*column) for column in zip(*amounts, strict=True)))


def yearly_odds(probability: float) -> str:
    return f"{odds(probability)} a year"


def odds(probability: float) -> str:
    if probability < 1e-9:
        return "under 1 in a billion"
    return one_in(probability) if probability < 0.1 else Format("percent", 0).text(min(probability, 0.999))


def years_in_words(years: int) -> str:
    return f"{years} years" if years > 1 else "a year"
