"""What a person should look at in a run of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.basics.errors import listed
from engine.models.hazard.report import ON_MRI, ceiling_warnings, map_warnings
from engine.models.wire.report import overload_warnings
from engine.reporting.formats import Prose
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report.reference import margins
from engine.studies.equivalent_mri.report.tables import MOST_VARIANTS
from engine.studies.equivalent_mri.solve.results import ICE, POOR_LINE, Cases, Results


def case_label(cases: Cases, position: int) -> str:
    """Names a row of the results."""
    site, conductor, limits, structure = np.unravel_index(position, cases.shape)
    names = (cases.sites[site], cases.structures[structure], cases.conductors[conductor], cases.limits[limits])
    return ", ".join(filter(None, names))


def case_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    columns, label = results.columns, partial(case_label, results.cases)
    is_buckled = np.isinf(columns["moment_250b"])
    unknown = "The moment to match lies outside the table, which is not extrapolated"
    no_ratio = f"There is no moment ratio until the table reaches the {inputs.reference_mri:g}-year gust and ice"
    if results.working:
        unknown = "No storm could be matched to the moment"
        no_ratio = "The reference storm has no finite moment here, so there is no usable moment ratio"
    has_ice = np.array([site.ice is not None for site in inputs.all_sites]).reshape(-1, 1, 1, 1)
    sentences = {
        "The pole buckles under the district load, so there is no result": is_buckled,
        f"{unknown}, so there is no equivalent MRI": np.isnan(columns["equivalent_mri"]) & ~is_buckled,
        "Concurrent wind alone, with no ice, exceeds the moment": columns["equivalent_ice"] == 0,
        "The bare wires' tension alone, with no wind, exceeds the moment": columns["equivalent_wind"] == 0,
        "The MRI lies far beyond the data, so quote it only as very long or very short": results.beyond_data,
        "No ice of any real thickness reaches the moment, so the ice MRI is infinite": np.isinf(
            columns["equivalent_ice"]
        ),
        "No gust of any real speed reaches the moment, so the wind MRI is infinite": np.isinf(
            columns["equivalent_wind"]
        ),
        **{
            f"The equivalent {name} is past the upper bound of the site's hazard, so the {name} MRI is infinite": (
                np.isfinite(columns[f"equivalent_{name}"]) & np.isinf(columns[f"{name}_mri"])
            )
            for name in ("ice", "wind")
        },
        "The rarer storm lies past the end of the table, so it has no MRI": (
            ~np.isnan(columns["equivalent_mri"])
            & (np.isnan(columns["wind_mri"]) | (np.isnan(columns["ice_mri"]) & has_ice))
        ),
        no_ratio: ~(columns["moment_ratio"] > 0) & ~is_buckled,
    }
    if results.working:
        yield from overload_warnings(columns["wire_load"].ravel(), label)
    else:
        sentences[
            "The table's rows are far apart, so the MRI read between them can be out by 5 to 40%. Add rows near the "
            "equivalent wind and ice, and at the site's concurrent wind"
        ] = columns["coarseness"] > 1.05  # Steps of 50 km/h pass too.
    for sentence, cases in sentences.items():
        if count := np.count_nonzero(cases):
            others = f", and {count - 1:,} more" if count > 1 else ""
            yield f"{sentence}: {label(int(np.argmax(cases)))}{others}."


def _ice_warnings(inputs: StudyInputs) -> Iterator[str]:
    """A reading of 0 in the form says that the site has none."""
    is_settled = inputs.site is not None and inputs.site.ice.value == 0
    iceless = [site for site in inputs.all_sites[is_settled:] if not site.ice]
    if names := [site.name for site in iceless if site.concurrent_wind]:
        yield f"{listed(names)}: there is a concurrent wind but no ice, so only the wind is counted. Enter the ice."
    icy = ("heavy", "medium")
    if names := [site.name for site in iceless if not site.concurrent_wind and site.district.lower() in icy]:
        yield f"{listed(names)}: only the wind is counted, and ice may give a shorter MRI. Enter the ice on the map."


def input_warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    hazards = [hazard for site in inputs.all_sites for hazard in (site.wind, site.ice)]
    yield from ceiling_warnings(hazards, [site.name for site in inputs.all_sites for _ in range(2)], ON_MRI)
    yield from _ice_warnings(inputs)
    yield from map_warnings([site.wind for site in inputs.all_sites], [site.name for site in inputs.all_sites])
    is_covered = margins(inputs, results.columns)[0] >= 1
    otherwise = {words: margins(inputs, columns).item() for words, columns in results.columns_otherwise.items()}
    turning = [
        item.label
        for item in results.assumptions
        if item.is_guess
        and any(
            margin < 1 if is_covered else margin >= 1 for words, margin in otherwise.items() if words in item.others
        )
    ]
    if turning:
        yield f"The verdict could turn on what was left blank. Check it, or enter your own: {listed(turning)}."
    if bent := results.poorly_fitted:
        yield f"{listed(bent)}: one smooth line misses the points by over {POOR_LINE:.0%}. Set Interpolate to Yes."
    if len(results.cases.conductors) * len(results.cases.limits) > MOST_VARIANTS:
        yield (
            f"The grids and charts show the first {MOST_VARIANTS} pairs of conductor and limits. The Results table "
            "has all."
        )
    unchecked = []
    if inputs.equal == "utilisation" and inputs.grade == "B":
        unchecked.append("Grade B's strength factors")
    if results.working:
        line, pole = results.working.line, results.working.line.structure.shaft
        # A linear wire is too stiff under heavy ice, and that matters only where ice governs.
        linear = [named.name for named in line.conductors if named.is_linear and (results.governs == ICE).any()]
        if inputs.feels_tension and linear:
            yield (
                f"{listed(linear)}: a linear conductor overstates the tension under heavy ice, which shortens the ice "
                "MRI. Enter the maker's curves under My own wire."
            )
        estimated = [named.name for named in line.conductors if named.estimate and named.name not in linear]
        if inputs.feels_tension and estimated:
            yield (
                f"{listed(estimated)}: the stress-strain curves are estimated, and the MRI at an angle or a dead-end "
                "rests on them. For design, enter the maker's under My own wire."
            )
        is_thick = pole.stiffness is not None and pole.stiffness.wall > 0.1 * pole.diameter_base
        if inputs.second_order and inputs.pole_modulus > 150e9 and (is_thick or inputs.material not in (None, "steel")):
            yield "P-delta uses the modulus of steel for a pole that seems not to be. Check Modulus and Unit weight."
        if inputs.gust_method == "asce74-2020":
            unchecked.append("the gust response of ASCE 74 (2020)")
        if inputs.grade == "C" and (inputs.dead_ends or inputs.tension_imbalance or inputs.material == "frp"):
            unchecked.append("Grade C's factors on longitudinal tension, at dead-ends and for FRP")
    if (inputs.reference_wind_factor, inputs.reference_ice_factor) == (0.87, 0.8):
        unchecked.append("Grade C's reductions of extreme wind and ice")
    if unchecked:
        yield f"Unchecked against the standard: {listed(unchecked)}. Check them, or enter your own factors."
