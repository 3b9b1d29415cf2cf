import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.basics.errors import ProjectError
from engine.basics.stepping import finish
from engine.project.file import Project, StudyEntry, parse_project, project_text, read_project, write_project
from engine.studies import KINDS, find_kind
from tests.support import ROOT, validated

SAMPLES = sorted((ROOT / "tests/samples").glob("format-*.polewright"))
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
)


def test_the_samples_hold_every_kind():
    assert {study.kind for path in SAMPLES for study in read_project(path).studies} == {kind.key for kind in KINDS}


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_every_saved_sample_opens_whole(path, tmp_path):
    project = read_project(path)
    for study in project.studies:
        validated(find_kind(study.kind), study.inputs)
    finish(write_project(project, tmp_path / "again.polewright"))
    assert json.loads((tmp_path / "again.polewright").read_bytes()) == json.loads(path.read_bytes())


@given(st.dictionaries(st.text(), values, max_size=4), st.text())
def test_any_inputs_survive_saving(inputs, name):
    project = Project((StudyEntry("from-the-future", name, inputs, other_keys={"colour": 1}),), other_keys={"x": [1]})
    assert parse_project("".join(project_text(project)).encode()) == project


def test_a_file_cut_anywhere_is_called_truncated():
    content = SAMPLES[0].read_bytes().rstrip()
    for length in range(1, len(content), 37):
        with pytest.raises(ProjectError, match="truncated"):
            parse_project(content[:length])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04\xff\xfe", "not UTF-8"),
        (b"age,failed", "not a Polewright project"),
        (b"[]", "not a Polewright project"),
        (b'{"format": 2, "studies": 5}', "newer Polewright"),
        (b'{"format": "1"}', "whole number"),
        (b'{"format": 1, "studies": [3]}', "study 1"),
        (b'{"format": 1,, "studies": []}', "line 1, column 14"),
        (b'{"format": 1, "studies": [], "studies": []}', "twice"),
        (b'{"format": 1, "studies": [], "title_block": {"date": 3}}', "title_block"),
        (b'{"a":' * 100_000, "nests too deeply|truncated"),
    ],
    ids=range(11),
)
def test_an_unreadable_file_names_the_cause(content, words):
    with pytest.raises(ProjectError, match=words):
        parse_project(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_notepads_encodings_open(encoding):
    assert parse_project('{"format": 1, "studies": [{"name": "β"}]}'.encode(encoding)).studies[0].name == "β"
