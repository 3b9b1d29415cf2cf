import statistics

import numpy as np
import pytest
import xlwt

from engine.basics.stepping import finish
from engine.fields.base import Text
from engine.fields.numbers import Number
from engine.studies.fleet_risk.inputs.framings import FLAT_FRAMINGS
from engine.studies.hazard_fit.inputs import LAYOUTS as HAZARDS
from engine.studies.nominal_strength.inputs.layouts import STRENGTHS
from engine.tables.layout import Choices, Column, Layout
from engine.tables.reader import read_table
from engine.tables.stored import embed, load_table
from engine.tables.text_source import TextSource
from tests.engine.tables.reading import read, refusal
from tests.engine.tables.test_workbooks import xls

TESTS = [10450, 5390, 8660, 7120, 9340, 6580, 7930, 6190, 7250, 11860, 8450, 7810]
MEAN, DEVIATION = round(statistics.mean(TESTS)), round(statistics.stdev(TESTS))
NAMED = "Specimen,Strength,Remark\n" + "".join(f"P{number},{value},\n" for number, value in enumerate(TESTS))
BARE = "Strength\n" + "".join(f"{value}\n" for value in TESTS)


def table_of(text, layout=STRENGTHS):
    return finish(read_table(TextSource.from_text("a", text), layout, Choices()))


def strengths(text):
    return list(table_of(text).columns["strength"])


LABELS = [
    "Mean",
    "AVG.",
    "Std. Dev.",
    "St.Dev",
    "Standard deviation (psi)",
    "C.O.V. (%)",
    "Coeff. of variation",
    "Min:",
    "Highest on record",
    "Median",
    "No. of tests",
    "Average strength",
    "5th percentile",
    "Mean 2001-2024",
]


@pytest.mark.parametrize("label", LABELS)
@pytest.mark.parametrize("row", ["{},777,", ",777,{}", "{},,"])
def test_a_plain_label_is_enough_in_any_column(label, row):
    table = table_of(NAMED + row.format(label) + "\n")
    assert (list(table.columns["strength"]), table.notes[0][:19]) == (TESTS, "Row 14 was left out")


@pytest.mark.parametrize(
    "text",
    [
        NAMED + f"n,12,\nSD,{DEVIATION},\nCV,21.5%,\nHigh,11860,\nLow,5390,\n",
        NAMED + f",{MEAN},\n",
        NAMED + f"Snitt,{MEAN},\n",
        NAMED + f"\n,{MEAN},\n,{DEVIATION},\n,5390,\n,11860,\n",
        BARE + f"{MEAN}\n{DEVIATION}\n",
        BARE + f"5390\n11860\n{statistics.mean(TESTS)}\n{DEVIATION / MEAN:.3f}\n12\n",
        BARE + f"{statistics.mean(TESTS):.2f}\n",
        BARE + f"Mean\n{MEAN}\n",
        BARE + f"Mean: {MEAN}\nSD = {DEVIATION}\n",
    ],
)
def test_short_labels_and_none_are_known_by_value(text):
    assert strengths(text) == TESTS


@pytest.mark.parametrize("labels", [("{},Mean", "{},SD"), ("{} average,", ",Std dev"), ("{},", "{},"), (",", ",")])
def test_summaries_between_groups(labels):
    lines = ["Batch,Specimen,Strength"]
    for name, values in (("Oak", TESTS[:6]), ("Elm", TESTS[6:])):
        lines += [f"{name},P{value},{value}" for value in values]
        figures = statistics.mean(values), statistics.stdev(values)
        lines += [f"{label.format(name)},{figure:.1f}" for label, figure in zip(labels, figures, strict=True)]
    assert strengths("\n".join(lines)) == TESTS


@pytest.mark.parametrize(
    ("text", "extra"),
    [
        (NAMED + f"P12,{MEAN},\n", [MEAN]),
        (NAMED + "P12,11860,highest\n", [11860]),
        (NAMED + "P12,12,N\n", [12]),
        (NAMED + "Mean Creek,7000,\n", [7000]),
        (NAMED + "SD,7000,\n", [7000]),
        (BARE + "11860\n", [11860]),
        ("Strength,,,\n" + BARE[9:].replace("8660", f"8660,,Mean,{MEAN}"), []),
    ],
)
def test_a_record_that_looks_like_a_summary_is_kept(text, extra):
    assert strengths(text) == TESTS + extra


