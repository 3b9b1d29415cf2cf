"""Studies side by side: the inputs that differ, the answers and the curves."""

import copy
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from engine.basics.errors import UserError
from engine.basics.stepping import finish
from engine.exports.writers import write_excel
from engine.inputs.records import load_tables
from engine.inputs.validation import validate
from engine.project.batch import Surroundings, attempt_study
from engine.project.comparison import MOST_STUDIES, compare
from engine.project.comparison.differences import differing_inputs
from engine.project.comparison.matching import line_up
from engine.project.examples import worked_example
from engine.project.file import StudyEntry, TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.formats import Format
from engine.reporting.measures import PERCENT, SHOWN_FORCE, SHOWN_LENGTH, SHOWN_TEMPERATURE
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value, Verdict
from engine.studies import KINDS, find_kind

FOOT = 0.3048


def example(kind):
    return copy.deepcopy(dict(worked_example(find_kind(kind)).inputs))


def run(kind, name, others=(), **changes):
    return finish(attempt_study(StudyEntry(kind, name, example(kind) | changes), Surroundings(studies=others)))


def shown(outcome, key):
    """Label -> the cells as the screen shows them."""
    for table in outcome.report.tables:
        if table.key == key:
            rows = [
                [heading.format_at(row).text(table.columns[heading.key][row]) for heading in table.headings]
                for row in range(len(table))
            ]
            return {row[0]: row[1:] for row in rows}
    return {}


def differences(kind, first, second, system="us"):
    return shown(compare([run(kind, "A", **first), run(kind, "B", **second)], system), "differences")


def made(name, *values, charts=(), warnings=(), **options):
    report = Report(f"About {name}.", values, (), tuple(charts), tuple(warnings), (), **options)
    return Outcome(name, "sag-tension", "Sag and tension", report=report)


def series(label, up, across=(0, 1, 2), **options):
    columns = {"x": across, "y": up, "low": np.subtract(up, 1), "high": np.add(up, 1)}
    return Series(
        label, Table.of("t", "T", [(Heading(key, key), own) for key, own in columns.items()]), "x", "y", **options
    )


def chart(*curves, up=SHOWN_LENGTH, **options):
    return Chart("Picture", Axis("Year"), Axis("Size", up), curves, **options)


def overlaid(*charts):
    return compare([made(name, charts=[own]) for name, own in zip("ABCDEF", charts, strict=False)], "us").report


def test_one_value_typed_in_two_units_is_no_difference():
    result = compare([run("sag-tension", "A", span="700 ft"), run("sag-tension", "B", span="213.36 m")], "us")
    assert shown(result, "differences") == {}
    assert result.report.summary.startswith("The inputs are the same. The main figures are the same.")
    assert result.inputs is None


@pytest.mark.parametrize(("system", "unit", "cells"), [("us", "ft", ["700", "900"]), ("si", "m", ["213.36", "274.32"])])
def test_an_input_that_differs_has_its_label_and_unit(system, unit, cells):
    ((label, found),) = differences("sag-tension", {}, {"span": "900 ft"}, system).items()
    assert label.lower().endswith(f"span ({unit})")
    assert found == cells


def test_a_small_difference_gets_the_digits_that_show_it():
    assert list(differences("sag-tension", {}, {"span": "700.0001 ft"}).values()) == [["700", "700.0001"]]


def test_a_cell_of_a_row_is_named_and_an_inserted_row_shifts_nothing():
    weathers = example("sag-tension")["weathers"]
    weathers[-1]["temperature"] = "167 degF"
    weathers.insert(1, {"name": "Mild", "temperature": "50 degF"})
    found = differences("sag-tension", {}, {"weathers": weathers})
    assert {label.split(", ", 1)[1]: cells for label, cells in found.items()} == {
        "Hot, Temperature (°F)": ["212", "167"],
        "Mild": ["Not included", "Included"],
    }


def test_rows_in_another_order_are_a_difference():
    found = differences("sag-tension", {}, {"weathers": example("sag-tension")["weathers"][::-1]})
    assert list(found.values()) == [["6 rows", "6 rows, in another order"]]


def test_an_input_inside_a_nested_model_and_a_list_of_numbers():
    reference = example("factor-calibration")["reference"] | {"strength_factor": 0.65}
    found = differences(
        "factor-calibration", {"strength_covs": [0.1]}, {"reference": reference, "strength_covs": [0.1, 0.2]}
    )
    assert sorted(found.values()) == [["0.1", "0.1; 0.2"], ["0.85", "0.65"]]


