import numpy as np
import pytest
from scipy import stats
from scipy.constants import inch

from engine.forms.hazard import IceHazard
from engine.studies.hazard_fit import solve
from tests.support import error_of, outcome_of, result_of, warned

KIND = "hazard-fit"


def record(values, unit="m/s", station="A"):
    return [{"station": station, "value": f"{value} {unit}"} for value in values]


@pytest.mark.parametrize(
    ("truth", "inputs", "rate"),
    [
        (stats.gumbel_r(25, 3), {"distribution": "gumbel"}, 1),
        (stats.genextreme(0.1, 25, 3), {"distribution": "gev"}, 1),
        (
            stats.genpareto(0.05, 20, 3),
            {"distribution": "pareto", "wind_threshold": "20 m/s", "record_years": 25, "fit_location": False},
            2,
        ),
    ],
)
def test_the_levels_centre_on_the_truth_and_lie_in_their_bands(truth, inputs, rate, monkeypatch):
    monkeypatch.setattr(solve, "RESAMPLES", 200)
    samples = truth.rvs((100, 50), random_state=1)
    rows = [row for number, sample in enumerate(samples) for row in record(sample, station=str(number))]
    levels = result_of(KIND, {"record": rows, "mris": [50], **inputs})["tables"]["return_levels"]
    level = truth.isf(1 / (50 * rate))
    assert np.mean([row["value"] for row in levels]) == pytest.approx(level, rel=0.02)
    assert all(row["low"] < row["value"] < row["high"] for row in levels)


def test_a_fit_offered_as_a_sites_hazard_gives_the_same_levels():
    peaks = stats.genpareto(0.1, 0.05, 0.15).rvs(80, random_state=2)
    inputs = {
        "quantity": "ice",
        "distribution": "pareto",
        "ice_threshold": "0.1 in",
        "record_years": 60,
        "conversion_factor": 1.3,
    }
    report = outcome_of(KIND, inputs | {"record": record(peaks, "in")}).report
    hazard, table = IceHazard(**report.offers[0].values["ice"]).hazard(), report.tables[0]
    assert hazard.value(np.array(table.columns["mri"])) == pytest.approx(table.columns["value"], rel=1e-5)
    assert hazard.rate == pytest.approx(np.sum(peaks > 0.1) / 60)
    assert hazard.location == pytest.approx(0.13 * inch, rel=0.25)


def test_a_station_with_no_fit_says_why_and_the_others_run():
    result = result_of(
        KIND, {"record": record(range(20, 50)) + record([30] * 9, station="B") + record([1, 2], station="C")}
    )
    assert [row["scale"] is None for row in result["tables"]["parameters"]] == [False, True, True]
    assert (warned(result, "B: no fit"), warned(result, "C: no fit"), result["values"]["converged"]) == (
        True,
        True,
        False,
    )
    assert warned(result_of(KIND, {"record": record([5, 6])}), "at least 5")


def test_an_outlier_is_pointed_out():
    assert warned(result_of(KIND, {"record": record([*range(20, 50), 150])}), "largest value")


def test_peaks_need_a_threshold_and_a_length_of_record():
    inputs = {"record": record(range(9)), "distribution": "pareto"}
    assert "wind_threshold: Enter a value." in error_of(KIND, inputs)
    assert "record_years: Enter a value." in error_of(KIND, inputs | {"wind_threshold": "1 m/s"})


def test_a_ceiling_is_given_once_for_all_stations():
    chances = (np.arange(40) + 0.5) / 40
    shapes = {"A": 0.3, "B": -0.1, "C": 0.2}
    rows = [row for name, k in shapes.items() for row in record(stats.genextreme(k, 25, 3).ppf(chances), station=name)]
    report = outcome_of(KIND, {"record": rows, "distribution": "gev"}).report
    (warning,) = (item for item in report.warnings if "ceiling" in str(item))
    fits = report.tables[1].columns
    ends = [
        3.6 * stats.genextreme(fits["shape"][i], fits["location"][i], fits["scale"][i]).support()[1] for i in (0, 2)
    ]
    assert f"ceiling of {ends[0]:.0f} km/h at A; {ends[1]:.0f} km/h at C." in warning.si
    assert not warned(result_of(KIND, {"record": rows}), "ceiling")


def test_a_band_that_limits_nothing_says_so_and_does_not_flatten_the_chart():
    inputs = {"record": record([21, 22, 23, 24, 25, 27, 30, 41]), "distribution": "gev"}
    report = outcome_of(KIND, inputs).report
    assert any("no useful limit" in str(warning) for warning in report.warnings)
    assert report.charts[0].y.highest < report.tables[0].columns["high"][-1]
    assert "off the top" in report.charts[0].note
    assert not warned(result_of(KIND, inputs | {"distribution": "gumbel"}), "no useful limit")


def test_no_level_or_band_of_ice_is_negative():
    inputs = {"quantity": "ice", "record": record([0] * 20 + [0.1, 0.2, 0.4, 1], "in"), "mris": [1.1, 50]}
    short, long = result_of(KIND, inputs)["tables"]["return_levels"]
    assert (short["low"], short["value"]) == (0, 0)
    assert 0 < long["low"] < long["value"] < long["high"]
