import json
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from engine.basics.errors import UserError, WriteError
from engine.basics.stepping import finish
from engine.library import file, merging
from engine.library.copying import fits, use
from engine.library.file import Entry, LibraryError, change_own, own_library, own_path, read_library, write_library
from engine.library.shelves import SHELVES

SAMPLE = Path(__file__).parents[2] / "samples" / "format-1.polewright-library"
ANCHOR = Entry("Log", {"strength": "9000 lbf"})


def add_anchor():
    change_own(lambda library: library.changed("anchors", [ANCHOR]))


def test_the_sample_opens_whole_and_is_written_as_it_was(tmp_path):
    library, arrivals = read_library(SAMPLE), finish(merging.from_library(SAMPLE))
    assert arrivals.refused == []
    assert [len(arrivals.entries[key]) for key in SHELVES] == [2, 1, 1, 1, 3, 1, 2, 2]
    write_library(library, tmp_path / "copy")
    assert (tmp_path / "copy").read_text() == SAMPLE.read_text()


def test_a_save_keeps_all_that_it_does_not_know():
    anchors = [{"name": "Rock", "stock": 7, "inputs": {"strength": "1 kN", "rod": 1}}, "stray"]
    shelves = {"anchors": anchors, "arms": [{"name": "8 ft", "inputs": {}}], "odd": {"a": 1}}
    own_path().write_text(json.dumps({"library_format": 1, "owner": "Us", "shelves": shelves}))
    add_anchor()
    saved = json.loads(own_path().read_text())
    expected = [{"name": "Log", "inputs": ANCHOR.inputs}, *anchors]
    assert saved == {"library_format": 1, "owner": "Us", "shelves": shelves | {"anchors": expected}}
    assert own_library().unreadable("anchors") == 1
    assert "no input of this name" in SHELVES["anchors"].complaint(own_library().entries("anchors")["rock"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (SAMPLE.read_bytes()[:150], "cut short"),
        (b"PK\x03\x04\xff\xfe", "not a Polewright library"),
        (b'{"format": 1, "studies": []}', "it is a project"),
        (b'{"library_format": 2, "shelves": {}}', "newer Polewright"),
        (b'{"library_format": 1, "shelves": []}', "must be an object"),
        (b'{"library_format": 1, "shelves": {"a": ' + b"[" * 40 + b"]" * 40 + b"}}", "nests more than 30"),
        (json.dumps({"library_format": 1, "shelves": {"a": [0] * 20_001}}).encode(), "limit of 20,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_newer_file_is_named_and_never_overwritten(content, cause):
    own_path().write_bytes(content)
    with pytest.raises(LibraryError, match=cause) as caught:
        add_anchor()
    assert str(own_path()) in str(caught.value)
    assert own_path().read_bytes() == content


def test_the_limit_on_size_holds_for_reading_and_writing(monkeypatch, tmp_path):
    library = read_library(SAMPLE)
    monkeypatch.setattr(file, "MOST_BYTES", 100)
    with pytest.raises(LibraryError, match="larger than"):
        read_library(SAMPLE)
    with pytest.raises(WriteError, match="limited to"):
        write_library(library, tmp_path / "copy")


def test_two_programs_that_save_at_once_lose_nothing():
    script = (
        "import sys; from engine.library.file import *\n"
        "for n in range(25): change_own(lambda old: old.changed('anchors', [Entry(f'{sys.argv[1]}{n}', {})]))"
    )
    programs = [subprocess.Popen([sys.executable, "-c", script, name], cwd=SAMPLE.parents[2]) for name in "ab"]
    assert [program.wait(60) for program in programs] == [0, 0]
    assert len(own_library().entries("anchors")) == 50


def test_a_name_repeated_by_hand_hides_no_entry():
    library = file.Library({"shelves": {"anchors": [{"name": name, "inputs": {}} for name in ("Log", "LOG", "log")]}})
    assert [entry.name for entry in library.entries("anchors").values()] == ["Log", "LOG (2)", "log (3)"]


ROUNDS = 150
ODD = [None, True, -1, 0, 1e308, float("nan"), "", "x", "0 in", "\ud800", [], {}, [None], [[]], {"a": {}}, "cable"]


def mutated(chance):
    content = bytearray(SAMPLE.read_bytes())
    if chance.random() < 0.3:
        start = chance.randrange(len(content))
        content[start : start + chance.choice([0, 1, 30, 9999])] = chance.randbytes(chance.randrange(3))
        return content
    document = json.loads(content)
    for _ in range(4):
        node = document["shelves"]
        while True:
            key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (isinstance(node[key], dict | list) and node[key]) or chance.random() < 0.08:
                break
            node = node[key]
        node[key] = json.loads(json.dumps(chance.choice(ODD)))
    return json.dumps(document).encode()


def test_a_mutated_file_is_read_or_refused_with_a_message(tmp_path):
    path, opened = tmp_path / "mutant", 0
    for seed in range(ROUNDS):
        path.write_bytes(mutated(random.Random(seed)))
        with suppress(UserError):
            library = read_library(path)
            opened += 1
            merging.merged(file.Library(), finish(merging.from_library(path)), "both")
            for shelf in SHELVES.values():
                for entry in library.entries(shelf.key).values():
                    assert isinstance(shelf.summary(entry, "si"), str)
                    fits(shelf.model, shelf, entry)
                    with suppress(LibraryError):
                        use(shelf, entry, shelf.model, {})
    assert ROUNDS / 2 < opened < ROUNDS
