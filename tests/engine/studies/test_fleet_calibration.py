"""A fleet's record of breaks, from its inputs to its report."""

import json

import numpy as np
import openpyxl
import pytest

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.exports.workbook import write_workbook
from engine.project.batch import Surroundings, attempt_study
from engine.project.file import StudyEntry, TitleBlock
from engine.reporting.formats import worded
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve import calibration
from engine.studies.fleet_risk.solve.poles import FleetModel
from tests.generated_fleet import DECAY, FRAMINGS, SITE, WIND, inventory
from tests.support import error_of, outcome_of, result_of, validated, warned

KIND = "fleet-risk"
WIRES = [
    {"conductor": f"{name} ACSR", "below_top": f"{depth} ft", "offset": "0 ft"}
    for name, depth in (("Linnet", 1), ("Linnet", 0), ("Linnet", 1), ("Penguin", 7))
]
POLE = {"species": "Southern pine", "length": "40 ft", "age": 0, "framing": "Three phase"}
POLES = [
    POLE | {"pole_id": f"P{size}", "class": size, "count": count, "span": f"{span} ft"}
    for size, count, span in (("4", 30_000, 200), ("3", 15_000, 250), ("5", 5000, 200))
]


def record(counts, gusts, first=2015):
    pairs = enumerate(zip(counts, gusts, strict=True), first)
    return [
        {"year": year, "breaks": count} | ({"gust": f"{gust} mph"} if gust else {}) for year, (count, gust) in pairs
    ]


COUNTS, GUSTS = [2, 9, 1, 4, 160, 3, 3, 11], [58, 71, 54, 63, 92, 66, None, None]
RECORD = record(COUNTS, GUSTS)
PLAIN = {"wind": WIND, "wind_direction": "uniform", "load_cov": 0.25, "years": 1, "inventory": POLES}
PLAIN |= {"framings": [{"name": "Three phase", "wires": WIRES}]}
STUDY = PLAIN | {"background": 2, "break_record": RECORD}


def calibrated(inputs):
    inputs = validated(find_kind(KIND), inputs)
    return finish(calibration.calibrate(FleetModel(inputs, finish(prepare(inputs)))))


def summary_of(inputs):
    return worded(outcome_of(KIND, inputs).report.summary, "us")


@pytest.fixture(scope="module")
def result():
    return result_of(KIND, STUDY)


def test_an_invented_record_gives_the_factor_of_an_independent_quadrature(result):
    expected = {"model_factor": 0.80927, "model_factor_low": 0.68163, "model_factor_high": 0.97706}
    assert {key: result["values"][key] for key in expected} == pytest.approx(expected, rel=0.002)
    assert result["values"]["calibrated_failures"] == pytest.approx(15.815, rel=0.005)
    sentence = "Calibrated to 8 years of breaks: poles act 19% weaker than modelled (90% range 2% to 32% weaker)."
    assert sentence in summary_of(STUDY)
    assert not warned(result, "record")


def test_every_other_result_is_that_of_the_median_factor(result):
    typed = result_of(KIND, PLAIN | {"model_factor": result["values"]["model_factor"]})
    assert result["values"]["annual_failures"] == pytest.approx(typed["values"]["annual_failures"], rel=1e-6)
    assert "Not calibrated" in summary_of(PLAIN)
    assert typed["values"]["calibrated_failures"] is None
    assert not typed["tables"]["back_test"]


def test_a_year_of_the_back_test_does_not_see_its_own_count(result):
    rows = result["tables"]["back_test"]
    assert [(row["year"], row["breaks"]) for row in rows] == list(enumerate(COUNTS, 2015))
    assert all(row["held"] == (row["low"] <= row["breaks"] <= row["high"]) for row in rows)
    changed = [row | {"breaks": 20_000} if row["year"] == 2019 else row for row in reversed(RECORD)]
    other = result_of(KIND, STUDY | {"break_record": changed})
    storm = other["tables"]["back_test"][4]
    for key in ("predicted", "low", "high", "predicted_mean", "uncalibrated"):
        assert storm[key] == pytest.approx(rows[4][key], rel=0.01), key
    assert not storm["held"]
    assert warned(other, "far out for 2019")
    assert "fit the model badly" in summary_of(STUDY | {"break_record": changed})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"year": "2015"}, "row 2, year: 2015 is already in row 1"),
        ({"year": "2015-16"}, "row 2, year: 2015-16 is already in row 1"),
        ({"year": "2016-08-29"}, "row 2, year: Enter a year such as 2019"),
        ({"year": "2016-18"}, "row 2, year: Enter a year such as 2019"),
        ({"year": 16}, "row 2, year: Enter a year such as 2019"),
        ({"breaks": -1}, "row 2, breaks: Must be at least 0"),
        ({"breaks": 2.5}, "row 2, breaks: Must be a whole number"),
        ({"breaks": 50_001}, "row 2, breaks: This is more than the inventory's 50,000 poles"),
        ({"gust": 71}, "row 2, gust"),
    ],
)
def test_a_bad_row_is_named(changes, words):
    assert words in error_of(KIND, STUDY | {"break_record": [RECORD[0], RECORD[1] | changes]})


