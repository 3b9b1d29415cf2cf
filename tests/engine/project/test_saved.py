import hashlib
import json
import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.basics.stepping import finish
from engine.project.batch import Surroundings, run_study, with_source_names
from engine.project.file import StudyEntry, read_project
from engine.project.fingerprints import fingerprint, own_digest
from engine.project.links import renamed
from engine.project.marks import example_notice
from engine.project.saved import SavedResult, disagreement, read_result, standing_results
from engine.reporting.formats import Format, Wording
from engine.reporting.measures import LENGTH
from engine.reporting.report import Report, Value, Verdict
from tests.engine.project.test_file import values
from tests.support import ROOT

SAMPLE = read_project(ROOT / "tests/samples/format-1.results.polewright")
SPAN = Value("span", "Span", 30.48, Format("decimals", 1, LENGTH))
ODDS = Value("", "Chance", "1 in 570")
FIGURES = (SPAN, ODDS, Value("life", "Life", math.inf, headline=False), Value("age", "Age", math.nan))
REPORT = Report(Wording("100 ft", "30 m"), FIGURES, (), (), ("Look.",), (), verdict=Verdict(True, "Passes"))
SAVED = SavedResult.of(REPORT, "f")


def standing(studies):
    found = finish(standing_results(replace(SAMPLE, studies=tuple(studies)), None))
    return [study.identity in found for study in studies]


def test_the_samples_results_still_stand_and_its_marks_are_read():
    assert standing(SAMPLE.studies) == [True, True]
    assert example_notice(SAMPLE.studies[0], SAMPLE.studies)


def test_a_result_outlasts_names_notes_and_key_order_but_no_change_to_a_source():
    pole, gusts = SAMPLE.studies
    assert standing(renamed(SAMPLE.studies, gusts, "Airport")) == [True, True]
    shuffled = replace(pole, inputs=dict(reversed(pole.inputs.items())), notes="Mine", from_example={})
    assert standing([shuffled, gusts]) == [True, True]
    assert standing([pole, replace(gusts, inputs={**gusts.inputs, "mris": [7]})]) == [False, False]
    assert standing([pole]) == [False]
    assert standing([pole, gusts, gusts])[0] is False


def test_a_run_has_the_fingerprint_of_its_inputs_and_follows_a_sources_name():
    before, after = SAMPLE.studies, renamed(SAMPLE.studies, SAMPLE.studies[1], "Airport")
    old, new = (
        finish(run_study(each[0], Surroundings(None, each, takes_fingerprints=True))) for each in (before, after)
    )
    assert old.fingerprint == new.fingerprint == finish(fingerprint(before[0], before, None)) != ""
    followed = with_source_names(old, {"wind_from": "Airport"})
    assert followed.report.method == new.report.method != old.report.method
    assert (followed.report.warnings, followed.inputs.wind_from) == (new.report.warnings, "Airport")


def test_a_result_reads_back_from_strict_json_in_both_units():
    again = read_result(json.loads(json.dumps(SAVED.as_stored(), allow_nan=False)))
    assert [again.as_report(system).values[0].value for system in ("us", "si")] == ["100.0 ft", "30.5 m"]
    assert (again.verdict, again.summary, again.warnings) == (REPORT.verdict, REPORT.summary, REPORT.warnings)
    assert disagreement(again, REPORT) is None


@given(st.data(), values)
def test_damage_anywhere_in_a_result_never_raises(data, junk):
    stored = SAVED.as_stored()
    part = data.draw(st.sampled_from([stored, stored["verdict"], stored["summary"], stored["values"][0]]))
    part[data.draw(st.sampled_from(sorted(part)))] = junk
    assert read_result(junk) is None
    if saved := read_result(stored):
        assert isinstance(saved.as_report("us").summary, str | Wording)
        assert isinstance(disagreement(saved, REPORT), Wording | None)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"values": (replace(SPAN, value=33.528),)}, "Span was 100.0 ft, and is now 110.0 ft."),
        ({"values": (replace(SPAN, value=None),)}, "Span was 100.0 ft, and is now –."),
        ({"values": (replace(ODDS, value="1 in 57"),)}, "Chance was 1 in 570, and is now 1 in 57."),
        ({"verdict": Verdict(False, "Fails")}, 'It was "Passes", and is now "Fails".'),
        ({"converged": False}, "converged, and now does not"),
        ({"values": (), "summary": "40 m"}, 'It was: "100 ft"'),
    ],
)
def test_a_different_answer_is_given_with_both_figures(changes, words):
    assert words in disagreement(SAVED, replace(REPORT, **changes)).us


def test_other_words_digits_or_rounding_are_no_disagreement():
    span = replace(SPAN, label="Length", value=30.48 + 1e-9, format=Format("decimals", 3, LENGTH))
    figures = (span, replace(ODDS, value="One chance of 1 in 570"))
    assert disagreement(SAVED, replace(REPORT, summary="New", values=figures, verdict=Verdict(True, "Yes"))) is None


def test_a_long_text_has_the_digest_that_saved_projects_hold():
    text = 'é"\n😀,' * 250_000
    recipe = f'{{"inputs"{{"csv"{json.dumps(text[:1_000_000])}{json.dumps(text[1_000_000:])};}}"kind""service-life";}}'
    entry = StudyEntry("service-life", "Long", {"csv": text})
    assert finish(own_digest(entry, [entry], None)) == hashlib.sha256(recipe.encode()).hexdigest()
