"""Parent, Ratliff, Mara and Jones, on the equivalent MRI of NESC Rule 250B. Only its trends and a few figures can be
checked: the structure and the result tables were not available."""

import numpy as np
import pytest
from scipy.constants import kmh

from engine.forms.hazard import WindHazard
from engine.probability.hazards import exceedance
from engine.project.examples import load_example
from tests.support import result_of
from tests.validation.comparison import Comparison, faults

EXAMPLE = load_example("line-loads").studies[0]


@pytest.fixture(scope="module")
def column():
    """By site, conductor (Bittern, Drake), limits (NESC, reduced) and structure (0, 5, 15, 30, 45, 60, 90°)."""
    rows = result_of(EXAMPLE.kind, EXAMPLE.inputs)["tables"]["results"]
    return lambda key: np.array([row[key] for row in rows]).reshape(-1, 2, 2, 7)


def test_trend_1_the_site_matters_most(column):
    logs = np.log(column("equivalent_mri"))
    by_site, *others = (np.ptp(logs, axis=axis).mean() for axis in range(4))
    assert by_site > max(others)


def test_trend_2_the_mri_rises_with_the_angle_and_levels_off_from_30_degrees(column):
    medians = np.median(np.log(column("equivalent_mri")), axis=(0, 1, 2))
    assert (np.diff(medians[:4]) > 0).all()
    assert abs(medians[6] - medians[3]) < 0.3 * (medians[3] - medians[0])
    assert np.exp(medians[0]) < 100 < 300 < np.exp(medians[3])


def test_trend_3_wind_governs_tangents_and_ice_most_heavy_angles(column):
    by_ice = column("governs") == "ice"
    has_ice = np.array(["ice" in site for site in EXAMPLE.inputs["sites"]])
    assert not by_ice[..., 0].any()
    assert by_ice[has_ice][..., 4:].mean() > 0.5


def test_trend_4_stronger_and_tauter_conductors_give_longer_mris(column):
    logs = np.log(column("equivalent_mri"))[..., 1:]
    assert logs[:, 0].mean() > logs[:, 1].mean()
    assert logs[:, :, 0].mean() > logs[:, :, 1].mean()


def comparisons():
    wind = WindHazard(model="csa", value_50="99 km/h", averaging="ten-minute")
    yield Comparison("Abbotsford: 100-year gust in km/h", 151, wind.hazard().value(100) / kmh, absolute=0.5)
    yield Comparison("Abbotsford: concurrent wind in mph", 40, wind.suggested_concurrent_wind())
    for years, printed in ((50, 0.395), (100, 0.634)):
        yield Comparison(
            f"Chance of a 100-year load in {years} years", printed, exceedance(100.0, years), absolute=5e-4
        )


def test_its_few_figures():
    assert not faults(comparisons())