def test_a_typed_factor_is_refused_beside_a_record():
    assert "model_factor: The record of breaks finds this" in error_of(KIND, STUDY | {"model_factor": 0.9})


def test_rows_set_aside_are_no_part_of_the_calibration(result):
    study = STUDY | {"inventory": [*POLES, POLES[0] | {"pole_id": "X", "species": "Plastic"}]}
    found = result_of(KIND, study)
    assert found["values"]["model_factor"] == pytest.approx(result["values"]["model_factor"])
    assert warned(found, "against the 50,000 poles that were computed")
    assert "only 50,000 poles can be computed" in error_of(KIND, study | {"break_record": record([60_000], [99])})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (record([41, 38, 45, 36, 44, 52, 90, 260], [51, 54, 56, 58, 60, 74, 85, 96]), "usually 39.5 a year"),
        (record([9000, 3000, 12_000], [60, 55, 66]), "which is far from 1"),
        (record([0, 1, 0, 2], [30, 35, 33, 38]), "usual gust is"),
        ([RECORD[1], RECORD[4]], "skips 2017, 2018"),
    ],
)
def test_a_doubtful_record_is_warned_of(rows, words):
    assert warned(result_of(KIND, PLAIN | {"break_record": rows}), words)


def test_a_record_that_no_factor_fits_does_not_converge():
    report = outcome_of(KIND, PLAIN | {"break_record": record([49_000] * 6, [25] * 6), "prior_spread": 1}).report
    assert not report.converged
    assert "calibration to 6 years of breaks failed" in worded(report.summary, "us")


def test_a_record_is_read_from_a_file_with_the_owners_headings(tmp_path, result):
    lines = [
        f"{year}-{year - 1999};{f'{gust * 1.609344:.4f}'.replace('.', ',') if gust else 'n/a'};{count}"
        for year, (count, gust) in enumerate(zip(COUNTS, GUSTS, strict=True), 2015)
    ]
    text = "\n".join(["Storm losses", "Financial Year;Max Gust (km/h);No. of Broken Poles", *lines, "Total;;193"])
    (tmp_path / "breaks.csv").write_text(text, encoding="utf-8-sig")
    found = result_of(KIND, STUDY | {"break_record": {"file": "breaks.csv"}}, tmp_path)
    assert found["values"]["model_factor"] == pytest.approx(result["values"]["model_factor"], rel=1e-4)


def test_years_with_no_gust_may_take_the_linked_stations():
    readings = [{"year": str(year), "value": f"{52 + year * 7 % 23} mph"} for year in range(1995, 2022)]
    station = StudyEntry("hazard-fit", "Airport", {"quantity": "wind", "record": readings})

    def run(**changes):
        entry = StudyEntry(KIND, "Fleet", STUDY | {"wind": None, "wind_from": "Airport"} | changes)
        return finish(attempt_study(entry, Surroundings(studies=[station, entry])))

    def gusts(report):
        column = next(table for table in report.tables if table.key == "back_test").columns["gust"]
        return [gust and round(gust / si(1, "mph"), 3) for gust in column]

    assert gusts(run().report) == GUSTS
    report = run(station_gusts=True).report
    assert gusts(report) == [*GUSTS[:6], 52 + 2021 * 7 % 23, None]
    assert "The record of breaks takes the linked station's gust for 2021." in report.method
    assert "The record of breaks finds no station gust for 2022." in report.method
    assert "by calendar year" in run(station_gusts=True, break_record=[{"year": "2018-19", "breaks": 1}]).error