def test_a_long_table_gives_a_count_of_rows():
    def tests(*psi):
        return {"strengths": [{"strength": f"{value} psi"} for value in psi]}

    first = range(6000, 9000, 100)
    changed = tests(5000, *first[:10], 7777, 7778, *first[12:])
    assert list(differences("nominal-strength", tests(*first), changed).values()) == [
        ["30 rows", "31 rows, 3 changed, added or removed"]
    ]
    in_si = {"strengths": [{"strength": f"{value * 0.45359237 * 9.80665 / 0.0254**2 / 1e6!r} MPa"} for value in first]}
    assert differences("nominal-strength", tests(*first), in_si) == {}


def test_a_link_is_the_difference_and_the_values_that_it_brings_are_listed():
    record = example("hazard-fit")["record"]
    stations = [
        StudyEntry("hazard-fit", name, example("hazard-fit") | {"record": rows})
        for name, rows in (("Whole", record), ("Early", record[:30]))
    ]
    quick = {"years": 1, "simulate": False, "failure_cost": None, "replacement_cost": None, "wind_direction": "square"}
    result = compare([run("pole-risk", own.name, stations, wind_from=own.name, **quick) for own in stations], "us")
    link, *brought = shown(result, "differences").values()
    assert link == ["Whole", "Early"]
    assert brought
    assert "(Whole against Early), and in the inputs that go with it." in result.report.summary


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.key)
def test_every_kind_finds_no_difference_from_a_copy(kind):
    first, second = (
        validate(kind.inputs, finish(load_tables(kind.inputs, example(kind.key), None)).inputs) for _ in range(2)
    )
    assert list(differing_inputs([first, second], "us")) == []


def test_a_renamed_item_meets_its_original():
    assert line_up([["a", "b", "c"], ["c", "x", "a", "y"]]) == [[0, 2], [1, 1], [2, 0], [None, 3]]


def test_each_figure_keeps_its_digits_and_has_its_change():
    def study(name, sag, hot, used, chance):
        return made(
            name,
            Value("", "Sag", sag * FOOT, SHOWN_LENGTH),
            Value("", "Hottest", SHOWN_TEMPERATURE.measure.unit("us").to_si(hot), SHOWN_TEMPERATURE),
            Value("", "Used", used, PERCENT),
            Value("", "Chance", chance, Format("scientific", 3), headline=False),
            Value("span", "Span in SI, for JSON", 213.36, headline=False),
        )

    result = compare([study("A", 10, 100, 0.5, 1.24e-3), study("B", 12.5, 118, 0.5, 3e-4)], "us")
    assert shown(result, "answers") == {
        "Sag (ft)": ["10.00", "12.50", "2.50"],
        "Hottest (°F)": ["100", "118", "18"],
        "Used": ["50.0%", "50.0%", "Same"],
        "Chance": ["1.24e-3", "3.00e-4", "-9.4e-4"],
    }
    assert 'Sag: 10.00 ft in "A" and 12.50 ft in "B".' in result.report.summary


def test_unlike_figures_never_share_a_row():
    first = made("A", Value("n", "In 20 years", 5.0), Value("", "Load", FOOT, SHOWN_LENGTH), Value("", "Age", 9.0))
    second = made("B", Value("n", "In 30 years", 8.0), Value("", "Load", 0.0, SHOWN_FORCE), Value("", "Age", "Never"))
    assert shown(compare([first, second], "us"), "answers") == {
        "In 20 years": ["5", "–", "–"],
        "Load (ft)": ["1.00", "–", "–"],
        "Age": ["9", "Never", "–"],
        "In 30 years": ["–", "8", "–"],
        "Load (lbf)": ["–", "0", "–"],
    }


def test_many_studies_give_a_range_and_a_table_of_changes():
    result = compare(
        [made(name, Value("", "Life", life)) for name, life in zip("ABCD", (5, 9, 2, 6), strict=True)], "us"
    )
    assert 'Life: from 2 in "C" to 9 in "B".' in result.report.summary
    assert shown(result, "changes") == {"Life": ["4", "-3", "1"]}


def test_verdicts_warnings_notices_and_failures_are_carried_and_named():
    first = made("A", warnings=["Shared.", "Own."], verdict=Verdict(True, "Passes"))
    second = replace(
        made("B", warnings=["Shared."], converged=False, verdict=Verdict(False, "Fails at 112%")),
        example_notice="Example.",
    )
    result = compare([Outcome("C", "sag-tension", error="Span: Enter a value."), first, second], "us")
    assert result.report.warnings == (
        '"C" could not run, and is left out. Span: Enter a value.',
        '"B" did not converge: do not rely on its figures.',
        'In "A": Own.',
        "In both studies: Shared.",
    )
    assert not result.report.converged
    assert result.example_notice == 'In "B": Example.'
    assert shown(result, "answers")["Verdict"][:2] == ["Passes", "Fails"]
    assert result.report.tables[-1].note == 'In "A": Passes. In "B": Fails at 112%.'
    for words in ('"B" did not converge', '"B" fails its check. "A" passes.', '"C" could not run'):
        assert words in result.report.summary


