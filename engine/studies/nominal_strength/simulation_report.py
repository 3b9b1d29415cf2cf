"""Words, tabulates and charts a simulation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.basics.units import si
from engine.mechanics.poles.tapered import Pole
from engine.mechanics.poles.wood_catalogue import CLASSES
from engine.probability import tolerance
from engine.reporting.formats import COUNT, Format, Prose
from engine.reporting.measures import FORCE, PERCENT, SHOWN_LENGTH, SHOWN_MOMENT, WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Supply, Table, Value
from engine.studies.nominal_strength import sample_report as shared
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.limits import Sample
from engine.studies.nominal_strength.poles import VARIABLES

STABLE_WITHIN = 0.02  # The half-width of the percentile's 95% band.
LOAD = Format("significant", 3, FORCE)
MODELS = {
    "wood": (
        "A section's strength is F·C³/(32π²), with the circumference straight from the tip to 6 ft from the butt, "
        "and F falling as 1 − a·h/H up to mid-height. Dimensions and fibre strengths are ANSI O5.1's, second-hand."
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


@dataclass(frozen=True)
class Findings:
    pole: Pole
    count: int
    mean: float
    cov: float
    nominal: float | None
    below_design: float | None
    history: list[tuple[float, ...]]  # Poles so far, the percentile, and its band.
    trial_percentiles: Array
    breaks: Array
    sample: Sample  # The first poles, treated as tests.
    shares: Array  # For each variable, then the model error, as is `variances`.
    typical: float
    variances: Array
    out_of_range: int
    below_zero: int

    @property
    def uncertainty(self) -> float:
        _, estimate, low, high = self.history[-1]
        return (high - low) / (2 * estimate) if estimate else math.inf


def _percentile_name(inputs: StudyInputs) -> str:
    return f"Load with {inputs.exclusion_limit * 100:.4g}% weaker"


def percentile_chart(history: list[tuple[float, ...]], inputs: StudyInputs) -> Chart:
    style = shared.strength_format(inputs)
    headings = (
        Heading("poles", "Poles", COUNT),
        Heading("load", _percentile_name(inputs), style),
        Heading("low", "95% low", style),
        Heading("high", "95% high", style),
    )
    table = Table.of("history", "Percentile", list(zip(headings, np.array(history).T, strict=True)))
    series = Series("Estimate, with its 95% band", table, "poles", "load", band=("low", "high"))
    return Chart(
        "Convergence", Axis("Poles simulated", COUNT, log=True), Axis(_percentile_name(inputs), style), (series,)
    )


def build_report(found: Findings, inputs: StudyInputs) -> Report:
    breaks = _break_table(found, inputs)
    lever = found.pole.height - found.pole.load_below_tip
    first_order_cov = math.sqrt(found.variances.sum()) / found.typical
    values = [
        Value(
            "nominal_strength",
            "Nominal tip load",
            found.nominal,
            LOAD,
            SHOWN_MOMENT.wording(found.nominal and found.nominal * lever, "{} at the ground"),
        ),
        Value("mean", "Mean", found.mean, LOAD, LOAD.wording(found.typical, "first order {}")),
        Value("cov", "COV", found.cov, PERCENT, f"first order {first_order_cov:.1%}"),
        Value("first_order_cov", "First-order COV", first_order_cov, headline=False),
        Value("nominal_moment", "Nominal moment", found.nominal and found.nominal * lever, headline=False),
    ]
    if found.below_design is not None:
        caption = "fraction of poles" if found.below_design else f"none of {found.count:,}"
        values.append(
            Value(
                "design_exclusion_limit",
                "Under the design value",
                found.below_design or None,
                shared.SMALL_SHARE,
                caption,
            )
        )
    is_stable = found.nominal is not None and bool(found.uncertainty <= STABLE_WITHIN)
    sentence = (
        f"The nominal strength is a tip load of {{}}: the {shared.limit_words(inputs)}, from {found.count:,} "
        "simulated poles."
    )
    where = Series("", breaks, "height", "share", style="marked")
    # The nominal strength rests on every pole, and these plots on the first of them.
    found.sample.limits["nonparametric"].remark += " (the nominal strength ranks every pole)"
    found.sample.choice = ""
    return Report(
        summary=LOAD.wording(found.nominal, "Not converged. " * (not is_stable) + sentence)
        if found.nominal is not None
        else "There are too few poles for this limit.",
        values=tuple(values),
        tables=(
            _variable_table(found, inputs),
            shared.limits_table(
                [found.sample],
                inputs,
                f"The first {found.sample.count:,} poles are treated as tests. So many reject almost any distribution.",
            ),
            _trial_table(found, inputs),
            breaks,
        ),
        charts=(
            percentile_chart(found.history, inputs),
            shared.density_chart(found.sample, inputs, ""),
            *shared.probability_chart(found.sample, inputs, ""),
            Chart(
                "Where poles break",
                Axis("Height above the ground", SHOWN_LENGTH),
                Axis("Share of poles", WHOLE_PERCENT, lowest=0),
                (where,),
            ),
        ),
        warnings=tuple(_warnings(found, inputs, is_stable)),
        method=tuple(_method(found, inputs)),
        converged=is_stable,
        seed=inputs.seed,
        samples=found.count,
        supplies=(Supply("Simulated poles", {"capacity": found.mean * lever, "cov": float(found.cov)}),) * is_stable,
        offers=tuple(
            shared.offers_of(
                "", found.cov, inputs, min(shared.FAMILIES, key=lambda name: found.sample.limits[name].statistic or 0.0)
            )
        ),
    )


def _input_error(cov: float, count: int | None, inputs: StudyInputs) -> float | None:
    """Eq. 4-12 over the variable's own normal limit."""
    if count is None:
        return None
    factor = tolerance.k_factor(count, inputs.exclusion_limit, inputs.confidence)
    return tolerance.standard_error(cov, count, factor) / (1 - factor * cov) if factor * cov < 1 else math.inf


