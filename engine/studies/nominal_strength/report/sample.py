"""The tables, charts and offers of a sample of strengths, whether tested or simulated."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.basics.units import System
from engine.reporting.formats import Format, Wording
from engine.reporting.measures import LENGTH, PERCENT
from engine.reporting.report import Axis, Chart, Heading, Offer, Series, Supply, Table, Value, Verdict
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.inputs.layouts import ALL_TESTS
from engine.studies.nominal_strength.solve.limits import FAMILIES, REJECTED_BELOW, Plots, Sample

SMALL_SHARE = Format("significant", 2)
NEAR_LENGTH = Format(digits=3, measure=LENGTH)
RARE = 0.001  # A smaller share of poles comes from the far tail of a fit, where there are no tests.
FAMILY_NAMES = {"nonparametric": "rank method", "lognormal-moments": "lognormal by moments", "weibull": "Weibull"}
_POLES = Heading("poles", "Poles", Format("significant", 3))
_SCORE = Heading("score", "Normal score", Format("decimals", 2))
_PAPER_TICKS = tuple(NormalDist().inv_cdf(percent / 100) for percent in (0.01, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9))
SOURCE = "Source: ASCE Manual 111, Reliability-Based Design of Utility Pole Structures, chapter 4."


def strength_format(inputs: StudyInputs) -> Format:
    return Format("significant", 4, inputs.measure)


def limit_words(inputs: StudyInputs) -> str:
    return f"{inputs.exclusion_limit * 100:.4g}% lower tolerance limit at {inputs.confidence * 100:g}% confidence"


def assurance(inputs: StudyInputs) -> str:
    """What a lower tolerance limit means."""
    return f"{inputs.confidence * 100:g}% confident that {stronger(inputs)} of poles are at least that strong"


def stronger(inputs: StudyInputs) -> str:
    return f"{100 - inputs.exclusion_limit * 100:.6g}%"


def headlines(sample: Sample, inputs: StudyInputs, *, of_mean: str) -> Iterator[Value]:
    style, limit = strength_format(inputs), f"{inputs.exclusion_limit * 100:.4g}% exclusion limit"
    yield Value("nominal_strength", "Nominal strength", sample.nominal, format=style, caption=limit)
    yield Value("mean", "Mean", sample.mean, format=style, caption=of_mean)
    yield Value("cov", "Scatter (COV)", sample.cov, format=PERCENT, caption="of the mean")


def under_design(sample: Sample, inputs: StudyInputs) -> Iterator[Value]:
    """By the distribution chosen, or by the normal for a rank, which has none."""
    below = sample.limits["normal" if sample.choice == "nonparametric" else sample.choice].below_design
    if below is not None:
        yield share_under_design(below, "best guess, no margin", not is_far_below(sample, inputs))


def share_under_design(share: float | None, caption: str, is_supported: bool = True) -> Value:
    is_shown = is_supported and (share or 0) >= RARE
    return Value("design_exclusion_limit", "Under the design value", share, PERCENT, caption, headline=is_shown)


def is_far_below(sample: Sample, inputs: StudyInputs) -> bool:
    return inputs.design_value is not None and inputs.design_value < sample.mean * (1 - 3 * sample.cov)


def verdict_on(nominals: Mapping[str, float], inputs: StudyInputs, style: Format) -> Verdict | None:
    """A design value passes if it is no more than the nominal strength of every group."""
    if (design := inputs.design_value) is None:
        return None
    weakest = min(nominals, key=nominals.__getitem__)
    failing = [name for name, nominal in nominals.items() if design > nominal * (1 + 1e-12)]
    gap = design / nominals[weakest] - 1
    size = PERCENT.text(abs(gap)) if abs(gap) >= 0.001 else "less than 0.1%"
    margin = f"{size} {'above' if failing else 'below'}" if abs(gap) > 1e-12 else "equal to"
    word, whose = "Fails" if failing else "Passes", ""
    if len(nominals) > 1:
        word += f" for {listed(failing)}" if failing else " for every group"
        whose = f" of {weakest}"

    def text(system: System) -> str:
        return f"{word}: the design value of {style.amount(design, system)} is {margin} the nominal strength{whose}"

    return Verdict(not failing, Wording.of(text))


def _remark(name: str, sample: Sample, is_simulated: bool) -> str:
    is_missing = math.isnan(sample.limits[name].strength)
    rank = f"needs {sample.count_for_rank:,} tests" if is_missing else f"rank {sample.rank:,} of {sample.count:,}"
    limits = sample.limits
    is_high = "lognormal" in limits and limits["lognormal-moments"].strength > 1.02 * limits["lognormal"].strength
    return {
        "normal": "below zero" if is_missing else "mean − K·sd",
        "lognormal": "the same on logarithms",
        "lognormal-moments": "Eq. 4-8 and 4-9" + "; too high, so do not use it" * is_high,
        "weibull": f"Lawless; shape {sample.weibull_shape:.3g}",
        "nonparametric": rank + " (the nominal strength ranks every pole)" * is_simulated,
    }.get(name, "no three-parameter fit" if is_missing else "Eq. 4-11; no confidence")


def limits_table(samples: Sequence[Sample], inputs: StudyInputs, note: str = "") -> Table:
    # A simulation's nominal strength rests on every pole, so no limit of its first poles is recommended.
    is_simulated = inputs.method == "simulation"
    rows = [
        {
            "group": sample.name if len(samples) > 1 else None,
            "distribution": name,
            "nominal_strength": None if math.isnan(limit.strength) else limit.strength,
            "recommended": "yes" if name == sample.choice and not is_simulated else None,
            "anderson_darling": limit.statistic,
            "p_value": limit.p_value,
            "design_exclusion_limit": limit.below_design,
            "remark": _remark(name, sample, is_simulated),
        }
        for sample in samples
        for name, limit in sample.limits.items()
    ]
    headings = (
        Heading("group", "Group"),
        Heading("distribution", "Distribution"),
        Heading("nominal_strength", "Nominal strength", strength_format(inputs)),
        Heading("recommended", "Use"),
        Heading("anderson_darling", "Misfit A²", Format("decimals", 3)),
        Heading("p_value", "Fit p-value", SMALL_SHARE),
        Heading("design_exclusion_limit", "Fraction under design", SMALL_SHARE),
        Heading("remark", "Basis"),
    )
    notes = [f"Each is the {limit_words(inputs)}, unless its basis says otherwise.", note]
    if any(row["p_value"] is not None for row in rows):
        notes.append(f"A p-value under {REJECTED_BELOW} means that the distribution does not fit (Anderson-Darling).")
    if any(is_far_below(sample, inputs) for sample in samples):
        notes.append("The design value lies far below the tests, so the fraction under it is only a rough guide.")
    note = " ".join(filter(None, notes))
    return Table.from_rows("limits", "Limits", headings, rows, note=note, appendix=is_simulated)


def _curve(key: str, title: str, rows: Array | list[Array], *, up: Heading, inputs: StudyInputs) -> Series:
    """From a row of strengths and a row of heights. A family keeps its colour in every chart."""
    table = Table.of(key, title, [(Heading("strength", "Strength", strength_format(inputs)), rows[0]), (up, rows[1])])
    colour = FAMILIES.index(title.lower()) if key == "curve" else None
    return Series(title, table, x="strength", y=up.key, colour=colour)


def density_chart(sample: Sample, plots: Plots, inputs: StudyInputs, nominal: float | None, variant: str = "") -> Chart:
    """Densities are scaled to poles in a bar, which has no unit."""
    curve, width, series = partial(_curve, up=_POLES, inputs=inputs), sample.mean * sample.cov / 2, []
    if sample.values is not None:
        counts, edges = np.histogram(sample.values, min(60, max(5, round(2 * sample.count ** (1 / 3)))))
        width, heights = edges[1] - edges[0], np.column_stack([counts * 0, counts, counts, counts * 0]).ravel()
        series.append(curve("bars", "Histogram", [np.repeat(edges, 4)[2:-2], heights.astype(float)]))
    for family, (levels, density) in plots.densities.items():
        series.append(curve("curve", family.title(), [levels, sample.count * width * density]))
    tallest = max(series.numbers("poles").max() for series in series)
    for label, level, colour in (("Nominal strength", nominal, 5), ("Design value", inputs.design_value, 3)):
        if level:
            line = curve("line", label, np.array([[level] * 2, [0, tallest]]))
            series.append(replace(line, style="dashed", colour=colour))
    across = Axis("Strength", strength_format(inputs))
    return Chart("Distribution", x=across, y=Axis("Poles", lowest=0), series=tuple(series), variant=variant)


def probability_chart(plots: Plots, inputs: StudyInputs, variant: str = "") -> Chart:
    curve = partial(_curve, up=_SCORE, inputs=inputs)
    points = replace(curve("points", "Poles", plots.scores["poles"]), style="points")
    percents = ("Weaker", _PAPER_TICKS, lambda score: f"{100 * NormalDist().cdf(score):.3g}%")
    return Chart(
        "Probability plot",
        x=Axis("Strength", strength_format(inputs)),
        y=Axis(_SCORE.label, _SCORE.format, relabelled=percents),
        series=(points, *(curve("curve", family.title(), plots.scores[family]) for family in FAMILIES)),
        variant=variant,
        note="A distribution fits if its line follows the points. The weakest poles, at the lower left, set the limit.",
    )


def supply_of(name: str, sample: Sample, inputs: StudyInputs) -> Supply:
    """The mean is a fibre strength or a capacity only if it is a stress or a moment."""
    dimension = inputs.measure.unit("si").dimension if inputs.measure else ""
    key = {"pressure or stress": "fibre_strength", "moment": "capacity"}.get(dimension, "mean")
    species = inputs.species if inputs.method == "tests" and inputs.entry == "wood-tests" else None
    return Supply(name, {key: float(sample.mean), "cov": float(sample.cov), "species": species})


def offers_of(name: str, cov: float, inputs: StudyInputs, distribution: str) -> Iterator[Offer]:
    family = distribution.partition("-")[0] if distribution != "nonparametric" else "lognormal"
    cov, group = float(f"{cov:.4g}"), "" if name == ALL_TESTS else name
    which = f"the COV and limit of {group}" if group else "the COV and limit"
    yield Offer(
        f"Check the reliability of {which}",
        kind="code-reliability",
        table="designs",
        row_name=group or f"{(inputs.material or 'pole').title().replace('Frp', 'FRP')}, COV {cov:g}",
        values={"strength_cov": cov, "exclusion_limit": inputs.exclusion_limit, "distribution": family},
        inherited=("load_factor", "strength_factor"),
    )
    grid = {"strength_covs": [cov], "exclusion_limits": [inputs.exclusion_limit], "distribution": family}
    yield Offer(f"Calibrate a factor for {which}", kind="factor-calibration", table="", row_name="", values=grid)