def test_what_cannot_be_compared_says_why():
    result = compare([made("A"), Outcome("B", "sag-tension", error="Span: Enter a value.")], "us")
    assert result.report is None
    assert '"B" could not run, and is left out. Span: Enter a value.' in result.error
    with pytest.raises(UserError, match="different kinds"):
        compare([made("A"), replace(made("B"), kind="pole-risk")], "us")
    with pytest.raises(UserError, match="At most 12"):
        compare([made("A")] * (MOST_STUDIES + 1), "us")


def test_each_study_has_one_colour_and_a_shared_reference_line_is_drawn_once():
    def own(up, target):
        return chart(
            series("Pole", up, colour=4), series("Target", (target, target), (0, up[-1]), colour=None, style="dashed")
        )

    (same,) = overlaid(own((1, 2, 4), 3), own((2, 3, 7), 3)).charts
    assert [(line.label, line.colour, *line.numbers("y")) for line in same.series] == [
        ("A", 0, 1, 2, 4),
        ("B", 1, 2, 3, 7),
        ("Target", None, 3, 3),
    ]
    (apart,) = overlaid(own((1, 2, 4), 3), own((2, 3, 7), 2)).charts
    assert [(line.label, line.colour) for line in apart.series[2:]] == [("A: Target", 0), ("B: Target", 1)]


def test_unlike_quantities_and_maps_are_not_overlaid():
    curve = series("Pole", (1, 2, 4))
    for first, second in ((chart(curve), chart(curve, up=SHOWN_FORCE)), (chart(curve, aspect=1.0),) * 2):
        report = overlaid(first, second)
        assert report.charts == ()
        assert report.method[-1].endswith("own report: Picture.")


def test_crowded_charts_are_split_by_curve_and_lose_their_bands():
    def sites(scale, *names):
        return chart(*(series(name, (0, scale, ord(name)), colour=place) for place, name in enumerate(names)))

    charts = overlaid(sites(1, *"pqr"), sites(2, *"rqp")).charts
    assert [(own.variant, [line.numbers("y")[-1] for line in own.series]) for own in charts] == [
        (name, [ord(name)] * 2) for name in "pqr"
    ]
    (pair,) = overlaid(sites(1, *"pq"), sites(2, *"pq")).charts
    assert [(line.label, line.style) for line in pair.series[:2]] == [("A: p", "line"), ("A: q", "dashed")]
    banded = [chart(series("Fit", (0, scale, 9), band=("low", "high"))) for scale in range(4)]
    assert all(line.band for line in overlaid(*banded[:3]).charts[0].series)
    assert not any(line.band for line in overlaid(*banded).charts[0].series)


def test_the_workbook_holds_the_figures_as_numbers_with_their_digits(tmp_path):
    studies = [
        made(
            name,
            Value("", "Sag", sag * FOOT, SHOWN_LENGTH),
            Value("", "Used", sag / 20, PERCENT),
            charts=[chart(series("", (1, 2, sag)))],
        )
        for name, sag in (("=A", 10), ("B", 12.5))
    ]
    finish(write_excel(tmp_path / "book.xlsx", TitleBlock(), [compare(studies, "us"), *studies], "us"))
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    sheet = next(sheet for sheet in book if "Answers" in sheet.title)
    rows = {row[0].value: row[1:4] for row in sheet.iter_rows()}
    assert [(cell.value, cell.data_type) for cell in rows["Answer"][:1]] == [("=A", "s")]
    assert [(cell.value, cell.number_format) for cell in rows["Sag (ft)"]] == [
        (value, "#,##0.00") for value in (10, 12.5, 2.5)
    ]
    assert [(cell.value, cell.number_format) for cell in rows["Used"]] == [
        (value, "0.0%") for value in (0.5, 0.625, 0.125)
    ]


def test_odds_have_a_change_and_a_repeated_headline_is_shown_once():
    def study(name, odds, used):
        others = (Value("", "Used when new", used, PERCENT, headline=False), Value("", "Left", 0.5, PERCENT, "", False))
        return made(name, Value("", "Chance", odds), Value("", "Used", used, PERCENT), *others)

    studies = [study("A", "1 in 43,000", 0.37), study("B", "1 in 990,000", 0.25), study("C", "1 in 4,300", 0.6)]
    rows = shown(compare(studies, "us"), "answers")
    assert list(rows) == ["Chance", "Used", "Left"]
    assert rows["Chance"][2::2] == ["About 23× rarer", "About 10× likelier"]
