"""The form and the wording that both risk studies share."""

import re
from collections import Counter

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.fields.bearings import POINTS
from engine.forms.risk import BELIEVABLE
from engine.inputs.model import fields_of
from engine.inputs.records import load_tables
from engine.inputs.validation import InvalidInputs, validate
from engine.models.risk import report as notes
from engine.models.risk.solve import century_gust
from engine.project.batch import Surroundings, attempt_study
from engine.project.examples import load_example
from engine.project.file import StudyEntry
from engine.reporting.formats import worded
from engine.studies import find_kind
from tests.generated_fleet import THREE_PHASE, WIND

POLE = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "span": "250 ft", "wires": THREE_PHASE}
POLE |= {"simulate": False, "years": 1, "age": 30}
DECAY = {"shape": 2.57, "scale": 50.35, "time_shift": 9.9}
BY_STATION = POLE | {"wind_from": "Airport", "wind_direction": "rose", "line_bearing": 0}
STORM = {"gust": "90 mph", "direction": "W"}
YEARS = range(1990, 2010)


def site(folder=None, **stored):
    model = find_kind("pole-risk").inputs
    return validate(model, finish(load_tables(model, POLE | {"wind": WIND, "years": 30} | stored, folder)).inputs)


def outcome_of(inputs, *sources, kind="pole-risk"):
    entry = StudyEntry(kind, "It", inputs)
    return finish(attempt_study(entry, Surroundings(None, [entry, *sources])))


def said(sentences):
    return " ".join(worded(sentence, "us") for sentence in sentences)


def station(directions, **inputs):
    """Each year has its strongest wind from one of `directions`, and two lesser storms from the north."""
    record = [
        {"date": f"{year}-{month:02}-10", "value": f"{gust} mph", "direction": direction}
        for year, strongest in zip(YEARS, directions, strict=True)
        for month, gust, direction in ((2, 45 + year % 5, 0), (6, 55 + year * 7 % 20, strongest), (11, 42, 0))
    ]
    return StudyEntry("hazard-fit", "Airport", {"record": record} | inputs)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Direction,Share (%)", "{:g}"), ("From,Frequency", "{:g}%"), ("Sector,Percent", "{:g}"), ("Dir,Share", "{:g}")],
)
def test_a_rose_is_read_from_compass_points_and_percentages(tmp_path, heading, cell):
    shares = [0.5, 0, 1, 2.5, 3, 3, 4, 6, 5, 5, 10, 15, 25, 10, 6, 4]
    lines = [f"{point},{cell.format(share)}" for point, share in zip(POINTS, shares, strict=True)]
    (tmp_path / "rose.csv").write_text("\n".join([heading, *lines]))
    rose = site(tmp_path, wind_direction="rose", line_bearing=0, wind_rose={"file": "rose.csv"}).wind_rose
    assert [sector.direction for sector in rose] == list(np.arange(16) * 22.5)
    assert [100 * sector.share for sector in rose] == pytest.approx(shares)


def test_a_bearing_may_be_a_point_in_letters_or_in_words():
    assert [site(line_bearing=text).line_bearing for text in ("nne", "South-west", "E", "20 deg")] == [
        22.5,
        225,
        90,
        20,
    ]
    with pytest.raises(InvalidInputs, match="point of the compass"):
        site(line_bearing="Calm")


@pytest.mark.parametrize(
    ("rose", "message"),
    [
        (None, "Type, paste or import"),
        ([], "Type, paste or import"),
        ([{"direction": 0, "share": 1}], "evenly spaced"),
        ([{"direction": "N", "share": 0.5}, {"direction": "E", "share": 0.5}], "evenly spaced"),
        ([{"direction": "N", "share": "50%"}, {"direction": "S", "share": 50}], "add up to"),
    ],
)
def test_a_rose_that_is_missing_or_wrong_is_refused(rose, message):
    with pytest.raises(InvalidInputs, match=f"wind_rose: .*{message}"):
        site(wind_direction="rose", wind_rose=rose)


@pytest.mark.parametrize("fitted", [{}, {"distribution": "pareto", "wind_threshold": "40 mph"}])
def test_a_stations_rose_is_of_each_years_strongest_wind_whatever_is_fitted(fitted):
    directions = [*range(0, 360, 45), *[270] * 12]
    outcome = outcome_of(BY_STATION, station(directions, **fitted))
    expected = {direction: count / 20 for direction, count in Counter(directions).items()}
    assert {sector.direction: sector.share for sector in outcome.inputs.wind_rose} == pytest.approx(expected)
    assert "each of 20 years" in said(outcome.report.method)
    assert "smoothed" not in said(outcome.report.method)


def test_a_stations_rose_with_empty_sectors_is_smoothed_and_says_so():
    outcome = outcome_of(BY_STATION, station([270] * 15 + [180] * 5))
    shares = [sector.share for sector in outcome.inputs.wind_rose]
    assert shares == pytest.approx(np.array([0.5, 0.5, 0.5, 0.5, 5.5, 0.5, 15.5, 0.5]) / 24)
    assert "smoothed" in said(outcome.report.method)
    assert "rules out any storm" not in said(outcome.report.warnings)


