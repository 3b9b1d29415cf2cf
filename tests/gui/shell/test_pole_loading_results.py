from tests.gui.driving import run, set_inputs


def test_the_example_draws_every_chart_and_an_unstable_pole_draws_none(new_window, qtbot):
    window = new_window()
    window.files.open_example("pole-loading")
    view = run(window, qtbot)
    assert view.report.verdict.text.startswith("PASS")
    for chart in view.report.charts:
        view.charts.chips.choose(chart.title)
        assert view.charts.card.plot.chart is chart
    set_inputs(window, loads=[{"height": "38 ft", "down": "100000 lbf"}])
    view = run(window, qtbot)
    assert "unstable" in view.report.verdict.text
    assert not view.charts.isVisible()
