"""The assumptions, the method and the warnings that both risk reports share."""

from __future__ import annotations

from collections.abc import Iterator

from engine.basics.errors import listed
from engine.forms.risk import SiteInputs
from engine.models.hazard.report import INLAND_GUSTS, ceiling_warnings, hazard_notes, map_warnings
from engine.models.sampling.report import one_in
from engine.probability.risk.published import OLDEST_FITTED
from engine.reporting.formats import Format, Prose, Wording

SURPRISING_SURVIVAL = 0.05  # A smaller chance of standing today casts doubt on how a pole is described.


def hazard_warnings(inputs: SiteInputs, century_gust: float) -> Iterator[Prose]:
    """A linked hazard's ceiling is among its own study's warnings, which every study that links to it repeats."""
    yield from ceiling_warnings((None if inputs.wind_from else inputs.wind, None if inputs.ice_from else inputs.ice))
    yield from map_warnings([inputs.wind])
    if inputs.wind_direction != "square" and century_gust > INLAND_GUSTS[1]:
        yield (
            "This wind is as strong as on a hurricane coast. A hurricane veers, and meets a line from many sides, so "
            "one direction a year understates the risk. On such a coast set Direction, under More, to square."
        )
    rose = inputs.wind_rose if inputs.wind_direction == "rose" else None
    if empty := [f"{sector.direction:g}°" for sector in rose or () if not sector.share]:
        yield (
            f"The wind rose rules out any storm from {listed(empty, 8)}, so a line square to that can seem far too "
            "safe. A short record leaves sectors empty by chance: give each a small share."
        )


def setting_warnings(
    inputs: SiteInputs, *, has_records: bool, oldest: float, without_bearing: str = ""
) -> Iterator[str]:
    """`has_records`: a decay of the owner's own is entered or linked, whichever law is chosen.

    `oldest` is today's age of the oldest pole that decays. `without_bearing` names those that have no bearing, as the
    subject of a sentence: "this pole", or "12 of the poles".
    """
    if inputs.decay_law == "published":
        if has_records:
            yield "The published law of decay is chosen, so your own decay is not used. Check Law of decay."
        if (last := oldest + inputs.years) > OLDEST_FITTED:
            first = max(int(OLDEST_FITTED - oldest), 0) + 1
            yield (
                f"The published law of decay is carried past age {OLDEST_FITTED}, to {last:.0f}, where it leaves "
                f"little strength and is not to be trusted. That affects the results from year {first} on."
            )
    elif inputs.inspection and not has_records:
        yield "With no decay, the inspections find nothing to replace. Enter or link a decay."
    if any(storm.direction is None for storm in inputs.survived_storms):
        over = "the wind rose" if inputs.wind_direction == "rose" else "every direction"
        yield f"A storm survived has no direction, so it is averaged over {over}. Enter the direction if it is known."
    is_aimed = any(storm.direction is not None for storm in inputs.survived_storms)
    idle = ["the wind rose"] * (inputs.wind_direction == "rose") + ["the direction of a storm survived"] * is_aimed
    if without_bearing and idle:
        yield (
            f"No line bearing is known for {without_bearing}, so {' or '.join(idle)} makes no difference there: the "
            "line is taken to point any way equally. Enter Line bearing, under More."
        )


def method_notes(
    inputs: SiteInputs,
    has_decay: bool,
    is_wood: bool = True,
    *,
    has_past: bool,
    is_calibrated: bool = False,
    has_guys: bool = False,
    is_fleet: bool = False,
    is_linked_structure: bool = False,
) -> Iterator[Prose]:
    """`has_decay` is of the owner's own law. A linked structure is described and solved by a Pole loading study."""
    has_decay = has_decay and inputs.decay_law != "published"
    yield _standing(inputs, is_calibrated)
    yield from _assumptions(inputs, has_decay, has_past, is_own_pole=not is_linked_structure)
    yield from hazard_notes((inputs.wind, inputs.ice))
    if not is_linked_structure:
        yield from _pole_notes(inputs, is_wood)
    yield from _hazard_notes(inputs)
    yield from _direction_notes(inputs, has_guys, is_fleet, is_linked_structure)
    yield from _scatter_notes(inputs, has_guys)
    if has_guys or is_linked_structure:
        yield _structure_note(inputs, has_guys)
    yield _decay_note(inputs, has_decay)
    yield from _life_notes(inputs, has_decay, has_past)


def _standing(inputs: SiteInputs, is_calibrated: bool) -> str:
    if is_calibrated:
        return (
            "These probabilities are calibrated to your record of breaks, by one factor on every strength. That sets "
            "the fleet's total, and does not test the order of its poles."
        )
    factor = f" Every strength is multiplied by a model factor of {inputs.model_factor:.3g}, as entered."
    return (
        "Use these probabilities to compare poles: this study has not calibrated them against a record of breaks."
        + factor * (inputs.model_factor != 1)
    )