def test_recorded_gusts_below_a_mapped_hazard_are_solved_for():
    """With every gust recorded and no years survived, the hazard has no bearing on the factor."""
    old = [pole | {"age": 50, "count": 20 * pole["count"]} for pole in POLES]
    study = PLAIN | {"inventory": old, "decay": DECAY, "break_record": record([1, 0, 3, 6], [44, 40, 47, 50])}
    mapped, gumbel = calibrated(study | {"wind": {"model": "mapped", "value": "125 mph"}}), calibrated(study)
    assert (mapped.low, mapped.factor, mapped.high) == pytest.approx(
        (gumbel.low, gumbel.factor, gumbel.high), rel=0.005
    )


def test_a_storm_of_the_record_had_not_been_survived_when_it_struck():
    study = STUDY | {"inventory": [pole | {"age": 30} for pole in POLES], "as_of": 2026, "wind_direction": "square"}
    plain, within, before = (
        calibrated(study | {"survived_storms": storms})
        for storms in ([], [{"gust": "92 mph", "years_ago": 7}], [{"gust": "92 mph", "years_ago": 20}])
    )
    assert within.factor == pytest.approx(plain.factor)
    assert before.factor < 0.98 * plain.factor
    assert (plain.uncredited, within.uncredited, before.uncredited) == (0, 1, 0)
    # The years ahead still have the credit.
    study |= {"survived_storms": [{"gust": "92 mph", "years_ago": 7}], "prior_spread": 0.01}
    values = result_of(KIND, study)["values"]
    assert values["calibrated_failures"] - 2 == pytest.approx(values["annual_failures"], rel=0.03)


def test_the_mean_breaks_of_a_sure_factor_are_the_fleets_own():
    study = SITE | {"framings": FRAMINGS, "inventory": inventory(60), "years": 1, "wind_direction": "uniform"}
    study |= {"load_cov": 0.25, "survived_since": "installed", "prior_spread": 0.01, "background": 0.01}
    values = result_of(KIND, study | {"break_record": record([0, 1], [60, None])})["values"]
    assert values["calibrated_failures"] - 0.01 == pytest.approx(values["annual_failures"], rel=0.03)


def test_a_sample_of_a_fleet_is_calibrated_as_the_whole_is(monkeypatch):
    study = SITE | {"framings": FRAMINGS, "inventory": inventory(1000, species=["Southern pine"]), "load_cov": 0.25}
    study |= {"break_record": record([0, 2, 45, 1], [55, 68, 92, None])}
    whole = calibrated(study)
    monkeypatch.setattr(calibration, "MOST_ROWS", 500)
    monkeypatch.setattr(calibration, "SAMPLE_ROWS", 250)
    sample = calibrated(study)
    assert (whole.sampled, sample.sampled) == (None, 250)
    assert (sample.low, sample.factor, sample.high) == pytest.approx((whole.low, whole.factor, whole.high), rel=0.005)
    assert sample.failures == pytest.approx(whole.failures, rel=0.02)


@pytest.mark.parametrize(("counts", "gusts", "shift"), [([0, 1, 3600], [54, 60, 110], 1), ([0, 1, 0], [50, 54, 52], 0)])
def test_the_chart_has_every_year_and_goes_into_the_workbook(tmp_path, counts, gusts, shift):
    outcome = outcome_of(KIND, PLAIN | {"break_record": record(counts, gusts)})
    chart = next(chart for chart in outcome.report.charts if chart.title == "Back-test")
    table = next(table for table in outcome.report.tables if table.key == "back_test")
    points = [series for series in chart.series if series.style == "points" and series.y == "predicted"]
    drawn = np.hstack([[series.numbers(series.x), series.numbers(series.y)] for series in points]) - shift
    assert sorted(map(tuple, drawn.T)) == sorted(zip(counts, table.columns["predicted"], strict=True))
    assert chart.x.log == chart.y.log == bool(shift)
    assert hash(chart.x), "The window keeps what it has drawn by its axes."
    finish(write_workbook(tmp_path / "fleet.xlsx", TitleBlock(), [outcome], "us"))
    rows = list(openpyxl.load_workbook(tmp_path / "fleet.xlsx")["Back-test"].values)
    assert [row[:3] for row in rows[-3:]] == [
        (year, pytest.approx(gust), count) for year, gust, count in zip(range(2015, 2018), gusts, counts, strict=True)
    ]


def test_a_pole_opened_from_a_calibrated_fleet_keeps_its_factor():
    table = next(table for table in outcome_of(KIND, STUDY).report.tables if table.key == "poles")
    opened = result_of("pole-risk", json.loads(json.dumps(table.opener.study(0)[1])) | {"simulate": False})
    assert opened["values"]["annual_pf"] == pytest.approx(table.columns["annual_pf"][0], rel=0.02)