def test_four_records_are_too_few_to_tell_a_mean_and_a_deviation_from_two_more():
    assert len(strengths("Strength\n37.1\n17\n24\n42.7\n10.2\n30.2\n")) == 6


def test_a_doubt_is_said_once_and_embedding_drops_nothing():
    table = table_of(BARE + "11860\n")
    assert "Row 14 was kept as a record, though it equals the maximum" in table.notes[0]
    for first in (table, table_of(NAMED + f"P12,{MEAN},\nP13,{DEVIATION},\n")):
        again = finish(load_table(finish(embed(first)), STRENGTHS, None))
        assert (again.as_rows(), again.notes) == (first.as_rows(), first.notes)


def test_stations_and_weathers_may_have_such_names():
    rows = "".join(f"{name},{50 + year % 3}\n" for year in range(6) for name in ("Max", "Total", "N"))
    assert len(table_of("Station,Gust (mph)\n" + rows + "Max,52\n", HAZARDS["wind"])) == 19
    weathers = Layout("Weathers", {"name": Column(Text("Name", "")), "degrees": Column(Number("Degrees", ""))})
    assert len(table_of("Name,Degrees\nIce,0\nHot,120\nAverage,55\nMinimum,0\nMaximum,120\n", weathers)) == 5


def test_a_common_word_in_another_column_is_no_label():
    text = "Gust (mph),Direction,Place\n" + "".join(f"{50 + row % 37},N,Median\n" for row in range(30_000))
    table = table_of(text + ",,\n", HAZARDS["wind"])
    assert (len(table), len(table.notes)) == (30_000, 2)


def test_a_formula_marks_its_row_whatever_the_label(tmp_path):
    rows = [["Specimen", "Strength"], *([f"P{value}", value] for value in TESTS), ["P1", xlwt.Formula("STDEV(B2:B13)")]]
    assert list(read(xls(tmp_path, rows), layout=STRENGTHS).columns["strength"]) == TESTS


def test_summaries_that_would_pass_as_a_flag_a_date_or_a_year(tmp_path):
    assert len(read(tmp_path, "id,age,failed\n1,20,1\n2,50,0\nMax,50,1\nMin,20,0\n", "lifetimes")) == 2
    assert len(read(tmp_path, "id,installed,removed\n1,1960,1990\n2,1970,\nMin,1960,1990\n", "inventory")) == 2
    years = "".join(f"{2001 + place},{value / 100}\n" for place, value in enumerate(TESTS))
    assert len(table_of(f"Year,Gust (mph)\n{years}2001-2012,118.6\n", HAZARDS["wind"])) == 12


def test_a_footnote_is_no_framing():
    text = "Framing,Conductor,Below top (ft)\nSingle,Raven ACSR,0\n* As built\nSource: standards\n"
    assert len(table_of(text, FLAT_FRAMINGS)) == 1


def test_a_table_of_nothing_but_summaries_is_refused(tmp_path):
    assert "no records" in refusal(tmp_path, "Specimen,Strength\nMean,5\nStd dev,2\n", STRENGTHS)


def false_alarms(trials):
    """How many random rounded samples with no IDs lose a row, and how many get a note."""
    generator, lost, noted = np.random.default_rng(13), 0, 0
    for _ in range(trials):
        size, (centre, step) = (
            generator.integers(5, 60),
            [(60, 1), (8000, 10), (25, 0.1), (4, 1)][generator.integers(4)],
        )
        values = np.maximum(np.rint(generator.lognormal(np.log(centre), generator.uniform(0.05, 0.6), size) / step), 1)
        values = np.sort(values) if generator.random() < 0.2 else values
        table = table_of("Strength\n" + "".join(f"{value * step:g}\n" for value in values))
        lost, noted = lost + (len(table) < size), noted + bool(table.notes)
    return lost, noted


def test_random_samples_lose_no_row_and_seldom_get_a_note():
    lost, noted = false_alarms(150)
    assert (lost, noted < 15) == (0, True)
