import pytest
from scipy import stats

from engine.forms.hazard import IceHazard, WindHazard
from engine.inputs.validation import validate
from engine.models.hazard.report import ceiling_warnings


def wind(model="gev", **more):
    return validate(WindHazard, {"model": model, "location": "60 mph", "scale": "6 mph"} | more)


def test_the_ceiling_is_the_end_of_the_distribution():
    gev, pareto = wind(shape=0.2), wind("pareto", shape=0.3, rate=4)
    assert gev.ceiling == pytest.approx(stats.genextreme(0.2, gev.location, gev.scale).support()[1])
    assert pareto.ceiling == pytest.approx(stats.genpareto(-0.3, gev.location, gev.scale).support()[1])


def test_an_unbounded_hazard_gives_no_warning():
    assert not list(ceiling_warnings((wind(shape=0), wind(shape=-0.1), wind("gumbel", shape=0.2), None)))


def test_wind_and_ice_each_give_their_ceiling_in_both_systems():
    ice = validate(IceHazard, {"model": "pareto", "location": "0.1 in", "scale": "0.19 in", "shape": 0.1})
    of_wind, of_ice = ceiling_warnings((wind(shape=0.2), ice))
    assert "wind hazard has a ceiling of 90 mph." in of_wind.us
    assert "145 km/h" in of_wind.si
    assert "ice hazard has a ceiling of 2.00 in." in of_ice.us
    assert "50.8 mm" in of_ice.si


def test_many_sites_share_one_warning_with_the_lowest_ceiling_first():
    hazards = [wind(shape=number / 100) for number in range(21)]
    (warning,) = ceiling_warnings(hazards, [f"Site {{{number}}}" for number in range(21)])
    assert "of 90 mph at Site {20}; 92 mph at Site {19};" in warning.us
    assert "and 14 more" in warning.us
