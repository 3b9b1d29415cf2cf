"""The verdict, summary and headline figures of `equivalent-mri`. None quotes an MRI that is far beyond the data."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.reporting.measures import SHOWN_ICE, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.report import Value, Verdict
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report.reference import factors_in_words, margins, mri_format
from engine.studies.equivalent_mri.report.warnings import case_label
from engine.studies.equivalent_mri.solve.results import ICE, Results


def _load(inputs: StudyInputs) -> str:
    if inputs.moments_from == "table":
        return "Rule 250B"
    if inputs.grade == "custom":
        return "The district load"
    districts = set(inputs.site_districts())
    district = districts.pop().replace("-", " ") if len(districts) == 1 else "Rule 250B"
    return f"{district[0].upper()}{district[1:]} Grade {inputs.grade}"


def verdict(inputs: StudyInputs, results: Results) -> Verdict | None:
    """There is none where a case without a result could overturn a pass."""
    mris, load = results.columns["equivalent_mri"].ravel(), _load(inputs)
    kind = "storm" if any(site.ice for site in inputs.all_sites) else "wind"
    factors, found = factors_in_words(inputs), margins(inputs, results.columns)
    storm = f"the {inputs.reference_mri:,g}-year {kind}" + f" ({factors})" * bool(factors)
    if short := np.count_nonzero(found < 1):
        return Verdict(
            False, f"{load} falls short of {storm}" + f" in {short:,} of {len(mris):,} cases" * (len(mris) > 1)
        )
    if np.isnan(mris).any() or np.isnan(found).any():
        return None
    return Verdict(True, f"{load} covers {storm}" + f" in all {len(mris):,} cases" * (len(mris) > 1))


def _bound(results: Results, position: int) -> str:
    """What can be said of an MRI that is far beyond the data."""
    if results.too_short.flat[position]:
        return f"under {results.shortest_trusted.flat[position]:,.4g} years"
    return f"over {results.longest_known.flat[position]:,.0f} years"


def _extreme_odds(chance: float) -> str:
    """Words for a chance that would round to none or to a certainty."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance >= 0.995 else ""


def _in_life(inputs: StudyInputs, results: Results, position: int) -> str:
    chance = results.columns["exceedance"].flat[position]
    odds = _extreme_odds(chance) or WHOLE_PERCENT.text(chance)
    return f"the chance of a worse storm in the line's {inputs.design_life:g} years is {odds}"


def summary(inputs: StudyInputs, results: Results) -> str:
    mris = results.columns["equivalent_mri"].ravel()
    if np.isnan(mris).all():
        return "No equivalent MRI could be found. The warnings say why."
    text = _of_one(inputs, results) if len(mris) == 1 else _of_many(inputs, results)
    if factors := factors_in_words(inputs):
        text += f" The verdict is on the factored storm ({factors}); MRIs are of storms with no factor."
    labels = [
        item.label.lower().replace("mri", "MRI") + f" ({item.figure})" * bool(item.figure)
        for item in results.assumptions
    ]
    if labels:
        text += f" Assumed, not entered: {', '.join(labels)}."
    return text


def _of_one(inputs: StudyInputs, results: Results) -> str:
    mri = results.columns["equivalent_mri"].item()
    start = f"It loads this structure as much as the {'ice storm' if results.governs.item() == ICE else 'wind'}"
    if results.beyond_data.item():
        often = "Expect a worse storm in" if results.too_short.item() else "A worse storm is unlikely in"
        life = f" {often} the line's {inputs.design_life:g} years."
        is_plain = (chance := results.columns["exceedance"].item()) < 0.1 or chance > 0.8
        is_plain &= bool(results.too_short.item()) == (chance > 0.8)
        return f"{start} with an MRI of {_bound(results, 0)}; the data cannot say more." + life * is_plain
    interval = "about every year" if mri < 1.5 else f"once in {mri_format(inputs, mri).amount(mri)} on average"
    return f"{start} that comes {interval}. So {_in_life(inputs, results, 0)}, though that need not break it."


def _of_many(inputs: StudyInputs, results: Results) -> str:
    mris = np.where(results.beyond_data, np.nan, results.columns["equivalent_mri"]).ravel()
    shorter = np.count_nonzero(results.too_short)
    counts = ((shorter, "frequent"), (np.count_nonzero(results.beyond_data) - shorter, "rare"))
    rest = " and ".join(f"too {word} in {_cases(count)}" for count, word in counts if count)
    if np.isnan(mris).all():
        return f"The storm that equals this load is beyond the weather data: {rest}."
    lowest, known = int(np.nanargmin(mris)), np.count_nonzero(~np.isnan(mris))
    ends = [mri_format(inputs, mri).text(mri) for mri in (mris[lowest], np.nanmax(mris))]
    start = "The load" if known == len(mris) else f"In {_cases(known)} the load"
    text = f"{start} equals a storm that comes once in {' to '.join(dict.fromkeys(ends))} years."
    text += f" At {mri_format(inputs, mris[lowest]).amount(mris[lowest])}, {_in_life(inputs, results, lowest)}."
    return text + f" The weather data cannot rate the rest: the storm is {rest}." * bool(rest)


def _cases(count: int | np.integer) -> str:
    return f"{count:,} case" + "s" * bool(count != 1)


def headlines(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    every = results.columns["equivalent_mri"].ravel()
    if np.isnan(every).all():
        return
    mris, is_many = np.where(results.beyond_data.ravel(), np.nan, every), len(every) > 1
    label, has_figure = "Lowest MRI" if is_many else "Equivalent MRI", not np.isnan(mris).all()
    lowest = int(np.nanargmin(mris if has_figure else every))
    storm = "ice" if results.governs.flat[lowest] == ICE else "wind"
    caption = case_label(results.cases, lowest) if is_many else f"{storm} governs"
    if has_figure:
        label = "Lowest within the data" if results.too_short.any() else label
        yield Value("", label, mris[lowest], format=mri_format(inputs, mris[lowest]), caption=caption)
        label, chance = f"Exceeded in {inputs.design_life:g} years", results.columns["exceedance"].flat[lowest]
        shown = _extreme_odds(chance).capitalize() or chance
        yield Value("", label, shown, format=WHOLE_PERCENT, caption="at that MRI" if is_many else "the chance of it")
    else:
        yield Value("", label, _bound(results, lowest).capitalize(), caption=caption)
    if is_many and has_figure:
        highest, is_cut = int(np.nanargmax(mris)), (results.beyond_data & ~results.too_short).any()
        label = "Highest within the data" if is_cut else "Highest MRI"
        yield Value(
            "",
            label,
            mris[highest],
            format=mri_format(inputs, mris[highest]),
            caption=case_label(results.cases, highest),
        )
    elif not is_many:
        level, ratio = (results.columns[key].item() for key in (f"equivalent_{storm}", "moment_ratio"))
        if np.isfinite(level):
            label, style = ("Equivalent ice", SHOWN_ICE) if storm == "ice" else ("Equivalent gust", WHOLE_SPEED)
            yield Value("", label, level, format=style, caption="same moment")
        if ratio > 0:
            factors = factors_in_words(inputs)
            caption = f"of {inputs.reference_mri:,g}-year load" + f", {factors}" * bool(factors)
            yield Value("", "Design load", ratio, format=WHOLE_PERCENT, caption=caption)