def test_a_rose_of_ones_own_is_kept_and_warned_of_where_it_is_empty():
    own = [{"direction": point, "share": share} for point, share in zip("NESW", (0.5, 0, 0.2, 0.3), strict=True)]
    outcome = outcome_of(BY_STATION | {"wind_rose": own}, station([270] * 20))
    assert [sector.share for sector in outcome.inputs.wind_rose] == [0.5, 0, 0.2, 0.3]
    assert "rules out any storm from 90°" in said(outcome.report.warnings)


def test_a_station_with_no_directions_gives_no_rose():
    assert "wind_rose: The record of" in outcome_of(BY_STATION, station([None] * 20)).error


def test_a_station_supplies_its_converted_maxima_by_year():
    source = station([270] * 20, conversion_factor=1.1)
    (supply,) = outcome_of(source.inputs, kind="hazard-fit").report.supplies
    found = {year: si(float(text.split()[0]), text.split()[1]) for year, text in supply.extras["annual_maxima"].items()}
    assert found == pytest.approx({year: 1.1 * si(55 + year * 7 % 20, "mph") for year in YEARS})


def test_a_service_life_studys_warning_about_costs_stays_with_it():
    life = next(study for study in load_example("replacement-plan").studies if study.kind == "service-life")
    unpriced = {key: value for key, value in life.inputs.items() if "cost" not in key} | {"planned_cost": 3000}
    assert "your own costs" in said(outcome_of(unpriced, kind="service-life").report.warnings)
    linking = POLE | {"wind": WIND, "decay_from": "Life", "decay_group": "western cedar penta"}
    linked = outcome_of(linking, StudyEntry("service-life", "Life", unpriced))
    assert "your own costs" not in said(linked.report.warnings)


def shown(kind, stored):
    model = find_kind(kind).inputs
    return {key for key, field in fields_of(model).items() if field.applies(model.with_defaults(stored))}


@pytest.mark.parametrize("kind", ["pole-risk", "fleet-risk"])
def test_the_published_law_is_in_view_and_switches_the_own_decay_off(kind):
    own = {"decay", "decay_from", "rejected_at", "inspection"}
    assert not fields_of(find_kind(kind).inputs)["decay_law"].more
    assert own <= shown(kind, {"decay": DECAY})
    assert not own & shown(kind, {"decay": DECAY, "decay_law": "published"})


def test_the_hardware_covs_show_only_where_there_can_be_guys():
    covs = {"guy_cov", "anchor_cov"}
    assert not covs & (shown("pole-risk", POLE) | shown("fleet-risk", {"framings": [{"name": "A"}]}))
    assert covs <= shown("pole-risk", {"structure_from": "Angle"})
    assert covs <= shown("fleet-risk", {"framings": [{"name": "A"}, {"name": "B", "guys": [{}]}]})


@pytest.mark.parametrize(
    ("stored", "facts", "expected"),
    [
        ({"decay_law": "published"}, {"has_records": True}, "your own decay is not used"),
        ({"decay_law": "published"}, {"oldest": 61}, "to 91, .* from year 20 on"),
        ({"inspection": {"interval": 10}}, {}, "find nothing"),
        ({"survived_storms": [STORM]}, {"without_bearing": "this pole"}, "for this pole, so the direction of a storm"),
        ({"decay_law": "published"}, {"oldest": 50}, "^$"),
        (BELIEVABLE | {"inspection": {"interval": 10}}, {"has_records": True, "without_bearing": "this pole"}, "^$"),
    ],
)
def test_a_setting_is_warned_of_only_where_it_needs_a_look(stored, facts, expected):
    found = said(notes.setting_warnings(site(**stored), **{"has_records": False, "oldest": 0} | facts))
    assert re.search(expected, found)


def test_a_hurricane_coast_is_told_to_take_the_wind_square():
    coast = {"model": "gumbel", "location": "70 mph", "scale": "14 mph"}

    def warnings(**changes):
        inputs = site(**changes)
        return said(notes.hazard_warnings(inputs, century_gust(inputs)))

    assert "hurricane veers" in warnings(wind=coast, wind_direction="uniform")
    assert not warnings(wind=coast)
    assert not warnings(wind_direction="uniform")


def test_each_assumption_is_stated_on_its_side_and_only_while_in_force():
    def sides(inputs, has_past):
        method = [worded(note, "us") for note in notes.method_notes(inputs, True, has_past=has_past)]
        return [next(note for note in method if note.startswith(f"On the {side}")) for side in ("safe", "unsafe")]

    plain, believable = sides(site(), False), sides(site(**BELIEVABLE, inspection={"interval": 10}), True)
    expected = (("square across", "no credit", "no inspection"), ("no scatter", "first order", "only the groundline"))
    for before, after, phrases in zip(plain, believable, expected, strict=True):
        assert all(phrase in before and phrase not in after for phrase in phrases)
