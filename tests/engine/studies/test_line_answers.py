"""What the Line Loads studies say."""

import re

import pytest

from engine.project.examples import new_study, worked_example
from engine.reporting.formats import worded
from engine.studies import find_kind
from tests.engine.studies.test_mapped_site import ICY, KIND, SHORT, SITE, row
from tests.support import outcome_of


def report(**changes):
    return outcome_of(KIND, SHORT | changes).report


def table(found, key):
    return next(item.columns for item in found.tables if item.key == key)


def test_one_case_says_what_its_mri_means_and_what_was_assumed():
    found = report()
    mri = found.values[0].value
    assert (found.verdict.passes, found.verdict.text) == (False, "Heavy Grade B falls short of the 100-year storm")
    assert f"once in {mri:.1f} years" in found.summary
    assert f"50 years is {1 - (1 - 1 / mri) ** 50:.0%}" in found.summary
    assert found.summary.endswith(
        "Assumed, not entered: line angles, pole diameters, attachments, shield wire, MRI of the wind map (100 years), "
        "MRI of the ice map (50 years)."
    )
    assert found.warnings == ()
    assert found.charts[0].series[-1].numbers("mri") == pytest.approx([mri])


def test_each_other_assumption_gives_what_entering_it_would():
    def wires(*places):
        return [{"wire": "conductor", "height": f"{z} ft", "offset": f"{offset} ft"} for z, offset in places]

    entered = {
        "A quarter thinner": {"pole": {"height": "70 ft", "diameter_top": "7.875 in", "diameter_base": "18 in"}},
        "A quarter thicker": {"pole": {"height": "70 ft", "diameter_top": "13.125 in", "diameter_base": "30 in"}},
        "All at the top": {"attachments": wires((70, 0), (70, 0), (70, 0))},
        "On arms, two to one side": {"attachments": wires((63, 7), (56, -7), (49, 7))},
        "3/8 EHS at the top": {"shield_wire": "3/8 EHS"},
        "50/20/18%": {"tension_limits": [{"name": "A", "loaded": 0.5, "initial": 0.2, "final": 0.18}]},
    }
    assumed = table(report(line_angles=[2]), "assumed")
    expected = {words: row(line_angles=[2], **changes)["equivalent_mri"] for words, changes in entered.items()}
    assert list(assumed["input"][-2:]) == ["MRI of the wind map", "MRI of the ice map"]  # They have no other choice.
    assert dict(zip(assumed["other"][:-2], assumed["mri"][:-2], strict=True)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("site", "words"),
    [
        (SITE, "only the wind is counted"),
        (ICY | {"wind": {"value": "90 mph"}}, "could turn on what was left blank"),
        (ICY | {"wind": {"value": "140 mph"}}, "hurricane coast"),
        (ICY | {"wind": {"value": "95 km/h"}}, "Check its unit"),
    ],
)
def test_a_doubtful_site_is_warned_of(site, words):
    assert any(words in warning for warning in report(site=site).warnings)


def test_no_ice_on_the_map_is_an_answer():
    assert report(site=SITE | {"ice": {"value": "0 in"}}).warnings == ()


def test_no_headline_quotes_an_mri_that_is_far_beyond_the_data():
    alone = report(site=SITE, line_angles=[45])
    assert table(alone, "results")["equivalent_mri"][0] > 6000
    assert (alone.values[0].value, "over 3,000 years" in alone.summary) == ("Over 3,000 years", True)
    many = outcome_of(KIND, worked_example(find_kind(KIND)).inputs).report
    cases = table(many, "results")
    pairs = list(zip(cases["equivalent_mri"], cases["beyond_data"], strict=True))
    within, beyond = ([mri for mri, flag in pairs if flag == word] for word in ("no", "yes"))
    assert (many.values[0].value, many.values[2].value) == (min(within), max(within))
    shorter = sum(mri < 100 for mri in beyond)
    assert f"too frequent in {shorter} cases and too rare in {len(beyond) - shorter} cases" in many.summary
    assert f"in {sum(mri < 100 for mri, _ in pairs)} of {len(pairs)} cases" in many.verdict.text


def tall(gust, **changes):
    site = {"district": "heavy", "wind": {"value": f"{gust} mph"}, "ice": {"value": "0.75 in"}}
    inputs = {"conductors": ["Drake ACSR"], "span": "600 ft", "pole": {"height": "80 ft"}}
    return outcome_of(KIND, inputs | {"site": site | {"concurrent_wind": "40 mph"}} | changes).report


@pytest.mark.parametrize(("gust", "factor", "passes"), [(90, 0.87, True), (82, 1.2, False)])
def test_the_verdict_follows_a_factor_on_the_reference_storm_and_names_it(gust, factor, passes):
    found = tall(gust, reference_wind_factor=factor)
    mri, *_, load = found.values
    assert (found.verdict.passes, load.value >= 1, mri.value < 100) == (passes,) * 3
    assert all(f"wind load × {factor}" in text for text in (found.verdict.text, found.summary, load.caption))


def test_rounding_never_sets_a_figure_against_the_words():
    near, often = tall(85.125135), tall(143.36)
    assert (near.verdict.passes, "once in 99.97 years" in near.summary) == (False, True)
    assert near.values[0].format.text(near.values[0].value) == "99.97"
    assert (often.values[1].value, "is over 99%" in often.summary) == ("Over 99%", True)


def test_only_a_blank_map_mri_is_assumed():
    found = report(site=ICY | {"wind": {"value": "115 mph", "mri": 700}})
    assert ("wind map" in found.summary, "MRI of the ice map (50 years)" in found.summary) == (False, True)


def test_a_short_record_has_no_100_year_headline():
    record = [{"value": f"{gust} mph"} for gust in (50, 55, 61, 48, 70, 66, 52, 58, 59, 63, 54, 57)]
    found = outcome_of("hazard-fit", {"record": record}).report
    assert [value.label for value in found.values] == ["10-year value", "25-year value", "50-year value"]
    assert "no 100-year value" in found.summary
    assert list(table(found, "return_levels")["beyond_data"]) == ["no"] * 3 + ["yes"] * 3


WIRE = {"conductor": "Raven ACSR", "span": "90 m", "attachment_height": "7 m", "required_clearance": "5.6 m"}
STUDIES = [
    (KIND, SHORT | {"pole": {"height": "12 m"}}),
    ("sag-tension", new_study(find_kind("sag-tension")).inputs | WIRE),
    *((kind, worked_example(find_kind(kind)).inputs) for kind in (KIND, "sag-tension", "hazard-fit")),
]


@pytest.mark.parametrize(("kind", "inputs"), STUDIES)
def test_a_report_keeps_to_one_system_of_units(kind, inputs):
    found = outcome_of(kind, inputs).report
    prose = [found.summary, *found.warnings, *found.method, *(value.caption for value in found.values)]
    prose += [found.verdict.text] if found.verdict else []
    prose += [text for item in (*found.tables, *found.charts) for text in (item.title, item.note)]
    prose += [heading.label for item in found.tables for heading in item.headings]
    prose += [series.label for chart in found.charts for series in chart.series]
    for system, foreign in (("si", r"\b(ft|lbf?|psf|mph|ksi)\b|°F"), ("us", r"\d (m|mm|Pa|kN)\b|km/h|m/s|°C")):
        assert [text for item in prose if re.search(foreign, text := worded(item, system))] == []
