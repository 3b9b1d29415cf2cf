import json

from tests.engine.exports.test_geojson import fleet
from tests.gui.driving import add_example, wait_for_export


def test_only_a_fleet_is_offered_as_a_layer_and_the_window_says_what_it_lacks(window, qtbot, user, tmp_path):
    add_example(window, "nominal-strength")
    assert not window.menus.export_layer.isVisible()
    add_example(window, "fleet-risk")
    assert window.menus.export_layer.isVisible()
    path = tmp_path / "poles.geojson"
    for pole, words in (({}, "no usable coordinates"), ({"x": 5000, "y": 6000}, "not latitude and longitude")):
        assert not path.exists()
        window.document.edit_study(window.entry().identity, "edit", inputs=fleet([{"pole_id": "A", **pole}]))
        user.paths = [path]
        window.menus.export_layer.trigger()
        wait_for_export(window, qtbot)
        assert words in user.told[-1]
    assert json.loads(path.read_text())["features"][0]["geometry"]["coordinates"] == [5000, 6000]
