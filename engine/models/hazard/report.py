"""What reports say of a hazard: how one value becomes a curve, and the warning for a curve that has a ceiling."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from engine.basics.errors import listed
from engine.basics.units import System, si
from engine.forms.hazard import HazardInputs, IceHazard
from engine.reporting.formats import Wording
from engine.reporting.measures import SHOWN_ICE, WHOLE_SPEED

INLAND_GUSTS = (si(70, "mph"), si(105, "mph"))  # At 100 years. Round figures, from no standard.
ON_RISK = "a pole that withstands the ceiling seems safe, and its risk can be thousands of times too low"
ON_MRI = "the MRI of a load near it can be far too long, and that of a load above it is infinite"
_ADVICE = {
    "wind": "compare with a Gumbel curve, which has none",
    "ice": "compare with one value from a map",
}


def ceiling_warnings(
    hazards: Iterable[HazardInputs | None], names: Sequence[str] = (), effect: str = ON_RISK
) -> Iterator[Wording]:
    """At most one warning for wind and one for ice. For one site: `ceiling_warnings((inputs.wind, inputs.ice))`.

    For several, `names` has the site of each hazard.
    """
    bounded = [
        ("ice" if isinstance(hazard, IceHazard) else "wind", names[position] if names else "", hazard.ceiling)
        for position, hazard in enumerate(hazards)
        if hazard and hazard.ceiling is not None
    ]
    for quantity in _ADVICE:
        if ceilings := [(name, ceiling) for kind, name, ceiling in bounded if kind == quantity]:
            yield ceiling_warning(quantity, ceilings, effect)


def ceiling_warning(quantity: str, ceilings: Iterable[tuple[str, float]], effect: str) -> Wording:
    """For `wind` or `ice`, from each place's name, which may be blank, and its ceiling in m/s or m."""
    style, storm = (WHOLE_SPEED, "stronger gust") if quantity == "wind" else (SHOWN_ICE, "thicker ice")
    lowest_first = sorted(ceilings, key=lambda item: item[1])

    def write(system: System) -> str:
        amounts = listed(style.amount(value, system) + f" at {name}" * bool(name) for name, value in lowest_first)
        return (
            f"The {quantity} hazard has a ceiling of {amounts}. It rules out any {storm}, so {effect}. Records often "
            f"show a ceiling by chance: {_ADVICE[quantity]}, and use the more severe answer."
        )

    return Wording.of(write)


def map_warnings(winds: Sequence[HazardInputs | None], names: Sequence[str] = ()) -> Iterator[str]:
    """For a mapped gust that is not one of the inland US. For several sites, `names` has each wind's."""
    gusts = {place: gust for place, wind in enumerate(winds) if wind and (gust := wind.mapped_gust_100)}
    sentences = {
        "gust is as high as on a hurricane coast, where one value cannot give the other MRIs. Check MRI of that map, "
        "or under More give values at several MRIs.": [place for place in gusts if gusts[place] > INLAND_GUSTS[1]],
        "gust is low for a US wind map. Check its unit, and that it is a 3 s gust.": [
            place for place in gusts if gusts[place] < INLAND_GUSTS[0]
        ],
    }
    for sentence, places in sentences.items():
        if places:
            yield f"{listed(names[place] for place in places)}: the {sentence}" if len(names) > 1 else f"The {sentence}"


def hazard_notes(hazards: Iterable[HazardInputs | None]) -> Iterator[str]:
    """For the method: how each kind of single value in use becomes a curve."""
    used = {(hazard.model, isinstance(hazard, IceHazard)) for hazard in hazards if hazard}
    if ("mapped", False) in used:
        yield (
            "A gust from a map is scaled to other MRIs in proportion to 0.36 + 0.1·ln(12·MRI). That holds away from "
            "hurricane coasts. On them rare winds rise faster, so give the map's values at several MRIs."
        )
    if ("mapped", True) in used:
        yield (
            "Ice from a map is scaled to other MRIs in proportion to 0.8, 1, 1.25, 1.5, 2 and 2.3 at 25, 50, 100, 200, "
            "500 and 1,000 years (ASCE 7's commentary). All but those at 50 and 500 years are unchecked."
        )
    if any(model == "csa" for model, _ in used):
        yield (
            "A Canadian 50-year value is multiplied by 0.675 + 0.085·ln(MRI) for wind speed and by 0.281 + "
            "0.184·ln(MRI) for ice. Parent and others print these two the other way round."
        )
