"""One value from a map, one site in a plain form, and what a short form leaves to be assumed."""

import math

import pytest
from scipy.constants import inch, mph

from engine.forms.hazard import IceHazard, WindHazard
from engine.studies.equivalent_mri.inputs.layouts import nest_sites
from tests.support import error_of, result_of

KIND = "equivalent-mri"
SITE = {"district": "heavy", "wind": {"value": "95 mph"}}
ICY = SITE | {"ice": {"value": "0.75 in"}, "concurrent_wind": "40 mph"}
SHORT = {"conductors": ["Drake ACSR"], "span": "700 ft", "pole": {"height": "70 ft"}, "site": ICY}


def row(**changes):
    (only,) = result_of(KIND, SHORT | changes)["tables"]["results"]
    return only


def test_one_mapped_gust_gives_the_published_gusts_of_chicago():
    hazard = WindHazard.model_validate({"value": "100 mph", "mri": 300}).hazard()
    for mri, gust in ((300, 100), (700, 107.1), (1700, 114.3), (3000, 119.2)):
        assert hazard.value(mri) / mph == pytest.approx(gust, rel=0.004)
        assert hazard.mri(hazard.value(mri)) == pytest.approx(mri)


@pytest.mark.parametrize("given", [{"value": "1 in"}, {"value": "2 in", "mri": 500}])
def test_one_mapped_ice_gives_each_tabulated_factor(given):
    hazard = IceHazard.model_validate(given).hazard()
    for mri, factor in ((25, 0.8), (50, 1), (100, 1.25), (200, 1.5), (500, 2), (1000, 2.3)):
        assert hazard.value(mri) / inch == pytest.approx(factor)
        assert hazard.mri(factor * inch) == pytest.approx(mri)


def test_the_wind_mri_is_the_closed_form_of_the_equivalent_gust():
    found = row()
    share = found["equivalent_wind"] / (95 * mph) * (0.36 + 0.1 * math.log(1200))
    assert found["wind_mri"] == pytest.approx(math.exp((share - 0.36) / 0.1) / 12)


def test_each_blank_means_what_the_form_says():
    spelled = {
        "pole": {"height": "70 ft", "diameter_top": "10.5 in", "diameter_base": "24 in"},
        "attachments": [{"wire": "conductor", "height": f"{height} ft"} for height in (63, 56, 49)],
        "tension_limits": [{"name": "60/35/25%", "loaded": 0.6, "initial": 0.35, "final": 0.25}],
        "site": None,
        "sites": [ICY | {"name": "This site"}],
    }
    assert row() == pytest.approx(row(**spelled, line_angles=[0]))
    assert row(line_angles=[20]) == pytest.approx(row(**spelled, line_angles=[20]))


def test_the_site_in_the_form_joins_those_in_the_table():
    inputs = SHORT | {"sites": [SITE | {"name": "North"}]}
    assert [case["site"] for case in result_of(KIND, inputs)["tables"]["results"]] == ["This site", "North"]
    assert error_of(KIND, inputs | {"site": ICY | {"district": "hevy"}}).startswith("site, district:")
    assert error_of(KIND, SHORT | {"sites": [{**SITE, "name": "A", "district": "hevy"}]}).startswith("sites, row 1,")
    assert "site, name:" in error_of(KIND, inputs | {"site": ICY | {"name": "North"}})
    assert "concurrent_wind" in error_of(KIND, SHORT | {"site": ICY | {"concurrent_wind": None}})


def test_a_sheet_with_one_value_for_each_site_is_read_as_a_map():
    rows = [
        {"name": "A", "gust": "90 mph", "ice": "0.5 in", "wind_mri": 50},
        {"name": "B", "gust_300": "100 mph", "ice": "0 in"},
        {"name": "C", "gust": "107 mph", "mri": 700},
    ]
    assert [(site["wind"], site.get("ice")) for site in nest_sites(rows)] == [
        ({"model": "mapped", "value": "90 mph", "mri": 50}, {"model": "mapped", "value": "0.5 in"}),
        ({"model": "mapped", "value": "100 mph", "mri": 300}, None),
        ({"model": "mapped", "value": "107 mph", "mri": 700}, None),
    ]
