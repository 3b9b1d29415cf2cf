"""How `equivalent-mri` works, for the report's reader."""

from collections.abc import Iterator

from engine.basics.units import System
from engine.mechanics.weather.nesc import EXEMPT_HEIGHT
from engine.models.hazard.report import hazard_notes
from engine.models.wire.report import WIRE_NOTES, wire_warnings
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.measures import LENGTH
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.inputs.line import Line
from engine.studies.equivalent_mri.solve.results import Results


def _storms(system: System) -> str:
    warm, cold, pressure, height = {
        "us": ("60 °F", "15 °F", "0.00256·V²·Kzt·Kz·G psf, for V in mph", "33 ft"),
        "si": ("15.6 °C", "-9.4 °C", "0.613·V²·Kzt·Kz·G Pa, for V in m/s", "10 m"),
    }[system]
    return (
        "Rule 250B takes the district's weather and the grade's factors, with no Kz, G or height factor. The "
        f"equivalent wind acts on bare wires at {warm} with pressure {pressure}. The equivalent ice acts at {cold} "
        f"with the concurrent wind, and is t·(z/{height})^0.1 thick on a wire. Both have factors of 1, and each is the "
        "smallest that matches the moment."
    )


def _about_line(results: Results, line: Line) -> Iterator[Prose]:
    yield from wire_warnings(line.wires)
    if line.structure.shaft.height < EXEMPT_HEIGHT * (1 - 1e-9):
        yield Format(digits=3, measure=LENGTH).wording(
            EXEMPT_HEIGHT,
            "The NESC exempts a pole under {} from Rules 250C and 250D, so it may be designed for Rule 250B alone.",
        )
    if ((results.columns["storm_wire_load"] > 1) & (results.columns["wire_load"] <= 1)).any():
        yield "A wire would break before some of the storms that do not govern, so their MRIs are notional."


def method(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    yield (
        "A storm's mean recurrence interval (MRI) is the average time between storms at least that severe: 50 years "
        "is a 1 in 50 chance each year. "
        "Ice means freezing rain only, not in-cloud icing or wet snow. Exceeding a design load is not failure: most "
        "structures are stronger than their design strength."
    )
    if inputs.moments_from == "model":
        yield (
            "The base moment is M = Σ [(LFw·wh·span·cos(θ/2) + LFt·2H·sin(θ/2))·z + LFv·wv·span·offset] + "
            "LFw·p·Cf·h²(2·D_top + D_base)/6, with the wind along the bisector in the worse direction. At a dead-end "
            "it is the larger vector sum, with both spans or with one, and the dead-end factor is on the tension."
        )
        yield Wording.of(_storms)
        yield (
            "Each wire is strung to three limits on support tension: loaded in the district's weather, and initial and "
            "final, bare at the district's temperature. Loads use the initial condition. "
            + (
                "P-delta is found on the deflected shape of a round tapered pole, whose weight is in the axial load."
                if inputs.second_order
                else "The pole is rigid, and its own weight is not in the axial load."
            )
        )
        yield from WIRE_NOTES
        if results.working:
            yield from _about_line(results, results.working.line)
    else:
        yield (
            "Moments are interpolated in the table: straight in ice, and in the square of the wind. Nothing is "
            "extrapolated."
        )
    if inputs.equal == "utilisation":
        yield (
            "For equal utilisation the moment to match is the Rule 250B moment times the extreme loads' strength "
            "factor over its own."
        )
    yield (
        "The equivalent MRI is the lower of the wind's and the ice's, and the combined MRI is 1/(1/wind + 1/ice). The "
        "moment ratio is the moment to match over the larger moment at the reference MRI. The chance of exceedance is "
        "1 − (1 − 1/MRI)^life."
    )
    yield from hazard_notes(given for site in inputs.all_sites for given in (site.wind, site.ice))
    yield (
        'Source: Parent, Ratliff, Mara and Jones, "Method to Determine the Structural Equivalent MRI for the '
        'United States Deterministic Load Case (NESC Rule 250B) and Case Study Results". '
        "NESC and ASCE figures are second-hand."
    )
