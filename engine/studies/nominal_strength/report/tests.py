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
_SAFE = "The normal distribution is used: it is safe at a COV under 30% and a limit above 1%, and "
_REASONS = {
    "safe": _SAFE + "the tests do not contradict it.",
    "safe untried": _SAFE + "its fit could not be tested.",
    "no values": "{fault}, and without each test's value only the lognormal can replace it.",
    "one fits": "{fault}. The {name} is used, as the one that fits.",
    "both fit": "{fault}. The {name} is used, as the lower of the two others, which both fit.",
    "untried": "{fault}. The {name} is used, as the lower of the two others, though the tests are too few to try "
    "either fit.",
    "rank": "{fault}, and no other distribution fits, so the rank method is used.",
    "none fits": "{fault}, no other distribution fits, and there are too few tests for a rank. The {name} is used, "
    "as the lower of the others.",
}


def tests_report(found: Tested, inputs: StudyInputs) -> Report:
    samples, style, is_single = found.samples, shared.strength_format(inputs), len(found.samples) == 1
    names = [""] if is_single else [sample.name for sample in samples]
    charted = list(zip(samples, found.plots, names, strict=False))
    return Report(
        verdict=shared.verdict_on({sample.name: sample.nominal for sample in samples}, inputs, style),
        summary=Wording.of(lambda system: _summary(samples, inputs, system)),
        values=tuple(_values(samples, inputs)),
        tables=(_samples_table(found, inputs), shared.limits_table(samples, inputs), _sample_size_table(found, inputs)),
        charts=(
            *(shared.density_chart(sample, plots, inputs, sample.nominal, name) for sample, plots, name in charted),
            *(shared.probability_chart(plots, inputs, name) for _, plots, name in charted if plots.scores),
        ),
        warnings=(*_warnings(found, inputs), *_uncharted(found)),
        example_warnings=dict(_generated(inputs)),
        method=(
            *(_reason(sample) if is_single else f"{sample.name}: {_reason(sample)}" for sample in samples),
            *_method(inputs),
            shared.SOURCE,
        ),
        supplies=tuple(shared.supply_of(sample.name, sample, inputs) for sample in samples),
        offers=tuple(
            offer for sample in samples for offer in shared.offers_of(sample.name, sample.cov, inputs, sample.choice)
        ),
    )


def _summary(samples: tuple[Sample, ...], inputs: StudyInputs, system: System) -> str:
    what = "groundline fibre strength" if inputs.entry == "wood-tests" else "strength"
    weakest = min(samples, key=lambda sample: sample.nominal)
    amount = shared.strength_format(inputs).amount(weakest.nominal, system)
    opening = f"Design with a nominal {what} of {amount}, before your code's strength factor."
    if inputs.entry == "wood-tests":
        opening = f"{opening[:-1]}, on the least sizes of each class."
    if len(samples) == 1:
        return f"{opening} From {weakest.count:,} tests, you can be {shared.assurance(inputs)}."
    return (
        f"{opening} That is for {weakest.name}, the weakest of {len(samples)} groups; the Result table has each one's "
        f"own. From its {weakest.count:,} tests, you can be {shared.assurance(inputs)}."
    )


def _values(samples: tuple[Sample, ...], inputs: StudyInputs) -> Iterator[Value]:
    first = samples[0]
    values = (
        *shared.headlines(first, inputs, of_mean=f"of {first.count:,} tests"),
        Value("k_factor", "K", first.factor, headline=False),
        *shared.under_design(first, inputs),
    )
    if len(samples) == 1:
        yield from values
        return
    # With several groups the keys stay, and the table of samples has the figures.
    yield from (Value(value.key, value.label, None, headline=False) for value in values)
    for label, end in (("Weakest group", min), ("Strongest group", max)):
        sample = end(samples, key=lambda sample: sample.nominal)
        yield Value("", label, sample.nominal, format=shared.strength_format(inputs), caption=sample.name)


def _uncharted(found: Tested) -> Iterator[str]:
    if len(found.samples) > len(found.plots):
        yield (
            f"Only the first {len(found.plots)} of the {len(found.samples)} groups are charted. The tables hold them "
            "all. To see another's charts, put it in a study of its own."
        )


def _reason(sample: Sample) -> str:
    if sample.reason == "wood":
        return "The rank method is used, which ASCE Manual 111 prefers for under 100 tests of wood."
    opening = "The rank method, which ASCE Manual 111 prefers for wood, needs more tests or each one's value. "
    fault = "fits poorly or falls below zero" if sample.is_normal_safe else "is not safe at this COV or limit"
    name = shared.FAMILY_NAMES.get(sample.choice, sample.choice)
    return opening * sample.is_small_wood + _REASONS[sample.reason].format(
        fault=f"The normal distribution {fault}", name=name
    )


