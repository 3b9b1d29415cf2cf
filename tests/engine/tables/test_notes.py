from engine.project.batch import input_notes
from engine.reporting.formats import worded
from tests.support import outcome_of

GUSTS = "".join(f"{2000 + year},{gust},ok\n" for year, gust in enumerate([58, 61, 72, 55, 66, 63, 59, 70, 75, 57, 68]))


def read(tmp_path, text):
    (tmp_path / "gusts.csv").write_text(text)
    outcome = outcome_of("hazard-fit", {"record": {"file": "gusts.csv"}}, tmp_path)
    parts = (outcome.report.warnings, outcome.report.method, input_notes(outcome))
    return [" ".join(text for item in part if (text := worded(item, "us")).startswith("Reading")) for part in parts]


def test_an_ordinary_layout_is_recorded_under_method_and_is_no_warning(tmp_path):
    warnings, method, batch = read(tmp_path, "Airport gusts\nYear,Gust,Checked\n,mph,\n" + GUSTS)
    assert not warnings
    assert all(words in method for words in ("above the header", "read as units", "not used", "by their meaning"))
    assert batch == method


def test_rows_that_are_left_out_are_a_warning(tmp_path):
    warnings, _, _ = read(tmp_path, "Year,Gust (mph),Checked\n" + GUSTS + "Record,75,\nAll-time high,75,\n")
    assert "Rows 13, 14 were each left out" in warnings