def _assumptions(inputs: SiteInputs, has_decay: bool, has_past: bool, is_own_pole: bool) -> Iterator[str]:
    """Each that is in force, by the way it errs."""
    is_square, is_published = inputs.wind_direction == "square", inputs.decay_law == "published"
    sides: dict[str, dict[str, object]] = {
        "On the safe side": {
            "each year's strongest wind blows square across the line": is_square,
            "no credit is given for years survived": not has_past,
            "no inspection is counted": (has_decay or is_published) and not inputs.inspection,
            "an inspection finds only the poles past their age of rejection, and not those whose measured strength is "
            "low": has_decay and inputs.inspection,
        },
        "On the unsafe side": {
            "a year has one storm, from one direction, though a weaker one from a worse side may do more harm, and a "
            "hurricane veers": not is_square,
            "the load has no scatter of its own": not inputs.load_cov,
            "the analysis is first order, which matters most under ice and heavy equipment": is_own_pole
            and not inputs.second_order,
            "only the groundline is checked": is_own_pole and inputs.section != "weakest",
            "nothing decays": not (has_decay or is_published),
            "a pole with no date of inspection is taken to be sound today": has_decay,
            "credit for what a pole has survived takes it to have carried today's wires": has_past
            or inputs.survived_storms,
            "foundations, falling trees, vehicles and broken wires are not modelled": True,
        },
        "Either way": {
            "the wind is as likely from any side, which flatters a line square to the prevailing storms and wrongs "
            "one along them": inputs.wind_direction == "uniform",
            "the wind's strength does not depend on its direction": inputs.wind_direction == "rose",
            "the wind that blows with ice has the same directions as the year's strongest": inputs.ice
            and not is_square,
            "the scatter in the load is a judgement, since the usual 0.25 is inferred from a published fragility and "
            "was not measured": inputs.load_cov,
            "the law of decay is Polewright's own and has not been calibrated against storm records": has_decay,
            "the law of decay is a published one, and was not fitted to your poles": is_published,
        },
    }
    for side, assumed in sides.items():
        if in_force := [words for words, holds in assumed.items() if holds]:
            yield f"{side}: {'; '.join(in_force)}."


def _pole_notes(inputs: SiteInputs, is_wood: bool) -> Iterator[Prose]:
    if is_wood:
        yield (
            "A wood pole has the least ANSI O5.1 circumferences of its class (second-hand), and a mean capacity of "
            "F·C³/(32π²). Its height and base diameter are taken at the groundline."
        ) + (
            f" The weakest of 19 sections governs, with fibre strength falling as 1 − {inputs.height_effect:g}·h/H up "
            "to mid-height, and decay reducing every section alike."
        ) * (inputs.section == "weakest")
    yield in_both_systems(
        "With the wind square across the line, the moment is Σ[(wh·span·cos(θ/2) + 2H·sin(θ/2))·z + wv·span·offset] "
        "plus the wind on the pole and its equipment, with factors of 1"
        + " and the wind from the worse side"
        * (inputs.wind_direction == "square")
        + ". Gust pressure is {}. The pole's Cf is 1; equipment has the pole's G, with Kz at its own height, and "
        "carries no ice. H follows each weather from the everyday tension, along the wire's initial curve.",
        ("0.00256·V²·Kzt·Kz·G psf, for V in mph", "0.613·V²·Kzt·Kz·G Pa, for V in m/s"),
    )
    if inputs.second_order:
        yield "P-delta is found on the deflected shape, with the stiffness of the undecayed pole. Buckling is failure."


def _hazard_notes(inputs: SiteInputs) -> Iterator[Prose]:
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


def _direction_notes(inputs: SiteInputs, has_guys: bool, is_fleet: bool, is_linked_structure: bool) -> Iterator[str]:
    if inputs.wind_direction == "square":
        if has_guys or is_linked_structure:
            yield f"{'A guyed' if is_fleet else 'The'} structure meets each year's strongest wind from its worst side."
        return
    if not is_linked_structure:
        yield (
            "By statics, a gust V at φ to the line gives an unguyed pole M = √[(M₀ + V²(Aw·sinφ·|sinφ| + Ap·sinφ))² + "
            "(V²·Ap·cosφ)²]. Aw is the wires' moment per V², Ap that of the pole and its equipment, and M₀ the "
            "standing moment. The wires' tension follows the part of the wind that is square to the line."
        )
    if inputs.wind_direction == "rose":
        yield (
            "The wind rose gives the direction that each year's strongest wind blows from, spread evenly over each "
            "sector."
        ) + " A pole with no bearing is taken to point any way equally." * is_fleet


