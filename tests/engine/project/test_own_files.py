"""A station's record, an inspection sheet and a map layer, embedded as an import leaves them, give a ranked list."""

import pytest

import engine
from engine.project.file import read_project
from tests.support import ROOT, result_of

SAMPLE = ROOT / "tests/samples/format-1.own-files.polewright"


def test_each_pole_has_the_risk_of_the_same_pole_entered_by_hand():
    station, findings, fleet = engine.run_project(SAMPLE)["studies"]
    (wind,), (life,) = station["tables"]["parameters"], findings["tables"]["fits"]
    framings = {item["name"]: item["wires"] for item in read_project(SAMPLE).studies[2].inputs["framings"]}
    span = 0.0006 * 111_035  # m in a degree of latitude at 40° north.
    rows = {row["pole_id"]: row for row in fleet["tables"]["poles"]}
    # Nothing is known of the guys that must hold the two ends of the line.
    assert [(row["pole_id"], "guy" in row["reason"]) for row in fleet["tables"]["set_aside"]] == [
        ("A1", True),
        ("A5", True),
    ]
    for number in (1, 2, 3):
        by_hand = {
            "species": "Southern pine",
            "length": "40 ft",
            "pole_class": "4",
            "age": 56 - 8 * number,
            "span": f"{span} m",
            "wires": framings["Three phase" if number < 3 else "Single phase"],
            "wind": {"model": "gumbel", "location": f"{wind['location']} m/s", "scale": f"{wind['scale']} m/s"},
            "decay": {"shape": life["shape"], "scale": life["scale"]},
            "years": 1,
            "simulate": False,
        }
        expected = result_of("pole-risk", by_hand)["values"]["annual_pf"]
        assert rows[f"A{number + 1}"]["annual_pf"] == pytest.approx(expected, rel=0.03)
