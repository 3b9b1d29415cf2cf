"""What the values in cells stand for, in every form that a table can take."""

import csv
import io
from dataclasses import replace
from datetime import UTC, date, datetime, time

import numpy as np
import openpyxl
import pytest

from engine.basics.errors import FieldError
from engine.basics.stepping import finish
from engine.basics.units import Measure
from engine.fields.base import Choice, Date, Flag, Text
from engine.fields.numbers import Number, NumberList, Quantity
from engine.studies.hazard_fit.inputs import LAYOUTS as RECORDS
from engine.studies.nominal_strength.inputs.layouts import STRENGTHS, WOOD_TESTS
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.tables.layout import Column, Layout, Question
from engine.tables.stored import embed, load_table

MPH, POUND, GRAVITY = 0.44704, 4.4482216152605, 9.80665
NAME = {"name": Column(Text("Name", ""))}
SHARES = Layout("Shares", NAME | {"share": Column(Number("Share", "", fraction=True, at_least=0, at_most=1))})
COVS = Layout("COVs", NAME | {"cov": Column(Number("COV", "", fraction=True, at_least=0, below=1))})
POLES = Layout("Poles", NAME | {"inspected": Column(Date("Inspected", ""), may_be_blank=True)}, keeps_bad_rows=True)
FILES = ("csv", "xlsx")
every_file, every_form = pytest.mark.parametrize("form", FILES), pytest.mark.parametrize("form", [*FILES, "listed"])


@pytest.fixture
def load(tmp_path):
    def reading(form, layout, headings, rows, **answers):
        """Also holds that embedding and reopening changes nothing."""
        stored = {"file": f"table.{form}", **answers}
        if form == "listed":
            stored = [dict(zip(headings, row, strict=True)) for row in rows]
        elif form == "csv":
            csv.writer(text := io.StringIO()).writerows([headings, *rows])
            (tmp_path / stored["file"]).write_bytes(text.getvalue().encode())
        else:
            book = openpyxl.Workbook()
            for row in (headings, *rows):
                book.active.append(list(row))
            book.save(tmp_path / stored["file"])
        table = finish(load_table(stored, layout, tmp_path))
        again = finish(load_table(finish(embed(table)), layout, None))
        assert again.as_rows() == table.as_rows()
        assert [note for note in again.notes if "left out" in note] == [
            note for note in table.notes if "left out" in note
        ]
        return table

    return reading


def named(cells):
    return [(f"P{place}", cell) for place, cell in enumerate(cells)]


def said(table):
    return " ".join(table.notes)


@every_file
@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("share", ["85%", "100 %", "7 pct"], ""),
        ("Share (%)", ["85%", 100, 7], ""),
        ("SHARE_PCT", [85, 100, 7], ""),
        ("Share (percent)", [85, 100, 7], ""),
        ("Share (%)", [0.85, 1, 0.07], "holds fractions"),
        ("Share %", [0.85, "100%", 0.07], "holds fractions"),
        ("share", [85, 100, 7], "read as percentages"),
        ("share", [0.85, "100%", 0.07], ""),
    ],
)
def test_a_percentage_is_read_once(load, form, heading, cells, words):
    table = load(form, SHARES, ["name", heading], named(cells))
    assert table.numbers("share") == pytest.approx([0.85, 1, 0.07])
    assert words in said(table) if words else "percentages" not in said(table)


def test_listed_fractions_may_run_to_100(load):
    table = load("listed", SHARES, ["name", "share"], named([85, "100", "7%"]))
    assert table.numbers("share") == pytest.approx([0.85, 1, 0.07])
    with pytest.raises(FieldError, match="for 85%, type"):
        load("listed", SHARES, ["name", "share"], named([85, 0.5]))


