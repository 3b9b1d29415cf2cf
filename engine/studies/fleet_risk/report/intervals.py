"""Sets the owner's cycle of inspections beside others."""

from __future__ import annotations

from collections.abc import Iterator

from engine.forms.costs import money
from engine.models.risk.report import years_in_words
from engine.reporting.formats import COUNT, Format
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.report.naming import EXPECTED
from engine.studies.fleet_risk.report.plan import cost_basis
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.intervals import Option

YEARS = Format("decimals", 0, suffix="years")
CREDITED = "and the net cost credits the life then left in new poles"


def _lacking(inputs: StudyInputs, results: Results) -> list[str]:
    is_unpriced = results.consequence is None and inputs.failure_cost is None
    return ["Consequence"] * is_unpriced + ["Replacing a pole"] * (not inputs.replacement_cost)


def cheapest(inputs: StudyInputs, results: Results) -> Option | None:
    """None unless a pole and a break both have a price."""
    if results.intervals is None or _lacking(inputs, results):
        return None
    return min(results.intervals.options, key=lambda option: option.net_cost)


def _every(option: Option) -> str:
    return "every year" if option.interval == 1 else f"every {option.interval} years"


def _finding(inputs: StudyInputs, results: Results, own: Option, cycles: tuple[Option, ...]) -> str:
    if (best := cheapest(inputs, results)) is None:
        return f"Enter {' and '.join(_lacking(inputs, results))} to find the cheapest."
    less = f"{money(inputs.currency, 3).text(own.net_cost - best.net_cost)} less than yours"
    if best is own:
        finding = f"Your cycle, {_every(own)}, is the cheapest."
    elif best.interval:
        finding = f"Inspecting {_every(best)} is the cheapest, at {less}."
    else:
        runner_up = min(cycles, key=lambda option: option.net_cost)
        finding = (
            f"No inspections at all is the cheapest, at {less}, but it lets more poles break, and the code may require "
            f"them. The cheapest cycle is {_every(runner_up)}."
        )
    if best is cycles[0] and best.interval != 1:
        finding += " No shorter cycle was tried: enter one to compare it."
    return finding + " The inspections themselves are free until you enter Inspecting a pole." * (
        inputs.inspection_cost is None
    )


def table(inputs: StudyInputs, results: Results) -> Table:
    """Without inspections it is empty."""
    rows, note, best, estimate = [], "", cheapest(inputs, results), money(inputs.currency, 3)
    if found := results.intervals:
        own, is_priced = found.options[found.own], bool(inputs.replacement_cost)
        for option in found.options:
            remarks = ["no inspections"] * (not option.interval) + ["yours"] * (option is own)
            rows.append(
                {
                    "interval": option.interval,
                    "first": option.first,
                    "total_cost": option.cost if is_priced else None,
                    "failures": option.failures,
                    "replacements": option.replacements,
                    "credit": option.credit if is_priced else None,
                    "net_cost": option.net_cost if is_priced else None,
                    "remark": ", ".join(remarks + ["cheapest"] * (option is best)).capitalize() or None,
                }
            )
        note = f"{_finding(inputs, results, own, found.options[1:])} Each is with no planned replacements."
        note += f" {cost_basis(inputs, results, CREDITED)}" * is_priced
        if found.sampled:
            note += f" They come from a sample of {found.sampled:,} rows, weighted toward the riskiest."
    headings = (
        Heading("interval", "Every", YEARS),
        Heading("first", "Next in", YEARS),
        Heading("net_cost", "Net cost", estimate),
        Heading("failures", "Expected breaks", EXPECTED),
        Heading("remark", "Remark"),
        Heading("replacements", "Replaced by inspections", EXPECTED),
        Heading("total_cost", "Cost in all", estimate),
        Heading("credit", "Credit for life left", estimate),
    )
    return Table.from_rows("intervals", "Inspection intervals", headings, rows, note=note)


def charts(inputs: StudyInputs, results: Results, cycles: Table) -> Iterator[Chart]:
    if (found := results.intervals) is None or len(found.options) < 3:
        return
    period, best, columns = years_in_words(inputs.years), cheapest(inputs, results), cycles.columns
    ends = [{key: part[0] for key, part in columns.items()} | {"interval": columns["interval"][at]} for at in (1, -1)]
    headings = [heading for heading in cycles.headings if heading.key in ("interval", "net_cost", "failures")]
    idle = Table.from_rows("no_inspections", "No inspections", headings, ends)
    marks = [("Yours", found.own, 1, 1.8)]
    if best and best.interval:
        marks.append(("Cheapest", found.options.index(best), 2, 1.2))
    variants = [("failures", "Breaks", Axis(f"Expected breaks in {period}", EXPECTED, lowest=0))]
    if inputs.replacement_cost:
        variants.insert(0, ("net_cost", "Cost", Axis(f"Net cost, {period}", money(inputs.currency, 3))))
    for key, variant, up in variants:
        series = (
            Series("No inspections", idle, "interval", key, style="dashed", colour=None),
            Series("Inspected", cycles, "interval", key, rows=range(1, len(cycles)), style="marked"),
            *(
                Series(label, cycles, "interval", key, range(at, at + 1), style="points", colour=colour, size=size)
                for label, at, colour, size in marks
            ),
        )
        across = Axis("Years between inspections", COUNT)
        yield Chart("Inspections", x=across, y=up, series=series, variant=variant, note=cycles.note)


def method(results: Results) -> Iterator[str]:
    if found := results.intervals:
        yield (
            "Each other cycle finds the same share as yours, and starts when yours does or after one interval, "
            "whichever is sooner; with Next in empty, after one interval. Its net cost credits what is left at the end "
            "of what it bought, in a straight line: each pole set after a break or an inspection over its mean age at "
            "rejection, and the last inspection over its interval. The risk left in rotten poles is not charged, so "
            "where the costs are close, inspecting is the better choice. The plan and Policies take no such credit."
            + " The sample is scaled to agree with the whole fleet under your cycle."
            * bool(found.sampled)
        )
