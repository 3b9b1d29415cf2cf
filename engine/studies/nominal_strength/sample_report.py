"""The tables, charts and offers of a sample of strengths, whether tested or simulated."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from engine.probability import tolerance
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import PERCENT
from engine.reporting.report import Axis, Chart, Heading, Offer, Series, Supply, Table
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.limits import Sample
from engine.studies.nominal_strength.parts import ALL_TESTS

ERROR_RULE = 0.1
SMALL_SHARE = Format("significant", 2)
MOST_POINTS = 200
FAMILIES = {"normal": "Normal", "lognormal": "Lognormal", "weibull": "Weibull"}
_PAPER_TICKS = tuple(float(special.ndtri(percent / 100)) for percent in (0.01, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9))
SOURCE = "Source: ASCE Manual 111, Reliability-Based Design of Utility Pole Structures, chapter 4."


def strength_format(inputs: StudyInputs) -> Format:
    return Format("significant", 4, inputs.measure)


def limit_words(inputs: StudyInputs) -> str:
    return f"{inputs.exclusion_limit * 100:.4g}% lower tolerance limit at {inputs.confidence * 100:g}% confidence"


def limits_table(samples: list[Sample], inputs: StudyInputs, note: str = "") -> Table:
    rows = [
        {"group": sample.name if len(samples) > 1 else None, "distribution": name, "nominal_strength": limit.strength}
        | {
            "recommended": "yes" if name == sample.choice else None,
            "anderson_darling": limit.statistic,
            "p_value": limit.p_value,
        }
        | {"design_exclusion_limit": limit.below_design, "remark": limit.remark}
        for sample in samples
        for name, limit in sample.limits.items()
    ]
    headings = (
        Heading("group", "Group"),
        Heading("distribution", "Distribution"),
        Heading("nominal_strength", "Nominal strength", strength_format(inputs)),
        Heading("recommended", "Use"),
        Heading("anderson_darling", "Anderson-Darling A²", Format("decimals", 3)),
        Heading("p_value", "p-value", SMALL_SHARE),
        Heading("design_exclusion_limit", "Fraction under the design value", SMALL_SHARE),
        Heading("remark", "Basis"),
    )
    return Table.from_rows(
        "limits",
        "Limits",
        headings,
        rows,
        note=f"Each is the {limit_words(inputs)}, unless its basis says otherwise. {note}".strip(),
    )


def samples_table(samples: list[Sample], inputs: StudyInputs) -> Table:
    rows = [
        {"group": sample.name, "count": sample.count, "mean": sample.mean, "cov": sample.cov, "k_factor": sample.factor}
        | {"nominal_strength": sample.nominal, "standard_error": sample.error, "reason": sample.reason}
        | {
            "count_for_10_percent": tolerance.count_for_error(
                sample.cov, inputs.exclusion_limit, inputs.confidence, ERROR_RULE
            )
        }
        for sample in samples
    ]
    style = strength_format(inputs)
    headings = (
        Heading("group", "Group"),
        Heading("count", "Tests", COUNT),
        Heading("mean", "Mean", style),
        Heading("cov", "COV", PERCENT),
        Heading("k_factor", "K", Format("decimals", 3)),
        Heading("nominal_strength", "Nominal strength", style),
        Heading("standard_error", "Standard error", Format("significant", 2, inputs.measure)),
        Heading("count_for_10_percent", "Tests for the 10% rule", COUNT),
    )
    return Table.from_rows(
        "samples", "Sample", headings, rows, note="The standard error is that of the normal limit (Eq. 4-12)."
    )


def sample_size_table(inputs: StudyInputs) -> Table:
    rows = [
        {
            "purpose": f"The smallest test is the {limit_words(inputs)}",
            "count": tolerance.count_for_rank(inputs.exclusion_limit, inputs.confidence),
        }
    ]
    for coverage, assurance in dict.fromkeys(
        ((1 - inputs.exclusion_limit, inputs.confidence), (0.95, 0.95), (0.99, 0.95))
    ):
        purpose = f"The tests span {coverage * 100:.6g}% of all poles, with {assurance * 100:g}% assurance"
        rows.append({"purpose": purpose, "count": tolerance.wilks_count(coverage, assurance)})
    headings = (Heading("purpose", "So that"), Heading("count", "Tests needed", COUNT))
    return Table.from_rows(
        "sample_sizes", "Sample size", headings, rows, note="Spans are by Wilks's Eq. 4-1.", in_json=False
    )


def density_chart(sample: Sample, inputs: StudyInputs, variant: str) -> Chart:
    """Densities are scaled to poles in a bar, which has no unit."""
    strength, poles = (
        Heading("strength", "Strength", strength_format(inputs)),
        Heading("poles", "Poles", Format("significant", 3)),
    )
    spread = sample.mean * sample.cov
    low, high, width = max(sample.mean - 3.5 * spread, 1e-3 * sample.mean), sample.mean + 3.5 * spread, spread / 2
    series = []
    if sample.values is not None:
        counts, edges = np.histogram(sample.values, min(60, max(5, round(2 * sample.count ** (1 / 3)))))
        low, high, width = min(low, edges[0]), max(high, edges[-1]), edges[1] - edges[0]
        heights = np.column_stack([counts * 0, counts, counts, counts * 0]).ravel()
        outline = Table.of("bars", "Histogram", [(strength, np.repeat(edges, 4)[2:-2]), (poles, heights)])
        series.append(Series("Histogram", outline, "strength", "poles", colour=None))
    levels = np.linspace(low, high, 80)
    for colour, (name, label) in enumerate(FAMILIES.items()):
        limit = sample.limits.get(name) or sample.limits.get(f"{name}-moments")
        if limit and limit.fit:
            curve = Table.of(
                "curve", label, [(strength, levels), (poles, sample.count * width * limit.fit.density(levels))]
            )
            series.append(Series(label, curve, "strength", "poles", colour=colour))
    if sample.nominal:
        tallest = max(series.numbers("poles").max() for series in series)
        line = Table.of("line", "Nominal", [(strength, np.full(2, sample.nominal)), (poles, np.array([0, tallest]))])
        series.append(Series("Nominal strength", line, "strength", "poles", style="dashed", colour=5))
    return Chart("Distribution", Axis("Strength", strength.format), Axis("Poles", lowest=0), tuple(series), variant)


def probability_chart(sample: Sample, inputs: StudyInputs, variant: str) -> Iterator[Chart]:
    if sample.values is None:
        return
    strength, score = (
        Heading("strength", "Strength", strength_format(inputs)),
        Heading("score", "Normal score", Format("decimals", 2)),
    )
    # Blom's positions. A large sample keeps points evenly along the axis, so its tails stay whole.
    scores = special.ndtri((np.arange(sample.count) + 0.625) / (sample.count + 0.25))
    kept = (
        np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], MOST_POINTS)))
        if sample.count > MOST_POINTS
        else slice(None)
    )
    series = [
        Series(
            "Poles",
            Table.of("points", "Poles", [(strength, sample.values[kept]), (score, scores[kept])]),
            "strength",
            "score",
            style="points",
            colour=None,
        )
    ]
    grid = np.linspace(scores[0] - 0.4, scores[-1] + 0.4, 30)
    for colour, (name, label) in enumerate(FAMILIES.items()):
        if fit := sample.limits[name].fit:
            series.append(
                Series(
                    label,
                    Table.of("curve", label, [(strength, fit.from_standard(grid)), (score, grid)]),
                    "strength",
                    "score",
                    colour=colour,
                )
            )
    up = Axis(
        "Normal score",
        score.format,
        relabelled=("Weaker", _PAPER_TICKS, lambda value: f"{100 * special.ndtr(value):.3g}%"),
    )
    yield Chart(
        "Probability plot",
        Axis("Strength", strength.format),
        up,
        tuple(series),
        variant,
        "The lower tail is the part that sets the limit.",
    )


def supply_of(name: str, mean: float, cov: float, inputs: StudyInputs) -> Supply:
    """The mean is a fibre strength or a capacity only if it is a stress or a moment."""
    dimension = inputs.measure.unit("si").dimension if inputs.measure else ""
    key = {"pressure or stress": "fibre_strength", "moment": "capacity"}.get(dimension, "mean")
    species = inputs.species if inputs.method == "tests" and inputs.entry == "wood-tests" else None
    return Supply(name, {key: float(mean), "cov": float(cov), "species": species})


def offers_of(name: str, cov: float, inputs: StudyInputs, distribution: str) -> Iterator[Offer]:
    family = distribution.partition("-")[0] if distribution != "nonparametric" else "lognormal"
    cov, which = float(f"{cov:.4g}"), "the COV and limit" + ("" if name in (ALL_TESTS, "") else f" of {name}")
    design = {"strength_cov": cov, "exclusion_limit": inputs.exclusion_limit, "distribution": family}
    row_name = (
        name
        if name not in (ALL_TESTS, "")
        else f"{(inputs.material or 'pole').title().replace('Frp', 'FRP')}, COV {cov:g}"
    )
    yield Offer(
        f"Check the reliability of {which}",
        "code-reliability",
        "designs",
        row_name,
        design,
        inherited=("load_factor", "strength_factor"),
    )
    grid = {"strength_covs": [cov], "exclusion_limits": [inputs.exclusion_limit], "distribution": family}
    yield Offer(f"Calibrate a factor for {which}", "factor-calibration", "", "", grid)