def _scatter_notes(inputs: SiteInputs, has_guys: bool) -> Iterator[str]:
    if inputs.load_cov:
        yield (
            f"The load's effects are multiplied by one lognormal factor for life, of mean 1 and COV {inputs.load_cov:g}"
            + ", which a structure's pole, guys and anchors share" * has_guys
            + ". It does not move the load at which a pole buckles. Over a lognormal strength of mean C it gives a "
            "lognormal with σ² = σR² + σL² and a median of θ·C·exp((σL² − σR²)/2), θ being the model factor. With any "
            "other strength it is convolved numerically."
        )


def _structure_note(inputs: SiteInputs, has_guys: bool) -> str:
    return (
        f"A {'guyed ' * has_guys}structure is solved in three dimensions as in Pole loading, with factors of 1 and "
        "stress all the way up. Each wire takes Kz and G for its own height and span. From each direction, the demand "
        "on a part is the worst up to that gust, and losing stability is failure."
    ) + (
        " A guy takes the pole's Kz and G. The pole, each guy and each anchor are independent and in series. Guys and "
        f"anchors are lognormal about their ratings, with COVs of {inputs.guy_cov:g} and {inputs.anchor_cov:g} (the "
        "defaults are illustrative), and are reduced to the weakest of them. Only the pole decays, which errs on the "
        "unsafe side where guys and anchor rods corrode."
    ) * has_guys


def _decay_note(inputs: SiteInputs, has_decay: bool) -> str:
    if inputs.decay_law == "published":
        return (
            "Decay follows Shafieezadeh and others, 2014 (second-hand). At age t a share q = min(1, 0.00013·t^1.846) "
            "of poles has decayed, and has lost L = 0.014418·t − 0.10683 of its strength, within 0 and 1. The mean "
            "left is m = 1 − qL, with σ² = ln[(1 + COV²)(1 − q + q(0.11 + (1 − L)²))/m²]. A pole's strength is "
            "C·m·exp(σu − σ²/2), with one normal u for life. With a strength r measured at age a, the mean is the "
            "lesser of r·m(t)/m(a) and r − (1 − r)(t − a)/max(a, 10), and the scatter stays that of its age."
        )
    if not has_decay:
        return "There is no decay: a pole keeps its measured strength, or its full strength, for good."
    return (
        "The age T at which an inspection would reject a pole is Weibull, given that it was sound at its last "
        "inspection, or today where none is given. Its strength falls as s(t) = 1 − (1 − f)(t − t0)/(T − t0), to "
        "the share f at T and on to 0. With a strength r measured at age a, it is the lesser of r·s(t)/s(a) and "
        "r − (1 − r)(t − a)/max(a − t0, 10). An old pole that is still sound is thus a slow one to rot, and over "
        "many years it can be safer than a young one."
    )


def _life_notes(inputs: SiteInputs, has_decay: bool, has_past: bool) -> Iterator[str]:
    kept = "its strength R" + " and its T" * has_decay
    yield (
        f"A pole keeps {kept} for life, so its chance of failing within k years is 1 − E[Π(1 − p_j)] "
        "if nothing is done, where year j has the strength of its middle. The hazards are followed far beyond any "
        "record, so the smallest probabilities rest on their assumed tails."
    )
    if has_past:
        since = "it was installed" if inputs.survived_since == "installed" else "its last inspection"
        yield (
            f"A pole stands today, so each R{' and T' * has_decay} is weighted by its chance of getting through the "
            f"years survived: those since {since}, unless a number is entered. Poles that would already have fallen "
            "are thus not counted as next year's failures."
        )
    if inputs.survived_storms:
        yield (
            "Of all the strengths that a pole might have, only those are kept that would have withstood each storm "
            "survived, at its age then. A storm from before it was installed earns no credit. One with no direction is "
            "averaged over the wind rose, or without one over every direction, as is any on a line with no bearing."
        )
    if has_decay and (cycle := inputs.inspection):
        every = "year" if cycle.interval == 1 else f"{cycle.interval} years"
        yield (
            f"At the end of year {cycle.first or cycle.interval}, and every {every} after, an inspection replaces "
            f"{100 * cycle.detection:.3g}% of the poles past T. Each new pole is like for like, and is inspected in "
            "turn. With f failing and r replaced in each year, the place's first failure comes in year k with "
            "g_k = f_k + Σ r_i·g′_(k−i), where g′ is a new pole's own g (the renewal equation)."
        )


def storm_note(inputs: SiteInputs) -> str:
    """For a fleet's storm scenario."""
    if inputs.wind_direction == "square":
        return "The storm strikes every pole square across its line, at today's strength, which errs on the safe side."
    return (
        "The storm strikes every pole at today's strength, and its count is averaged over the wind's directions. One "
        "that blows square across most of the lines breaks more."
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