@every_file
@pytest.mark.parametrize("heading", ["share", "Share (%)"])
def test_mixed_scales_get_a_question(load, form, heading):
    table = (form, SHARES, ["name", heading], named([85, 0.5]))
    with pytest.raises(Question, match="share_scale"):
        load(*table)
    assert load(*table, share_scale="percent").numbers("share") == pytest.approx([0.85, 0.005])
    assert load(*table, share_scale="each").numbers("share") == pytest.approx([0.85, 0.5])
    with pytest.raises(FieldError, match="Row 2"):
        load(*table, share_scale="fraction")


def test_a_small_percentage_and_a_large_fraction_are_not_guessed(load):
    with pytest.raises(Question, match=r"0\.5% or 50%"):
        load("csv", COVS, ["name", "COV (%)"], named([0.5, 0.2]))
    assert load("csv", COVS, ["name", "COV (%)"], named([1, 5])).numbers("cov") == pytest.approx([0.01, 0.05])
    with pytest.raises(FieldError, match=r"not 1\.05"):
        load("csv", SHARES, ["name", "share"], named([1.05, 0.9]))


@every_form
@pytest.mark.parametrize("cell", ["", "N/A", "M", "—", "missing", 0, -99, -9999, 999.9, 9999, 99.9])
def test_a_missing_year_is_left_out_by_name(load, form, cell):
    cells = [60, cell, 55, 62]
    if form == "listed":
        cells = [cell if isinstance(cell, str) else f"{cell} mph" for cell in cells]
    heading = "value" if form == "listed" else "Gust (mph)"
    table = load(form, RECORDS["wind"], ["year", heading], list(zip(range(2001, 2005), cells, strict=True)))
    assert table.numbers("value") == pytest.approx(np.array([60, 55, 62]) * MPH)
    assert "left out as a missing year (2002)" in said(table)


def test_hurricanes_and_years_with_no_ice_are_real(load):
    assert len(load("csv", RECORDS["wind"], ["Gust (mph)"], [[50], [99], [55]])) == 3
    assert len(load("csv", RECORDS["wind"], ["Gust (km/h)"], [[80], [99.9], [95]])) == 3
    assert len(load("csv", RECORDS["wind"], ["Gust (m/s)"], [[25], [99], [30]])) == 2
    ice = load("csv", RECORDS["ice"], ["Ice (mm)"], [[5], [0], ["none"], ["T"], [999], ["M"]])
    assert ice.numbers("value") == pytest.approx([0.005, 0, 0, 0])


def test_empty_rows_are_no_years_and_slips_are_still_refused(load):
    headings, rows = ["Station", "Year", "Gust (mph)"], [["A", 2001, 60], ["", "", ""], ["A", 2002, 55]]
    assert "left out" not in said(load("csv", RECORDS["wind"], headings, rows))
    for slip in (-60, "6O"):
        with pytest.raises(FieldError, match="Row 17"):
            load("csv", RECORDS["wind"], headings, [*rows, *[["A", 2003, ""]] * 12, ["A", 2004, slip], rows[0]])
    with pytest.raises(FieldError, match="No row is left"):
        load("csv", RECORDS["wind"], headings, [["A", 2001, 0]])


@every_form
@pytest.mark.parametrize("cell", [0, -99, 999, 9999, "n/a"])
def test_a_test_with_no_result_is_left_out(load, form, cell):
    table = load(form, STRENGTHS, ["strength"], [[7200], [cell], [8400], [6900]])
    assert table.numbers("strength").tolist() == [7200, 8400, 6900]
    assert "no result" in said(table)


def test_a_code_among_like_values_is_a_value(load):
    assert len(load("csv", STRENGTHS, ["MOR (psi)"], [[9999], [10400], [8900]])) == 3
    assert len(load("csv", LAYOUTS["lifetimes"], ["age", "failed"], [[999, 1], [800, 1], [0, 0], [99, 1]])) == 4


