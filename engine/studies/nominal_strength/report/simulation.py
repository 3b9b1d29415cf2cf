"""Words, tabulates and charts a simulation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.basics.units import si
from engine.forms.wood import species_notes
from engine.mechanics.poles.wood_catalogue import CLASSES
from engine.reporting.formats import COUNT, Format, Prose, Wording
from engine.reporting.measures import FORCE, PERCENT, SHOWN_LENGTH, SHOWN_MOMENT, WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Supply, Table, Value
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.inputs.poles import VARIABLES, Steel, Wood
from engine.studies.nominal_strength.report import sample as shared
from engine.studies.nominal_strength.solve.limits import ERROR_RULE
from engine.studies.nominal_strength.solve.simulation import History, Simulated

STABLE_WITHIN = 0.02  # The half-width of the percentile's 95% band.
LOAD = Format("significant", 3, FORCE)
MODELS: dict[str, Prose] = {
    "wood": shared.NEAR_LENGTH.wording(
        si(6, "ft"),
        "A section's strength is F·C³/(32π²), with the circumference straight from the tip to {} from the butt, "
        "and F falling as 1 − a·h/H up to mid-height. Dimensions and fibre strengths are ANSI O5.1's, second-hand.",
    ),
    "steel": (
        "A section fails when √((P/A + Mc/I)² + 3(VQ/It + Tc/J)²) reaches Fa, which is the yield strength less local "
        "buckling by ASCE 48, second-hand."
    ),
    "concrete": (
        "A section's strength is by strain compatibility, with a crushing strain of 0.003, a block of 0.85 f'c over "
        "β₁c and the stress-strain curve of Grade 270 strand."
    ),
    "frp": "A section's strength is the lesser of Fb·S and the ovalising moment (2√2/9)πRt²√(E_L·E_T/(1 − ν_LT·ν_TL)).",
}


def _percentile_name(fraction: float) -> str:
    return f"Load with {fraction * 100:.4g}% weaker"


@lru_cache(maxsize=1)  # The window redraws only a new chart, and most blocks add no row.
def percentile_chart(history: History, fraction: float) -> Chart:
    name, style = _percentile_name(fraction), Format("significant", 4, FORCE)
    labels = {"load": name, "low": "95% low", "high": "95% high"}
    headings = (Heading("poles", "Poles", COUNT), *(Heading(key, label, style) for key, label in labels.items()))
    table = Table.of("history", "Percentile", list(zip(headings, np.array(history).T, strict=True)))
    series = Series("Estimate, with its 95% band", table, x="poles", y="load", band=("low", "high"))
    return Chart("Convergence", x=Axis("Poles simulated", COUNT, log=True), y=Axis(name, style), series=(series,))


def simulation_report(found: Simulated, inputs: StudyInputs) -> Report:
    breaks, count, sample = _break_table(found), found.convergence.count, found.sample
    lever = found.pole.height - found.pole.load_below_tip
    moment, first_order_cov = found.nominal and found.nominal * lever, math.sqrt(found.variances.sum()) / found.typical
    at_ground = SHOWN_MOMENT.wording(moment, "{} at the ground")
    values = [
        Value("nominal_strength", "Nominal tip load", found.nominal, format=LOAD, caption=at_ground),
        Value("mean", "Mean", found.mean, format=LOAD, caption=f"of {count:,} poles"),
        Value("cov", "Scatter (COV)", found.cov, format=PERCENT, caption="of the mean"),
        Value("first_order_cov", "First-order COV", first_order_cov, headline=False),
        Value("nominal_moment", "Nominal moment", moment, headline=False),
    ]
    if found.below_design is not None:
        values.append(shared.share_under_design(found.below_design or None, "of the poles"))
    is_stable = found.nominal is not None and bool(found.convergence.uncertainty <= STABLE_WITHIN)
    summary: Prose = "There are too few simulated poles for this exclusion limit. Raise Trials, under More."
    if is_stable:
        summary = LOAD.wording(
            found.nominal,
            "Design with a nominal tip load of {}, before your code's strength factor. "
            f"Of {count:,} simulated poles, {shared.stronger(inputs)} are at least that strong.",
        )
    elif found.nominal is not None:
        summary = LOAD.wording(found.nominal, "Not converged: the tip load of {} is too rough to design with.")
    note = f"The first {sample.count:,} poles are treated as tests. So many reject almost any distribution."
    where = Chart(
        "Where poles break",
        x=Axis("Height above the ground", SHOWN_LENGTH),
        y=Axis("Share of poles", WHOLE_PERCENT, lowest=0),
        series=(Series("", breaks, x="height", y="share", style="marked"),),
    )
    return Report(
        verdict=shared.verdict_on({"": found.nominal}, inputs, LOAD) if found.nominal and is_stable else None,
        summary=summary,
        values=tuple(values),
        tables=(
            _variable_table(found),
            shared.limits_table([sample], inputs, note),
            *(() if found.trial_percentiles is None else (_trial_table(found.trial_percentiles, inputs),)),
            breaks,
        ),
        charts=(
            shared.density_chart(sample, found.plots, inputs, found.nominal),
            percentile_chart(found.convergence.history, inputs.exclusion_limit),
            shared.probability_chart(found.plots, inputs),
            where,
        ),
        warnings=tuple(_warnings(found, inputs, is_stable)),
        method=tuple(_method(found, inputs)),
        converged=is_stable,
        seed=inputs.seed,
        samples=count,
        supplies=(Supply("Simulated poles", {"capacity": found.mean * lever, "cov": float(found.cov)}),) * is_stable,
        offers=tuple(shared.offers_of("", found.cov, inputs, distribution=found.family))
        if found.family and is_stable
        else (),
    )


def _variable_table(found: Simulated) -> Table:
    entries = [(VARIABLES[item.name], item.bias, item.cov) for item in found.basis.varying()]
    entries.append(("Model error", *found.basis.model_error()))
    findings = zip(found.shares, found.variances / (found.variances.sum() or np.nan), found.input_errors, strict=True)
    rows: list[dict[str, Any]] = [
        {"variable": name, "bias": bias, "cov": cov, "share": share, "first_order_share": part, "standard_error": error}
        for (name, bias, cov), (share, part, error) in zip(entries, findings, strict=True)
    ]
    rows.append({"variable": "Not linear in any", "share": 1 - found.shares.sum()})
    headings = (
        Heading("variable", "Variable"),
        Heading("bias", "Mean ÷ nominal", Format("decimals", 3)),
        Heading("cov", "COV", PERCENT),
        Heading("share", "Share of the variance", WHOLE_PERCENT),
        Heading("first_order_share", "Share, first order", WHOLE_PERCENT),
        Heading("standard_error", "Standard error of its limit", PERCENT),
    )
    return Table.from_rows(
        "variables",
        "Variables",
        headings,
        rows,
        note="Correlated variables share their joint effect. The last row is what they do only in combination.",
    )


def _trial_table(percentiles: Array, inputs: StudyInputs) -> Table:
    columns = [
        (Heading("trial", "Trial"), ["Lowest", "2.5% are lower", "Median", "2.5% are higher", "Highest"]),
        (Heading("load", _percentile_name(inputs.exclusion_limit), LOAD), percentiles),
    ]
    note = f"How the estimate varies over {inputs.trials:,} trials of {inputs.trial_size:,} poles."
    return Table.of("trials", "Trials", columns, note=note, in_json=False, appendix=True)


def _break_table(found: Simulated) -> Table:
    heights = np.maximum(found.pole.height - found.pole.below_tip[::-1, 0], 0.0)
    columns = [
        (Heading("height", "Height above the ground", SHOWN_LENGTH), heights),
        (Heading("share", "Share that break here", PERCENT), found.breaks[::-1]),
        (Heading("load", "Tip load that breaks it", LOAD), found.section_loads[::-1]),
    ]
    return Table.of(
        "breaks",
        "Where poles break",
        columns,
        note="Loads are for the nominal pole, with no bias or model error.",
        appendix=True,
    )


def _warnings(found: Simulated, inputs: StudyInputs, is_stable: bool) -> Iterator[Prose]:
    if not is_stable:
        yield f"Not converged: the strength is not known within {STABLE_WITHIN:.0%}. Raise Trials, under More."
    if found.family is None:
        yield (
            "No normal, lognormal or Weibull distribution matches the weakest of these poles, so none is offered to "
            "other studies. Their mean and COV alone do not describe them."
        )
    if found.out_of_range:
        yield (
            f"{found.out_of_range / found.convergence.count:.2%} of the poles are more slender than the local buckling "
            "formula covers. It was extended for them, so check a thicker wall."
        )
    if found.below_zero:
        yield f"In {found.below_zero:,} poles a normal variable fell to zero or below. Make it lognormal."
    errors = zip(found.basis.varying(), found.input_errors, strict=False)
    if failing := [VARIABLES[item.name] for item, error in errors if error and error > ERROR_RULE]:
        yield f"{listed(failing)}: too few tests to be known within 10%, as ASCE Manual 111 asks. Test more samples."
    if not inputs.verification:
        error = "The model error is unverified" if inputs.model_cov else "The formula is taken as exact"
        yield f"{error}. ASCE Manual 111 asks for tests of whole poles to confirm it: enter them in Verification."
    material = found.basis.material
    if inputs.material == "frp":
        yield "This section's formulas are unchecked against a standard, and are for screening only."
    elif inputs.material == "concrete" or (isinstance(material, Steel) and material.sides != "12"):
        yield "This section's formulas are unchecked against a standard. Check them before you design with this."


def _method(found: Simulated, inputs: StudyInputs) -> Iterator[Prose]:
    yield (
        f"Each pole's strength is the load across the line that breaks the weakest of {found.pole.SECTIONS} sections, "
        "in first-order bending, times a lognormal model error. Correlations are those of the variables (Nataf)."
    )
    yield MODELS[str(inputs.material)]
    if isinstance(wood := found.basis.material, Wood):
        yield from species_notes([wood.species])
        load, drop = si(CLASSES[wood.pole_class][0], "lbf"), found.pole.load_below_tip
        yield Wording.of(
            lambda system: (
                f"The class load, {shared.NEAR_LENGTH.amount(drop, system)} below the tip, is "
                f"{LOAD.amount(load, system)}."
            )
        )
    first_order_cov = math.sqrt(found.variances.sum()) / found.typical
    yield LOAD.wording(found.typical, f"To first order, the mean is {{}} and the COV is {first_order_cov:.1%}.")
    if found.below_design is not None:
        count = found.convergence.count
        yield f"{round(found.below_design * count):,} of the {count:,} poles are weaker than the design value."
    yield (
        f"The nominal strength is the {shared.limit_words(inputs)}, by rank over all the poles. That confidence "
        "covers the sampling alone, not the inputs or the model. "
        "Shares of the variance come from a linear regression on the first poles; the first-order "
        "figures come from the slopes at the means."
    )
    yield shared.SOURCE
