"""Words the results of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.basics.errors import listed
from engine.forms.wire import WIRE_NOTES, overload_warnings, wire_table, wire_warnings
from engine.mechanics.weather.nesc import EXEMPT_HEIGHT
from engine.reporting.measures import PERCENT, SHOWN_MRI
from engine.reporting.report import Report, Value
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report import charts, tables
from engine.studies.equivalent_mri.solve.results import MOST_VARIANTS, Results

POOR_LINE = 0.03  # How far a Gumbel line may miss one of its points.
CAVEAT = (
    "Ice means freezing rain only, not in-cloud icing or wet snow. Exceeding a design load is not failure: most "
    "structures are stronger than their design strength."
)


def build_report(results: Results) -> Report:
    inputs, mris = results.inputs, results.columns["equivalent_mri"].ravel()
    working = [*tables.working_tables(results), *([wire_table(inputs.wires())] if inputs.is_modelled else [])]
    return Report(
        summary=_summary(results, mris),
        values=tuple(_headlines(results, mris)),
        tables=(*tables.grids(results), tables.summary_table(results), tables.results_table(results), *working),
        charts=tuple(chart for chart in charts.all_charts(results) if chart.series),
        warnings=(*_case_warnings(results), *_input_warnings(results), CAVEAT),
        method=tuple(_method(inputs)),
        converged=not np.isnan(mris).any(),
    )


def _summary(results: Results, mris: Any) -> str:
    if np.isnan(mris).all():
        return "No equivalent MRI could be found. The warnings say why."
    load = "The district load" if results.inputs.grade == "custom" else "Rule 250B"
    if len(mris) == 1:
        storm = ("wind", "ice storm")[int(results.governs().flat[0])]
        return f"{load} loads this structure as much as the {storm} of MRI {SHOWN_MRI.amount(mris[0])} does."
    below = np.count_nonzero(mris < results.inputs.reference_mri)
    return (
        f"{load} is equivalent to storms with MRIs from {SHOWN_MRI.text(np.nanmin(mris))} to "
        f"{SHOWN_MRI.amount(np.nanmax(mris))}. "
        f"It falls short of the {results.inputs.reference_mri:g}-year storm in {below:,} of {len(mris):,} cases."
    )


def _headlines(results: Results, mris: Any) -> Iterator[Value]:
    if np.isnan(mris).all():
        return
    lowest = int(np.nanargmin(mris))
    yield Value("", "Lowest MRI" if len(mris) > 1 else "Equivalent MRI", mris[lowest], SHOWN_MRI, results.label(lowest))
    if len(mris) > 1:
        yield Value("", "Median MRI", charts.spread(mris)[1], SHOWN_MRI, "over all the cases")
    chance = results.columns["exceedance"].flat[lowest]
    yield Value(
        "", f"Exceeded in {results.inputs.design_life:g} years", chance, PERCENT, "at the lowest MRI" * (len(mris) > 1)
    )


def _case_warnings(results: Results) -> Iterator[str]:
    columns, inputs = results.columns, results.inputs
    is_buckled = np.isinf(columns["moment_250b"])
    unknown = (
        "The moment to match lies outside the table, which is not extrapolated"
        if not inputs.is_modelled
        else "The search did not converge"
    )
    no_ratio = (
        "The reference storm has no finite moment here, so there is no usable moment ratio"
        if inputs.is_modelled
        else f"There is no moment ratio until the table reaches the {inputs.reference_mri:g}-year gust and ice"
    )
    has_ice = np.array([site.ice is not None for site in inputs.sites]).reshape(-1, 1, 1, 1)
    sentences = {
        "The pole buckles under the district load, so there is no result": is_buckled,
        f"{unknown}, so there is no equivalent MRI": np.isnan(columns["equivalent_mri"]) & ~is_buckled,
        "Concurrent wind alone, with no ice, exceeds the moment": columns["equivalent_ice"] == 0,
        "The bare wires' tension alone, with no wind, exceeds the moment": columns["equivalent_wind"] == 0,
        "The MRI lies far beyond the hazard data, so read it only as very long or very short": results.beyond_data(),
        "No ice up to 1 m (39 in) reaches the moment, so the ice MRI is infinite": np.isinf(columns["equivalent_ice"]),
        "No gust up to 400 m/s reaches the moment, so the wind MRI is infinite": np.isinf(columns["equivalent_wind"]),
        "The equivalent ice is past the upper bound of the site's hazard, so the ice MRI is infinite": np.isfinite(
            columns["equivalent_ice"]
        )
        & np.isinf(columns["ice_mri"]),
        "The equivalent wind is past the upper bound of the site's hazard, so the wind MRI is infinite": (
            np.isfinite(columns["equivalent_wind"]) & np.isinf(columns["wind_mri"])
        ),
        "The rarer storm lies past the end of the table, so it has no MRI": (
            ~np.isnan(columns["equivalent_mri"])
            & (np.isnan(columns["wind_mri"]) | (np.isnan(columns["ice_mri"]) & has_ice))
        ),
        no_ratio: ~(columns["moment_ratio"] > 0) & ~is_buckled,
    }
    if inputs.is_modelled:
        yield from overload_warnings(columns["wire_load"].ravel(), results.label)
        is_lesser = (columns["storm_wire_load"] > 1) & (columns["wire_load"] <= 1)
        sentences[
            "In the rarer of the two equivalent storms a wire would pass its rated strength, so that storm is notional"
        ] = is_lesser
    for sentence, cases in sentences.items():
        if count := np.count_nonzero(cases):
            others = f", and {count - 1:,} more" if count > 1 else ""
            yield f"{sentence}: {results.label(int(np.argmax(cases)))}{others}."


def _input_warnings(results: Results) -> Iterator[str]:
    inputs = results.inputs
    bent = [
        site.name
        for site in inputs.sites
        for given in (site.wind, site.ice)
        if given
        and given.model == "points"
        and (points := given.rising_points())
        and any(abs(given.hazard().value(mri) - value) > POOR_LINE * points[-1][1] for mri, value in points)
    ]
    if iceless := [site.name for site in inputs.sites if site.concurrent_wind and not site.ice]:
        yield f"{listed(iceless)}: there is a concurrent wind but no ice hazard, so only the wind is counted."
    if bent:
        yield (
            f"One Gumbel line misses the points of {listed(dict.fromkeys(bent))} by over {POOR_LINE:.0%}. Consider "
            "interpolating."
        )
    if len(results.conductors) * len(results.limits) > MOST_VARIANTS:
        yield (
            f"The grids and charts show the first {MOST_VARIANTS} pairs of conductor and limits. The Results table "
            "has all."
        )
    unchecked = []
    if inputs.equal == "utilisation" and inputs.grade == "B":
        unchecked.append("Grade B's strength factors")
    if inputs.is_modelled and inputs.pole:
        yield from wire_warnings(inputs.wires())
        if linear := [named.name for named in inputs.wires()[: len(results.conductors)] if named.is_linear]:
            yield (
                f"{listed(linear)}: a linear conductor overstates the tension under heavy ice, which lowers the ice "
                "MRI."
            )
        is_thick = (inputs.pole_wall or 0.0) > 0.1 * inputs.pole.diameter_base
        if inputs.second_order and inputs.pole_modulus > 150e9 and (is_thick or inputs.material not in (None, "steel")):
            yield "P-delta uses the modulus of steel for a pole that seems not to be. Check Modulus and Unit weight."
        if inputs.pole.height < EXEMPT_HEIGHT * (1 - 1e-9):
            yield (
                "The NESC exempts a pole under 60 ft from Rules 250C and 250D, so Rule 250B may be all that it is "
                "designed for."
            )
        if inputs.gust_method == "asce74-2020":
            unchecked.append("the gust response of ASCE 74 (2020)")
        if inputs.grade == "C" and (inputs.dead_ends or inputs.tension_imbalance or inputs.material == "frp"):
            unchecked.append("Grade C's factors on longitudinal tension, at dead-ends and for FRP")
    if (inputs.reference_wind_factor, inputs.reference_ice_factor) == (0.87, 0.8):
        unchecked.append("Grade C's reductions of extreme wind and ice")
    if unchecked:
        yield f"Unchecked against the standard: {listed(unchecked)}. Check them, or enter your own factors."


def _method(inputs: StudyInputs) -> Iterator[str]:
    if inputs.is_modelled:
        yield (
            "The base moment is M = Σ [(LFw·wh·span·cos(θ/2) + LFt·2H·sin(θ/2))·z + LFv·wv·span·offset] + "
            "LFw·p·Cf·h²(2·D_top + D_base)/6, with the wind along the bisector in the worse direction. At a dead-end "
            "it is the larger vector sum, with both spans or with one, and the dead-end factor is on the tension."
        )
        yield (
            "Rule 250B takes the district's weather and the grade's factors, with no Kz, G or height factor. The "
            "equivalent wind acts on bare wires at 60 °F with pressure 0.00256·V²·Kzt·Kz·G psf. The equivalent ice "
            "acts at 15 °F with the concurrent wind, and is t·(z/10 m)^0.1 thick on a wire. Both have factors of 1, "
            "and each is the smallest that matches the moment."
        )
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
    if any(given and given.model == "csa" for site in inputs.sites for given in (site.wind, site.ice)):
        yield (
            "A Canadian 50-year value is multiplied by 0.675 + 0.085·ln(MRI) for wind speed and by 0.281 + "
            "0.184·ln(MRI) for ice. The paper prints these two the other way round."
        )
    yield (
        'Source: Parent, Ratliff, Mara and Jones, "Method to Determine the Structural Equivalent MRI for the '
        'United States Deterministic Load Case (NESC Rule 250B) and Case Study Results". '
        "NESC and ASCE figures are second-hand."
    )