@every_form
def test_an_unknown_age_is_left_out(load, form):
    rows = [[30, "yes"], [999, "no"], [0, "yes"], [-1, "no"], [0, "no"], [99, "no"]]
    assert load(form, LAYOUTS["lifetimes"], ["age", "failed"], rows).numbers("age").tolist() == [30, 0, 0, 99]
    rows = [[0, "no"], [0, "yes"], *([age, "no"] for age in range(20, 40))]
    assert load(form, LAYOUTS["lifetimes"], ["age", "failed"], rows).numbers("age").min() == 20
    table = load(form, LAYOUTS["intervals"], ["age_from", "age_to"], [[0, 10], [20, 999], [30, 40]])
    assert table.as_rows()[1] == {"age_from": 20}


def inspections(load, form, ages, **answers):
    rows = [(age, 100 + place, 1) for place, age in enumerate(ages)]
    return load(form, LAYOUTS["inspections"], ["age", "inspected", "failed"], rows, **answers)


@every_form
def test_a_band_is_taken_at_its_middle(load, form):
    bands = {"<10": 5, "10-20": 15, "20 to 29": 24.5, "10–19 yrs": 14.5, "under 6 years": 3, "12-36 months": 2, 42: 42}
    bands |= {"20-Oct": 15, "Oct-19": 14.5, "2019-05-10": 7.5, "2020-10-01": 15}
    table = inspections(load, form, bands)
    assert table.numbers("age").tolist() == list(bands.values())
    assert "middle" in said(table)


def test_a_date_is_a_band_only_among_bands(load):
    assert inspections(load, "xlsx", [date(2024, 10, 20), "20-30"]).numbers("age").tolist() == [15, 25]
    assert inspections(load, "xlsx", [45585, "20-30"]).numbers("age").tolist() == [15, 25]
    for ages in ([date(2024, 10, 20), 25], ["30-20", "10-20"]):
        with pytest.raises(FieldError, match="Row 2"):
            inspections(load, "xlsx", ages)


@pytest.mark.parametrize("band", ["60+", ">60", "≥ 60 yrs", "60 and over", "Over 60"])
def test_an_open_band_gets_a_question(load, band):
    with pytest.raises(Question, match="open_band"):
        inspections(load, "csv", ["40-60", band])
    assert inspections(load, "csv", ["40-60", band], open_band="10").numbers("age").tolist() == [50, 70]
    assert inspections(load, "csv", ["40-60", band], open_band="leave-out").numbers("age").tolist() == [50]
    with pytest.raises(FieldError, match="typical age"):
        inspections(load, "listed", ["40-60", band])


def inventory(load, form, rows):
    return load(form, LAYOUTS["inventory"], ["installed", "removed"], rows)


@every_form
def test_a_placeholder_removal_is_still_standing(load, form):
    cells = ["9999-12-31", "12/31/9999", "31.12.9999 23:59:59", 9999, 99991231, 2958465, "2999-01-01", "0000-00-00", 0]
    cells += [date.max, time(0)] * (form == "xlsx")
    table = inventory(load, form, [(1980, "2001-02-03"), *((1980, cell) for cell in cells)])
    assert table.as_rows() == [{"installed": "1980", "removed": "2001-02-03"}] + [{"installed": "1980"}] * len(cells)
    assert "still standing" in said(table)


@every_form
@pytest.mark.parametrize(
    ("cell", "shown"), [("1899-12-30", "1899-12-30"), ("1/1/1900 0:00", "1900-01-01"), (0, "0"), ("1/0/1900", "0")]
)
def test_a_placeholder_installation_is_left_out_and_listed(load, form, cell, shown):
    table = inventory(load, form, [("1980-05-06", 2001), (cell, 2002), ("1900-03-05", 1950)])
    assert table.numbers("removed").tolist() == [2001, 1950]
    assert f"left out as undated: {shown} under Installed" in said(table)
    assert load(form, POLES, ["name", "inspected"], named([cell, 2020])).as_rows()[0] == {"name": "P0"}