def _variable_table(found: Findings, inputs: StudyInputs) -> Table:
    entries = [(VARIABLES[item.name], item.bias, item.cov, item.sample_size) for item in inputs.varying()]
    entries.append(("Model error", *inputs.model_error(), len(inputs.verification) or None))
    rows: list[dict[str, Any]] = [
        {
            "variable": name,
            "bias": bias,
            "cov": cov,
            "share": share,
            "first_order_share": variance / (found.variances.sum() or np.nan),
        }
        | {"standard_error": _input_error(cov, count, inputs)}
        for (name, bias, cov, count), share, variance in zip(entries, found.shares, found.variances, strict=True)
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
        "variables", "Variables", headings, rows, note="Correlated variables share their joint effect."
    )


def _trial_table(found: Findings, inputs: StudyInputs) -> Table:
    levels = np.quantile(found.trial_percentiles, [0, 0.025, 0.5, 0.975, 1])
    columns = [
        (Heading("trial", "Trial"), ["Lowest", "2.5% are lower", "Median", "2.5% are higher", "Highest"]),
        (Heading("load", _percentile_name(inputs), LOAD), levels),
    ]
    return Table.of(
        "trials",
        "Trials",
        columns,
        note=f"How the estimate varies over {inputs.trials:,} trials of {inputs.trial_size:,} poles.",
        in_json=False,
    )


def _break_table(found: Findings, inputs: StudyInputs) -> Table:
    pole = inputs.pole_inputs.pole()
    columns = [
        (
            Heading("height", "Height above the ground", SHOWN_LENGTH),
            np.maximum(pole.height - pole.below_tip[::-1, 0], 0.0),
        ),
        (Heading("share", "Share that break here", PERCENT), found.breaks[::-1]),
        (Heading("load", "Tip load that breaks it", LOAD), pole.breaking_loads()[::-1, 0]),
    ]
    return Table.of(
        "breaks", "Where poles break", columns, note="Loads are for the nominal pole, with no bias or model error."
    )


def _warnings(found: Findings, inputs: StudyInputs, is_stable: bool) -> Iterator[Prose]:
    if not is_stable:
        yield f"Not converged: the percentile is not known within {STABLE_WITHIN:.0%}. Run more trials."
    if found.out_of_range:
        yield (
            f"{found.out_of_range / found.count:.2%} of the poles are more slender than the local buckling formula "
            "covers. It was extended for them."
        )
    if found.below_zero:
        yield f"In {found.below_zero:,} poles a normal variable fell to zero or below. Make it lognormal."
    if failing := [
        VARIABLES[item.name]
        for item in inputs.varying()
        if (_input_error(item.cov, item.sample_size, inputs) or 0) > shared.ERROR_RULE
    ]:
        yield (
            f"{listed(failing)}: too few tests for the manual's rule that the standard error be within 10% of the "
            "limit."
        )
    if not inputs.verification:
        error = "The model error is as entered" if inputs.model_cov else "No model error is included"
        yield f"{error}. The manual asks that a model be verified against tests of whole poles."
    if inputs.material in ("concrete", "frp") or (
        inputs.material == "steel" and inputs.steel and inputs.steel.sides != "12"
    ):
        yield "This section's formulas are unchecked against a standard" + (
            ", and are for screening only." if inputs.material == "frp" else "."
        )


def _method(found: Findings, inputs: StudyInputs) -> Iterator[Prose]:
    yield (
        f"Each pole's strength is the load across the line that breaks the weakest of {found.pole.SECTIONS} sections, "
        "in first-order bending, times a lognormal model error. Correlations are those of the variables (Nataf)."
    )
    yield MODELS[str(inputs.material)]
    if inputs.material == "wood" and inputs.wood:
        yield LOAD.wording(si(CLASSES[inputs.wood.pole_class][0], "lbf"), "The class load, 2 ft below the tip, is {}.")
    yield (
        "The nominal strength is the rank limit over all the poles. Its confidence covers the sampling alone, not the "
        "inputs or the model. Shares of the variance come from a linear regression on the first poles; the first-order "
        "figures come from the slopes at the means."
    )
    yield shared.SOURCE