def _samples_table(found: Tested, inputs: StudyInputs) -> Table:
    samples, style, rough = found.samples, shared.strength_format(inputs), Format("significant", 2, inputs.measure)
    columns = [
        (Heading("group", "Group"), [sample.name for sample in samples]),
        (Heading("count", "Tests", COUNT), [sample.count for sample in samples]),
        (Heading("nominal_strength", "Nominal strength", style), [sample.nominal for sample in samples]),
        (Heading("mean", "Mean", style), [sample.mean for sample in samples]),
        (Heading("cov", "COV", PERCENT), [sample.cov for sample in samples]),
        (Heading("k_factor", "K", Format("decimals", 3)), [sample.factor for sample in samples]),
        (Heading("standard_error", "Standard error", rough), [sample.error for sample in samples]),
        (Heading("count_for_10_percent", "Tests needed", COUNT), found.counts_for_error),
    ]
    note = (
        "The normal limit lies K standard deviations below the mean. The standard error is its typical uncertainty "
        "(Eq. 4-12), and the tests needed would bring that within 10% of it."
    )
    return Table.of("samples", "Result", columns, note=note)


def _sample_size_table(found: Tested, inputs: StudyInputs) -> Table:
    purpose = f"The smallest test is the {shared.limit_words(inputs)}"
    rows = [{"purpose": purpose, "count": found.samples[0].count_for_rank}]
    for coverage, assurance, count in found.spans:
        purpose = f"The tests span {coverage * 100:.6g}% of all poles, with {assurance * 100:g}% assurance"
        rows.append({"purpose": purpose, "count": count})
    headings = (Heading("purpose", "So that"), Heading("count", "Tests needed", COUNT))
    note = "Spans are by Wilks's Eq. 4-1."
    return Table.from_rows("sample_sizes", "Sample size", headings, rows, note=note, in_json=False, appendix=True)


def _method(inputs: StudyInputs) -> Iterator[Prose]:
    if inputs.entry == "wood-tests":
        yield from species_notes([inputs.species])
        yield shared.NEAR_LENGTH.wording(
            si(2, "ft"),
            "Each failure moment is divided by the groundline section modulus of the smallest ANSI O5.1 pole of its "
            "length and class, set at a tenth of its length plus {}. That is the adjusted groundline modulus of "
            "rupture, for use with those least dimensions only.",
        )
    yield f"The nominal strength is the {shared.limit_words(inputs)}."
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


def _generated(inputs: StudyInputs) -> Iterator[tuple[str, str]]:
    """A project may hold the example's tests with no marks on them, where a short paste left the rest behind."""
    if inputs.entry == "strengths" and inputs.strengths:
        rows = example_studies("pole-strength")[0]["inputs"]["strengths"]
        generated = np.array([si(float(row["strength"].split()[0]), "psi") for row in rows])
        given = inputs.strengths.columns["strength"][: len(generated)]
        if (left := np.count_nonzero(np.isclose(given, generated[: len(given)], rtol=1e-9, atol=0))) >= 3:
            words = f"{left} of these tests are the example's generated values, not measurements. Delete those rows."
            yield "strengths", words


def _weibull_warning(samples: list[Sample], inputs: StudyInputs, is_single: bool, system: System) -> str:
    figures = []
    for sample in samples:
        strength = sample.limits["weibull"].strength
        amount = shared.strength_format(inputs).amount(strength, system)
        figures.append(f"{amount}{f' for {sample.name}' * (not is_single)} ({1 - strength / sample.nominal:.0%} lower)")
    return (
        "The Weibull fits these tests better than the normal distribution used. To be cautious, design with its "
        f"nominal strength: {'; '.join(figures)}."
    )


def _warnings(found: Tested, inputs: StudyInputs) -> Iterator[Prose]:
    is_single = len(found.samples) == 1
    if doubted := [sample for sample in found.samples if sample.favours_weibull]:
        yield Wording.of(lambda system: _weibull_warning(doubted, inputs, is_single, system))
    about = (
        (sample.name, _about(sample, needed, is_single))
        for sample, needed in zip(found.samples, found.counts_for_error, strict=True)
    )
    for sentence, names in names_by_sentence(about).items():
        yield sentence if is_single else f"Group{'s' * (len(names) > 1)} {listed(names)}: {sentence}"
    if inputs.entry == "strengths" and not inputs.measure:
        yield "The strengths have no unit, so the answer has none. Choose their Unit."


def _about(sample: Sample, needed: int | None, is_single: bool) -> Iterator[str]:
    """Most important first. Only a single sample's sentences quote its figures, so that groups can share theirs."""
    limits, values, normal = sample.limits, sample.values, sample.limits["normal"]
    if values is not None and np.abs(np.log(values / np.median(values))).max() > np.log(OUTLYING):
        yield f"A test is over {OUTLYING} times above or below the middle one. Check its value and its unit."
    if values is not None and not any(limits[name].is_usable for name in FAMILIES):
        yield (
            "No usual distribution fits these tests. Look in the probability plot for a stray test, or for two kinds "
            "of pole that belong in separate groups."
        )
    if np.isnan(normal.strength) or sample.error > ERROR_RULE * normal.strength:
        advice = "The scatter is very wide, so check the values."
        if needed:
            advice = f"About {needed:,} tests in all would meet that." if is_single else "See Tests needed in Result."
        yield f"The nominal strength is uncertain by over 10%, the most that ASCE Manual 111 allows. {advice}"
    if values is not None and sample.count < FEW_TESTS and not sample.rank:
        yield (
            f"With fewer than {FEW_TESTS} tests, the shape of the scatter is assumed. Test more if you can: a limit "
            f"that assumes no shape needs {sample.count_for_rank:,} tests."
        )
    if sample.choice == "lognormal-moments":
        yield "From a mean and COV alone, this limit has run up to 16% too high. Enter each test if you can."
