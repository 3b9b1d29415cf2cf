"""Runs `nominal-strength` from tests, on the default basis and from proof loads. Simulation has its own module."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import special

from engine.basics.catalogues import example_studies
from engine.basics.errors import listed
from engine.basics.units import System, si
from engine.probability import tolerance
from engine.reporting.formats import COUNT, Format, Prose, Wording
from engine.reporting.measures import PERCENT, WHOLE_PERCENT
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value
from engine.reporting.wording import names_by_sentence
from engine.studies.nominal_strength import sample_report as shared
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.limits import REJECTED_BELOW, Limit, Sample, from_summary, from_values
from engine.studies.nominal_strength.parts import ALL_TESTS
from engine.studies.nominal_strength.simulation import simulate

FEW_TESTS = 10
OUTLYING = 5
MOST_GROUPS_CHARTED = 12
BOUND = Format("percent", 2)


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Starting")
    if inputs.method == "simulation":
        return (yield from simulate(inputs))
    if inputs.method == "default":
        return _default_report(inputs)
    if inputs.method == "proof-load":
        return _proof_report(inputs)
    if inputs.entry == "summary":
        return _tests_report(
            [from_summary(ALL_TESTS, inputs.count or 0, float(inputs.mean or 0), inputs.cov or 0.0, inputs)], inputs
        )
    groups, samples = list(inputs.samples()), []
    for index, (name, values) in enumerate(groups):
        yield Progress(index / len(groups), f"Fitting {name}")
        samples.append(from_values(name, values, inputs))
    return _tests_report(samples, inputs)


def _tests_report(samples: list[Sample], inputs: StudyInputs) -> Report:
    style, first, is_single = shared.strength_format(inputs), samples[0], len(samples) == 1
    what = "adjusted groundline modulus of rupture" if inputs.entry == "wood-tests" else "strength"

    def summary(system: System) -> str:
        low, high = (style.amount(end(sample.nominal or 0.0 for sample in samples), system) for end in (min, max))
        if is_single:
            return (
                f"The nominal {what} is {low}: the {shared.limit_words(inputs)}, from {first.count:,} tests. "
                f"{first.reason}"
            )
        return (
            f"The nominal {what} of the {len(samples)} groups runs from {low} to {high}. Each is the "
            f"{shared.limit_words(inputs)}."
        )

    values = [
        Value("nominal_strength", "Nominal strength", first.nominal, style, first.choice),
        Value("mean", "Mean", first.mean, style, f"of {first.count:,} tests"),
        Value("cov", "COV", first.cov, PERCENT, f"K = {first.factor:.3f}"),
        Value("k_factor", "K", first.factor, headline=False),
    ]
    if inputs.design_value:
        below = (first.limits[first.choice] if first.limits[first.choice].fit else first.limits["normal"]).below_design
        values.append(
            Value("design_exclusion_limit", "Under the design value", below, shared.SMALL_SHARE, "fraction of poles")
        )
    charted = [(sample, "" if is_single else sample.name) for sample in samples[:MOST_GROUPS_CHARTED]]
    return Report(
        summary=Wording.of(summary),
        # With several groups the keys stay, and the table of samples has the figures.
        values=tuple(value if is_single else Value(value.key, value.label, None, headline=False) for value in values),
        tables=(
            shared.limits_table(samples, inputs),
            shared.samples_table(samples, inputs),
            shared.sample_size_table(inputs),
        ),
        charts=(
            *(shared.density_chart(sample, inputs, name) for sample, name in charted),
            *(chart for sample, name in charted for chart in shared.probability_chart(sample, inputs, name)),
        ),
        warnings=tuple(_test_warnings(samples, inputs)),
        method=(
            *_test_notes(inputs),
            *(f"{sample.name}: {sample.reason}" for sample in samples if not is_single),
            shared.SOURCE,
        ),
        supplies=tuple(shared.supply_of(sample.name, sample.mean, sample.cov, inputs) for sample in samples),
        offers=tuple(
            offer for sample in samples for offer in shared.offers_of(sample.name, sample.cov, inputs, sample.choice)
        ),
    )


def _test_notes(inputs: StudyInputs) -> Iterator[str]:
    if inputs.entry == "wood-tests":
        yield (
            "Each failure moment is divided by the groundline section modulus of the smallest ANSI O5.1 pole of its "
            "length and class, set at a tenth of its length plus 2 ft. Use the result only with those least dimensions."
        )
    yield (
        "The normal limit is mean − K·sd, with K from the noncentral t distribution; the lognormal limit is the same "
        "on logarithms. The lognormal by moments (Eq. 4-8 and 4-9) is an approximation, which on real samples has run "
        "up to 16% above the lognormal limit."
    )
    yield (
        "The Weibull limit is Lawless's exact one. The point estimates of Eq. 4-11 carry no confidence: with 15 "
        "tests the two-parameter one is on the safe side only 41% of the time. The rank limit is the r-th smallest "
        "test, for the largest r with P(Binomial(n, p) ≥ r) at least the confidence."
    )
    yield (
        f"A fit is rejected where its Anderson-Darling p-value is under {REJECTED_BELOW}. The tests must represent "
        "the poles supplied."
    )


def _test_warnings(samples: list[Sample], inputs: StudyInputs) -> Iterator[Prose]:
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
    limits, unknown = sample.limits, Limit(None)
    if sample.error > shared.ERROR_RULE * (limits["normal"].strength or 0.0):
        yield (
            "The standard error is over 10% of the limit, which fails the manual's rule. The Sample table says how "
            "many tests would pass."
        )
    if sample.values is not None and np.abs(np.log(sample.values / np.median(sample.values))).max() > np.log(OUTLYING):
        yield f"A test is over {OUTLYING} times above or below the median. Check its value and its unit."
    if sample.values is not None and not any(limits[name].is_usable for name in shared.FAMILIES):
        yield "No distribution fits these tests. Look for an outlier or a mixture in the probability plot."
    if sample.values is not None and limits["nonparametric"].strength is None:
        yield (
            f"There are too few tests for the rank method, which {limits['nonparametric'].remark}. The limit rests on "
            "an assumed distribution."
        )
    if sample.count < FEW_TESTS and sample.values is not None:
        yield f"Fewer than {FEW_TESTS} tests cannot show which distribution is right."
    if (limits["lognormal-moments"].strength or 0.0) > 1.02 * (limits.get("lognormal", unknown).strength or np.inf):
        yield "The lognormal by moments (Eq. 4-8 and 4-9) is over 2% above the exact lognormal limit. Do not use it."
    if sample.choice == "lognormal-moments":
        yield (
            "The lognormal by moments has run up to 16% above the exact limit on real samples. Enter each test if "
            "you can."
        )
    if inputs.design_value and inputs.design_value < (sample.mean * (1 - 3 * sample.cov)):
        yield "The design value lies far below the tests, so the fraction under it depends heavily on the distribution."


def _default_report(inputs: StudyInputs) -> Report:
    style, cov, mean = shared.strength_format(inputs), inputs.default_cov, float(inputs.mean or 0)
    nominal = mean * (1 + float(special.ndtri(inputs.exclusion_limit)) * cov)
    sources = {
        "Material": inputs.cov_material,
        "Fabrication": inputs.cov_fabrication,
        "Model": inputs.cov_model,
        "Other": inputs.cov_other,
    }
    rows = [{"source": name, "cov": part, "share": (part / cov) ** 2} for name, part in sources.items()]
    headings = (
        Heading("source", "Source"),
        Heading("cov", "COV", PERCENT),
        Heading("share", "Share of the variance", WHOLE_PERCENT),
    )
    values = [
        Value("nominal_strength", "Nominal strength", nominal, style, "normal"),
        Value("mean", "Mean", mean, style),
        Value("cov", "COV", cov, PERCENT, "Eq. 4-13"),
    ]
    if inputs.design_value:
        below = float(special.ndtr((inputs.design_value / mean - 1) / cov))
        values.append(
            Value("design_exclusion_limit", "Under the design value", below, shared.SMALL_SHARE, "fraction of poles")
        )
    sample = from_summary("", 100, mean, cov, inputs)
    sample.limits, sample.choice = {"normal": Limit(nominal, fit=sample.limits["normal"].fit)}, "normal"
    return Report(
        summary=style.wording(
            nominal,
            f"On the default basis the nominal strength is {{}}, with {inputs.exclusion_limit * 100:.4g}% of poles "
            "weaker.",
        ),
        values=tuple(values),
        tables=(Table.from_rows("sources", "Sources of scatter", headings, rows),),
        charts=(shared.density_chart(sample, inputs, ""),),
        warnings=(
            "The default basis is for use until there are tests or a verified model. It carries no statistical "
            "confidence.",
        ),
        method=(
            "COV² is the sum of the squares of the four COVs (Eq. 4-13), and the nominal strength is mean·(1 + z·COV). "
            "The manual supports overall COVs of 0.20 for wood and 0.15 for steel and concrete, and gives none for "
            "FRP.",
            shared.SOURCE,
        ),
        supplies=(shared.supply_of(ALL_TESTS, mean, cov, inputs),),
        offers=tuple(shared.offers_of("", cov, inputs, "normal")),
    )


def _proof_report(inputs: StudyInputs) -> Report:
    tested, failed, fraction = inputs.tested or 0, inputs.failed, inputs.exclusion_limit
    bound = float(tolerance.proof_load_bound(tested, failed, inputs.confidence))
    assurance = float(special.betainc(failed + 1, tested - failed, fraction)) if tested > failed else 0.0
    levels = sorted({0.5, 0.75, 0.9, 0.95, 0.99, inputs.confidence})
    up = Heading("exclusion_limit_bound", "Most that are weaker", BOUND)
    bounds = [float(tolerance.proof_load_bound(tested, failed, level)) for level in levels]
    counts = np.unique(np.r_[np.rint(np.geomspace(failed + 1, 30 * tested, 50)), tested])
    curve = Table.of(
        "curve",
        "Bound",
        [
            (Heading("tested", "Poles tested", COUNT), counts),
            (up, tolerance.proof_load_bound(counts, failed, inputs.confidence)),
        ],
    )
    here = int(np.searchsorted(counts, tested))
    series = (
        Series(f"With {failed:,} failed", curve, "tested", up.key),
        Series("These tests", curve, "tested", up.key, range(here, here + 1), "points", 1),
    )
    return Report(
        summary=(
            f"With {failed:,} of {tested:,} failed, at most {BOUND.text(bound)} of poles are weaker than the proof "
            f"load, at {inputs.confidence * 100:g}% confidence."
        ),
        values=(
            Value(
                "exclusion_limit_bound",
                "Exclusion limit, at most",
                bound,
                BOUND,
                f"at {inputs.confidence * 100:g}% confidence",
            ),
            Value("confidence_in_limit", f"Confidence that it is under {fraction * 100:.4g}%", assurance, PERCENT),
        ),
        tables=(Table.of("bounds", "Bounds", [(Heading("confidence", "Confidence", PERCENT), levels), (up, bounds)]),),
        charts=(
            Chart(
                "Bound by poles tested", Axis("Poles tested", COUNT, log=True), Axis(up.label, BOUND, log=True), series
            ),
        ),
        warnings=("Proof loading says nothing of the mean or the COV, and may damage poles that pass.",),
        method=("The bound is Clopper and Pearson's exact one-sided bound on a binomial fraction.", shared.SOURCE),
    )
