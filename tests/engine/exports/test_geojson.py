import json

import pytest

from engine.basics.errors import NothingToExport
from engine.basics.stepping import finish
from engine.exports.geojson import write_geojson
from engine.project.file import TitleBlock
from gui.app.launcher import _run
from tests.engine.tables.layers.writing import FEET, feature, geojson, shapes
from tests.support import outcome_of


def fleet(inventory):
    return {
        "wind": {"model": "gumbel", "location": "55 mph", "scale": "7.5 mph"},
        "exposure": "C",
        "years": 1,
        "framings": [{"name": "One", "wires": [{"conductor": "Raven ACSR", "below_top": "0 ft", "offset": "0 ft"}]}],
        "assume": {"species": "Southern pine", "length": "40 ft", "class": "4", "age": 30, "span": "200 ft"},
        "inventory": inventory,
    }


def exported(path, outcome, system="us"):
    caution = finish(write_geojson(path, TitleBlock(), [outcome], system))
    return json.loads(path.read_text(), parse_constant=pytest.fail), caution


def test_each_pole_keeps_its_own_place_and_results(tmp_path):
    poles = [
        feature([-71.1, 42.1], {"class": "1"}, id="strong"),
        feature([-71.2, 42.2], {"material": "steel"}, id="steel"),
        feature([-71.3, 42.3], {"class": "6"}, id="weak"),
        feature(None, id="lost"),
    ]
    outcome = outcome_of("fleet-risk", fleet({"file": str(geojson(tmp_path, poles))}))
    layer, caution = exported(tmp_path / "out.geojson", outcome)
    assert [(one["properties"]["pole_id"], one["geometry"]) for one in layer["features"]] == [
        (poles[place]["id"], poles[place]["geometry"]) for place in (2, 3, 0, 1)
    ]
    *ranked, aside = (one["properties"] for one in layer["features"])
    chances = outcome.report.tables[-1].columns["annual_pf"]
    assert [one["annual_pf"] for one in ranked] == pytest.approx(list(chances), rel=1e-5)
    assert (ranked[0]["span_ft"], layer["columns"]["span_ft"]) == (200, "Span (ft)")
    assert "wood" in aside["set_aside"]
    assert "crs" not in layer
    assert caution.endswith("not on its map: 1.")
    assert exported(tmp_path / "out.geojson", outcome, "si")[0]["features"][0]["properties"]["span_m"] == 60.96


def test_the_command_writes_a_grid_as_it_came_and_says_so(tmp_path, capsys):
    shapes(tmp_path / "poles", [((760000.25, 2960000.5), "A")], system=FEET)
    study = {"kind": "fleet-risk", "name": "Fleet", "inputs": fleet({"file": "poles.shp"})}
    (tmp_path / "a.polewright").write_text(json.dumps({"format": 1, "studies": [study]}))
    assert _run([str(tmp_path / "a.polewright"), "--geojson", str(tmp_path / "out.geojson")]) == 0
    layer = json.loads((tmp_path / "out.geojson").read_text())
    assert (layer["crs"], layer["features"][0]["geometry"]["coordinates"]) == (None, [760000.25, 2960000.5])
    assert "X and Y in ft, not latitude and longitude" in capsys.readouterr().err


def test_with_no_coordinates_the_old_file_stays(tmp_path):
    (path := tmp_path / "out.geojson").write_text("old")
    with pytest.raises(NothingToExport, match="no usable coordinates"):
        exported(path, outcome_of("fleet-risk", fleet([{"pole_id": "A", "latitude": 0, "longitude": 0}])))
    assert path.read_text() == "old"