@every_form
@pytest.mark.parametrize(
    "write",
    [
        lambda moment: moment.toordinal() - date(1899, 12, 30).toordinal() + 0.75,
        lambda moment: int(moment.timestamp()),
        lambda moment: int(moment.timestamp()) * 1000,
        *(
            lambda moment, style=style: moment.strftime(style)
            for style in (
                *("%Y-%m-%dT%H:%M:%S.000-05:00", "%Y/%m/%d %H:%M:%S+00", "%Y-%m-%d %H:%M UTC", "%Y-%m-%dZ"),
                *("%a %b %d %H:%M:%S EST %Y", "%a, %d %b %Y %H:%M:%S GMT", "%Y%m%dT%H%M%SZ", "%Y%m%d%H%M"),
                *("%a %b %d %Y %H:%M:%S GMT-0500 (Eastern Standard Time)", "%Y-%m-%d %I:%M %p -0800"),
            )
        ),
    ],
)
def test_a_counted_or_zoned_date_is_its_day(load, form, write):
    days = ["1921-07-04", "1955-03-14", "1970-02-01", "1998-12-31", "2020-02-29"]
    moments = [datetime.fromisoformat(f"{day} 22:30").replace(tzinfo=UTC) for day in days]
    table = load(form, POLES, ["name", "inspected"], named(map(write, moments)))
    assert [row["inspected"] for row in table.as_rows()] == days


@every_form
@pytest.mark.parametrize("slip", [19988, 2915, 30])
def test_a_slip_among_years_is_no_date(load, form, slip):
    with pytest.raises(FieldError, match="not a date"):
        inventory(load, form, [(1980, ""), (slip, ""), (1990, "")])


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("900 kg", "N", 900 * GRAVITY),
        ("900 Kgs.", "N", 900 * GRAVITY),
        ("90 daN", "N", 900),
        ("0.7 kg/m", "N/m", 0.7 * GRAVITY),
        ("700 kg per km", "N/m", 0.7 * GRAVITY),
        ("0.7 daN/m", "N/m", 7),
        ("45 kgf/m²", "Pa", 45 * GRAVITY),
        ("80 kg/mm2", "Pa", 80e6 * GRAVITY),
        *((f"291 {unit}", "N/m", 291 * POUND / 304.8) for unit in ("lb/1000 ft", "lbs/1,000'", "lb/kft", "lb per Mft")),
        *(
            (text, "m", 402 * 0.0254)
            for text in ("33'-6\"", "33' 6\"", "33'6", "33’-6”", "33′ 6″", "33'6''", "33 ft 6 in", "33 ft. - 6 in.")
        ),
        *((text, "m", 402.5 * 0.0254) for text in ("33'-6 1/2\"", "33' 6½\"", "402-1/2 in")),
        ("-0'-6\"", "m", -6 * 0.0254),
    ],
)
def test_weights_and_tape_lengths_are_converted(load, text, unit, expected):
    field = Quantity("Size", "", measure=Measure(unit, unit))
    assert field.read(field.from_text(text, "us")) == pytest.approx(expected)
    assert NumberList("Sizes", "", item=field, most=2).from_text(text.replace(",", ""), "si") == [text.replace(",", "")]
    layout = Layout("Sizes", NAME | {"size": Column(field)})
    for form in ("csv", "listed"):
        assert size_read(load, form, layout, "size", text) == pytest.approx(expected)
    number, _, symbol = text.partition(" ")
    if unit != "m":
        assert size_read(load, "csv", layout, f"Size ({symbol})", number) == pytest.approx(expected)


def size_read(load, form, layout, heading, cell):
    return load(form, layout, ["name", heading], named([cell])).numbers("size")[0]


@pytest.mark.parametrize("text", ["33'-13\"", "33-6", "33 ft2", "33'-6 m"])
def test_what_is_no_tape_length_is_refused(text):
    with pytest.raises(FieldError):
        Quantity("Size", "", measure=Measure("ft", "m")).read(text)


