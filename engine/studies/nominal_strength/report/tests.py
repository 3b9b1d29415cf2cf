"""Words and tabulates tests of whole poles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.catalogues import example_studies
from engine.basics.errors import listed
from engine.basics.units import System, si
from engine.forms.wood import species_notes
from engine.reporting.formats import COUNT, Format, Prose, Wording
from engine.reporting.measures import PERCENT
from engine.reporting.report import Heading, Report, Table, Value
from engine.reporting.wording import names_by_sentence
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.report import sample as shared
from engine.studies.nominal_strength.solve.limits import ERROR_RULE, FAMILIES, REJECTED_BELOW, Sample, Tested

FEW_TESTS = 10
OUTLYING = 5
_SAFE = "The normal is safe at a COV under 30% and a limit above 1%, and "
_REASONS = {
    "safe": _SAFE + "the tests do not contradict it.",
    "safe untried": _SAFE + "its fit could not be tested.",
    "no values": "{fault}, and without the values only the lognormal can replace it.",
    "one fits": "{fault}. The {name} is the one that fits.",
    "both fit": "{fault}. The {name} is the lower of the two others, which both fit.",
    "untried": "{fault}. The {name} is the lower of the two others, though the tests are too few to try either fit.",
    "rank": "{fault}, and no other distribution fits, so the rank method is used.",
    "none fits": "{fault}, no other distribution fits, and there are too few tests for a rank. This is the lower of "
    "the others.",
}


def tests_report(found: Tested, inputs: StudyInputs) -> Report:
    samples, limit = found.samples, shared.limit_words(inputs)
    style, first, is_single = shared.strength_format(inputs), samples[0], len(samples) == 1
    what = "adjusted groundline modulus of rupture" if inputs.entry == "wood-tests" else "strength"

    def summary(system: System) -> str:
        low, high = (style.amount(end(sample.nominal for sample in samples), system) for end in (min, max))
        if is_single:
            return f"The nominal {what} is {low}: the {limit}, from {first.count:,} tests. {_reason(first)}"
        return f"The nominal {what} of the {len(samples)} groups runs from {low} to {high}. Each is the {limit}."

    values = [
        *shared.headlines(first, inputs, of_mean=f"of {first.count:,} tests", of_cov=f"K = {first.factor:.3f}"),
        Value("k_factor", "K", first.factor, headline=False),
        *shared.under_design(first),
    ]
    names = [""] if is_single else [sample.name for sample in samples]
    charted = list(zip(samples, found.plots, names, strict=False))
    return Report(
        summary=Wording.of(summary),
        # With several groups the keys stay, and the table of samples has the figures.
        values=tuple(value if is_single else Value(value.key, value.label, None, headline=False) for value in values),
        tables=(shared.limits_table(samples, inputs), _samples_table(found, inputs), _sample_size_table(found, inputs)),
        charts=(
            *(shared.density_chart(sample, plots, inputs, variant=name) for sample, plots, name in charted),
            *(shared.probability_chart(plots, inputs, name) for _, plots, name in charted if plots.scores),
        ),
        warnings=(*_warnings(samples, inputs), *_uncharted(found)),
        method=(
            *_method(inputs),
            *(f"{sample.name}: {_reason(sample)}" for sample in samples if not is_single),
            shared.SOURCE,
        ),
        supplies=tuple(shared.supply_of(sample.name, sample, inputs) for sample in samples),
        offers=tuple(
            offer for sample in samples for offer in shared.offers_of(sample.name, sample.cov, inputs, sample.choice)
        ),
    )


def _uncharted(found: Tested) -> Iterator[str]:
    if len(found.samples) > len(found.plots):
        yield (
            f"Only the first {len(found.plots)} of the {len(found.samples)} groups are charted. The tables hold them "
            "all. To see another's charts, put it in a study of its own."
        )


def _reason(sample: Sample) -> str:
    if sample.reason == "wood":
        return "The manual prefers the rank method for under 100 tests of wood."
    opening = "The rank method, which the manual prefers for wood, needs more tests or their values. "
    fault = "fits poorly or falls below zero" if sample.is_normal_safe else "is not safe at this COV or limit"
    name = sample.choice.replace("weibull", "Weibull")
    return opening * sample.is_small_wood + _REASONS[sample.reason].format(fault=f"The normal {fault}", name=name)


def _samples_table(found: Tested, inputs: StudyInputs) -> Table:
    samples, style, rough = found.samples, shared.strength_format(inputs), Format("significant", 2, inputs.measure)
    columns = [
        (Heading("group", "Group"), [sample.name for sample in samples]),
        (Heading("count", "Tests", COUNT), [sample.count for sample in samples]),
        (Heading("mean", "Mean", style), [sample.mean for sample in samples]),
        (Heading("cov", "COV", PERCENT), [sample.cov for sample in samples]),
        (Heading("k_factor", "K", Format("decimals", 3)), [sample.factor for sample in samples]),
        (Heading("nominal_strength", "Nominal strength", style), [sample.nominal for sample in samples]),
        (Heading("standard_error", "Standard error", rough), [sample.error for sample in samples]),
        (Heading("count_for_10_percent", "Tests for the 10% rule", COUNT), found.counts_for_error),
    ]
    return Table.of("samples", "Sample", columns, note="The standard error is that of the normal limit (Eq. 4-12).")


def _sample_size_table(found: Tested, inputs: StudyInputs) -> Table:
    purpose = f"The smallest test is the {shared.limit_words(inputs)}"
    rows = [{"purpose": purpose, "count": found.samples[0].count_for_rank}]
    for coverage, assurance, count in found.spans:
        purpose = f"The tests span {coverage * 100:.6g}% of all poles, with {assurance * 100:g}% assurance"
        rows.append({"purpose": purpose, "count": count})
    headings = (Heading("purpose", "So that"), Heading("count", "Tests needed", COUNT))
    note = "Spans are by Wilks's Eq. 4-1."
    return Table.from_rows("sample_sizes", "Sample size", headings, rows, note=note, in_json=False)


def _method(inputs: StudyInputs) -> Iterator[str]:
    if inputs.entry == "wood-tests":
        yield from species_notes([inputs.species])
        yield (
            "Each failure moment is divided by the groundline section modulus of the smallest ANSI O5.1 pole of its "
            "length and class, set at a tenth of its length plus 2 ft. Use the result only with those least dimensions."
        )
    yield (
        "The normal limit is mean − K·sd, with K from the noncentral t distribution; the lognormal limit is the same "
        "on logarithms. The lognormal by moments (Eq. 4-8 and 4-9) is an approximation, which on real samples has run "
        "up to 16% above the lognormal limit. At a COV of 50% its 75% confidence is really about 67%."
    )
    yield (
        "The Weibull limit is Lawless's exact one. The point estimates of Eq. 4-11 carry no confidence: with 15 "
        "tests the two-parameter one is on the safe side only 41% of the time. The rank limit is the r-th smallest "
        "test, for the largest r with P(Binomial(n, p) ≥ r) at least the confidence."
    )
    yield (
        f"A fit is rejected where its Anderson-Darling p-value is under {REJECTED_BELOW}. A fitted limit has its "
        "stated confidence only if its distribution is the true one, which a few dozen tests can seldom show: the "
        "normal limit of Weibull strengths may be on the safe side little more than half the time. The tests must "
        "represent the poles supplied."
    )


def _warnings(samples: tuple[Sample, ...], inputs: StudyInputs) -> Iterator[Prose]:
    if inputs.entry == "strengths" and inputs.strengths:
        # A new study starts from the example, and a short paste leaves the rest of its rows behind.
        rows = example_studies("pole-strength")[0]["inputs"]["strengths"]
        generated = np.array([si(float(row["strength"].split()[0]), "psi") for row in rows])
        given = inputs.strengths.columns["strength"][: len(generated)]
        if (left := np.count_nonzero(np.isclose(given, generated[: len(given)], rtol=1e-9, atol=0))) >= 3:
            yield f"{left} of these tests are the example's generated values, not measurements."
    sentences = names_by_sentence((sample.name, _about(sample, inputs)) for sample in samples)
    for sentence, names in sentences.items():
        yield sentence if len(samples) == 1 else f"Group{'s' * (len(names) > 1)} {listed(names)}: {sentence}"


def _about(sample: Sample, inputs: StudyInputs) -> Iterator[str]:
    limits = sample.limits
    if np.isnan(limits["normal"].strength) or sample.error > ERROR_RULE * limits["normal"].strength:
        yield (
            "The standard error is over 10% of the limit, which fails the manual's rule. The Sample table says how "
            "many tests would pass."
        )
    if sample.values is not None and np.abs(np.log(sample.values / np.median(sample.values))).max() > np.log(OUTLYING):
        yield f"A test is over {OUTLYING} times above or below the median. Check its value and its unit."
    if sample.values is not None and not any(limits[name].is_usable for name in FAMILIES):
        yield "No distribution fits these tests. Look for an outlier or a mixture in the probability plot."
    if sample.values is not None and not sample.rank:
        yield (
            f"There are too few tests for the rank method, which needs {sample.count_for_rank:,} tests. The limit "
            "rests on an assumed distribution."
        )
    if sample.count < FEW_TESTS and sample.values is not None:
        yield f"Fewer than {FEW_TESTS} tests cannot show which distribution is right."
    if "lognormal" in limits and limits["lognormal-moments"].strength > 1.02 * limits["lognormal"].strength > 0:
        yield "The lognormal by moments (Eq. 4-8 and 4-9) is over 2% above the exact lognormal limit. Do not use it."
    if sample.choice == "normal" and "weibull" in limits:
        normal, weibull = limits["normal"], limits["weibull"]
        if (weibull.p_value or 0) > (normal.p_value or 1) and weibull.strength < 0.98 * normal.strength:
            yield (
                "The Weibull fits these tests better than the normal, and its limit is over 2% lower. The normal "
                "limit may have less than its stated confidence, so consider the Weibull's in the Limits table."
            )
    if sample.choice == "lognormal-moments":
        yield (
            "The lognormal by moments has run up to 16% above the exact limit on real samples. Enter each test if "
            "you can."
        )
    if inputs.design_value and inputs.design_value < (sample.mean * (1 - 3 * sample.cov)):
        yield "The design value lies far below the tests, so the fraction under it depends heavily on the distribution."
