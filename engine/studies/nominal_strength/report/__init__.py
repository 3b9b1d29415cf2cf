"""Words the results of `nominal-strength`. Tests and simulation, which have most to say, have their own modules."""

from __future__ import annotations

import numpy as np

from engine.basics.stepping import Stage
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import PERCENT, WHOLE_PERCENT
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value, Verdict
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.inputs.layouts import ALL_TESTS
from engine.studies.nominal_strength.report import sample as shared
from engine.studies.nominal_strength.report.simulation import percentile_chart, simulation_report
from engine.studies.nominal_strength.report.tests import tests_report
from engine.studies.nominal_strength.solve import Defaulted, Proved, Results
from engine.studies.nominal_strength.solve.simulation import Convergence, Simulated

BOUND = Format("percent", 2)


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    if not isinstance(so_far := stage.so_far, Convergence):
        return Progress(stage.fraction, stage.message)
    chart = percentile_chart(so_far.history, inputs.exclusion_limit)
    return Progress(stage.fraction, stage.message or f"{so_far.count:,} poles", chart)


def report(inputs: StudyInputs, results: Results) -> Report:
    if isinstance(results, Simulated):
        return simulation_report(results, inputs)
    if isinstance(results, Defaulted):
        return _default_report(results, inputs)
    return _proof_report(results, inputs) if isinstance(results, Proved) else tests_report(results, inputs)


def _default_report(found: Defaulted, inputs: StudyInputs) -> Report:
    sample, covs = found.sample, found.basis.covs
    columns = [
        (Heading("source", "Source"), ("Material", "Fabrication", "Model", "Other")),
        (Heading("cov", "COV", PERCENT), covs),
        (Heading("share", "Share of the variance", WHOLE_PERCENT), tuple((part / sample.cov) ** 2 for part in covs)),
    ]
    style = shared.strength_format(inputs)
    sentence = (
        "Design with a nominal strength of {}, before your code's strength factor. If the mean and COVs that you "
        f"assumed are right, {shared.stronger(inputs)} of poles are at least that strong."
    )
    return Report(
        verdict=shared.verdict_on({"": sample.nominal}, inputs, style),
        summary=style.wording(sample.nominal, sentence),
        values=(*shared.headlines(sample, inputs, of_mean="as entered"), *shared.under_design(sample, inputs)),
        tables=(Table.of("sources", "Sources of scatter", columns),),
        charts=(shared.density_chart(sample, found.plots, inputs, sample.nominal),),
        warnings=(),
        method=(
            "The default basis is for use until there are tests or a verified model. It states no confidence.",
            "COV² is the sum of the squares of the four COVs (Eq. 4-13), and the nominal strength is mean·(1 + z·COV). "
            "ASCE Manual 111 supports overall COVs of 0.20 for wood and 0.15 for steel and concrete, and gives none "
            "for FRP.",
            shared.SOURCE,
        ),
        supplies=(shared.supply_of(ALL_TESTS, sample, inputs),),
        offers=tuple(shared.offers_of("", sample.cov, inputs, distribution="normal")),
    )


def _proof_report(found: Proved, inputs: StudyInputs) -> Report:
    tested, failed = found.basis.tested, found.basis.failed
    confidence, limit = f"at {inputs.confidence * 100:g}% confidence", f"{inputs.exclusion_limit * 100:.4g}%"
    up, (levels, bounds) = Heading("exclusion_limit_bound", "Most that are weaker", BOUND), found.by_confidence
    curve = Table.of("curve", "Bound", [(Heading("tested", "Poles tested", COUNT), found.counts), (up, found.by_count)])
    here = int(np.searchsorted(found.counts, tested))
    series = (
        Series(f"With {failed:,} failed", curve, x="tested", y=up.key),
        Series("These tests", curve, x="tested", y=up.key, rows=range(here, here + 1), style="points", colour=1),
    )
    across = Axis("Poles tested", COUNT, log=True)
    passes = found.bound <= inputs.exclusion_limit
    outcome = "Passes: the proof load is shown" if passes else "Fails: these tests do not show the proof load"
    advice = "" if passes else " Test more poles, or use a lower load."
    return Report(
        verdict=Verdict(passes, f"{outcome} to meet the {limit} exclusion limit"),
        summary=(
            f"With {failed:,} of {tested:,} broken, up to {BOUND.text(found.bound)} of all poles may be weaker than "
            f"the proof load, {confidence}. The limit allows {limit}.{advice}"
        ),
        values=(
            Value("exclusion_limit_bound", "Weaker poles, at most", found.bound, format=BOUND, caption=confidence),
            Value("confidence_in_limit", "Confidence", found.assurance, PERCENT, f"that under {limit} are weaker"),
        ),
        tables=(Table.of("bounds", "Bounds", [(Heading("confidence", "Confidence", PERCENT), levels), (up, bounds)]),),
        charts=(Chart("Bound by poles tested", x=across, y=Axis(up.label, BOUND, log=True), series=series),),
        warnings=(),
        method=(
            "Proof loading says nothing of the mean or the COV, and may damage poles that pass.",
            "The bound is Clopper and Pearson's exact one-sided bound on a binomial fraction.",
            shared.SOURCE,
        ),
    )