def test_embedded_text_follows_a_percent_heading_and_asks_nothing_otherwise():
    def shares(text):
        return finish(load_table({"csv": text}, replace(SHARES, keeps_bad_rows=True), None)).numbers("share").tolist()

    assert shares("name,share (%)\nA,85\n") == [0.85]
    assert shares("name,share\nA,85\nB,0.5\n") == [85, 0.5]


def test_a_missing_first_value_is_not_a_row_of_metres(load):
    assert load("csv", RECORDS["ice"], ["Ice (in)"], [["M"], [0.5]]).numbers("value") == pytest.approx([0.0127])
    with pytest.raises(Question, match="value_unit"):
        load("csv", RECORDS["ice"], ["Ice"], [["M"], [0.5]])


def test_bands_may_be_headed_as_such(load):
    table = load("csv", LAYOUTS["inspections"], ["Age band", "Inspected", "Failed"], [["10-20", 90, 1]])
    assert table.numbers("age").tolist() == [15]


@every_form
def test_spellings_of_a_group_are_merged_with_a_note(load, form):
    names = ["Pine", "Pine.", "Ｐｉｎｅ", "Lot 1.1", "Lot 1.10", "Lot 11"]
    table = load(form, STRENGTHS, ["group", "strength"], zip(names, [51, 47, 62, 58, 44, 66], strict=True))
    assert list(table.columns["group"]) == ["Pine"] * 3 + names[3:]
    assert '"Pine." into "Pine"; "Ｐｉｎｅ" into "Pine"' in " ".join(table.notes)


@every_form
def test_choices_and_flags_may_have_a_stop_or_wide_letters(load, form):
    shape = Choice("Shape", "", options={"normal": "Normal", "lognormal": "Lognormal"})
    layout = Layout("Shapes", NAME | {"shape": Column(shape), "used": Column(Flag("Used", ""))})
    rows = [("a", "normal.", "Yes."), ("b", "ｌｏｇｎｏｒｍａｌ", "ｎｏ")]
    table = load(form, layout, ["name", "shape", "used"], rows)
    assert (list(table.columns["shape"]), table.columns["used"].tolist()) == (["normal", "lognormal"], [1, 0])


@every_form
def test_a_class_and_a_year_may_end_in_point_zero(load, form):
    rows = [("40 ft", "4.0", "90 kN*m"), ("45 ft", "10.0", "70 kN*m")]
    assert list(load(form, WOOD_TESTS, ["length", "pole_class", "moment"], rows).columns["pole_class"]) == ["4", "10"]
    table = load(form, LAYOUTS["inventory"], ["installed", "removed"], [("1961.0", "2001.0"), ("1975.0", "2010.0")])
    assert (table.columns["installed"].tolist(), table.columns["removed"].tolist()) == ([1961, 1975], [2001, 2010])


@every_form
def test_infinity_is_empty_only_as_an_end_that_has_not_come(load, form):
    table = load(form, LAYOUTS["intervals"], ["age_from", "age_to"], [(10, 20), (30, "inf"), (35, "n/a")])
    assert table.as_rows() == [{"age_from": 10, "age_to": 20}, {"age_from": 30}, {"age_from": 35}]
    layout = Layout("Loads", NAME | {"load": Column(Number("Load", ""), may_be_blank=True)})
    with pytest.raises(FieldError, match='"inf" is not a number'):
        load(form, layout, ["name", "load"], [("a", 1), ("b", "inf"), ("c", 3)])


@every_form
def test_a_strength_out_of_bounds_is_quoted_in_its_own_unit(load, form):
    with pytest.raises(FieldError, match="above 0, not -4820 psi"):
        load(form, STRENGTHS, ["strength"], [["5100 psi"], ["-4820 psi"], ["4700 psi"]])
