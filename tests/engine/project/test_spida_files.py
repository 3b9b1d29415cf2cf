import copy
import json
import os
import random
import zipfile

import pytest

from engine.basics.errors import ProjectError
from engine.basics.stepping import finish
from engine.cli import import_command
from engine.project.file import Project, project_text, read_project
from engine.project.spida import document as opening
from engine.project.spida import read_catalogue, read_job
from tests.spida_jobs import busy, case, designs, imported, job, of, pounds, result, tangent, written

ROUNDS = int(os.environ.get("POLEWRIGHT_FUZZ_ROUNDS", "150"))


def zipped(folder, members):
    path = folder / "job.exchange.spida"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, json.dumps(content))
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_usual_encoding_and_layout_is_read(tmp_path, encoding):
    path = tmp_path / "job.json"
    path.write_text(json.dumps(job(busy()) | {"label": "Été"}, ensure_ascii=False, indent=2), encoding=encoding)
    found = finish(read_job(path))
    assert found.label == "Été"
    assert found.studies == finish(read_job(zipped(tmp_path, {"project.json": job(busy())}))).studies


def test_an_old_exchange_file_takes_its_case_and_tensions_from_its_results(tmp_path):
    document = job(structure := tangent())
    del document["clientData"]
    for wire in structure["wires"]:
        wire["clientItem"]["size"] = "2 ACSR"
    designs(document)[0]["analysis"] = [{"resultId": "r1.json"}, {"id": "Light C", "results": [result()]}]
    pole = {"id": "Pole", "analysisType": "STRESS", "wires": [{"id": key, "tension": pounds(1300)} for key in "AB"]}
    detailed = {"results": [{"analysisCase": "Light C", "analysisCaseDetails": case(), "components": [pole]}]}
    found = finish(read_job(zipped(tmp_path, {"project.json": document, "Results/r1.json": detailed})))
    inputs = found.studies[0].inputs
    assert not found.unready
    assert (inputs["wires"][0]["conductor"], inputs["wires"][0]["tension"]) == ("Sparrow ACSR", "4448.222 N")
    assert "2 ACSR as Sparrow ACSR" in inputs["cautions"][0]["text"]
    assert imported(tmp_path, document).unready == ("P1 / Measured",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" ", "is empty"),
        (json.dumps(job()).encode()[:3000], "cut short"),
        (b'{"leads": [1 2]}', "damaged at line 1, column 14"),
        (b"pole,age\n1,2", "not a SPIDAcalc file"),
        (b'{"type": "FeatureCollection"}', "not a SPIDAcalc project"),
        (b'{"format": 1, "studies": []}', "a Polewright project"),
        (b'{"poles": [], "wires": []}', "catalogue"),
        (b'{"leads": []}', "no design"),
        (b'{"leads": 3}', '"leads" is not a list'),
        (b'{"leads": ' + b"[" * 200_000, "nests too deeply"),
        (b"PK\x03\x04 and no more", "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_told_why(tmp_path, content, cause):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(ProjectError, match=cause):
        finish(read_job(tmp_path / "bad.json"))


def test_the_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(opening, "MOST_BYTES", 1_000_000)
    with pytest.raises(ProjectError, match="limit of 1 MB"):
        finish(read_job(zipped(tmp_path, {"project.json": job() | {"comments": " " * 2_000_000}})))


def test_one_bad_design_is_named_and_the_rest_are_read(tmp_path):
    document = job()
    designs(document).append(copy.deepcopy(designs(document)[0]) | {"label": "Bad"})
    designs(document)[1]["structure"]["wires"][0]["attachmentHeight"] = of(3, "PASCAL")
    found = imported(tmp_path, document)
    assert found.unready == ("P1 / Bad",)
    assert '"attachmentHeight" of "A" is in "PASCAL"' in found.notes[0]


def test_the_command_keeps_what_is_there(tmp_path, capsys):
    source, target = written(tmp_path, job()), tmp_path / "out.polewright"
    assert import_command(source, target, False) == 0
    assert "P1 / Measured" in capsys.readouterr().out
    assert read_project(target).studies == imported(tmp_path, job()).studies
    target.write_text("mine")
    assert import_command(source, target, False) == 1
    assert import_command(source, source, True) == 1
    assert import_command(tmp_path / "none.json", target, True) == 2
    said = capsys.readouterr().err
    assert all(words in said for words in ("--replace", "the file to import", "no such file"))
    assert (target.read_text(), json.loads(source.read_text())) == ("mine", job())
    assert import_command(written(tmp_path, job() | {"clientData": {}}), target, True) == 1
    assert "cannot run yet" in capsys.readouterr().out
    assert len(read_project(target).studies) == 1


def _slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _slots(node[key])


def _is_read(path):
    try:
        finish(read_catalogue(path))
    except ProjectError as error:
        print(error)
    try:
        found = finish(read_job(path))
    except ProjectError:
        return False
    json.loads("".join(project_text(Project(found.studies))), parse_constant=pytest.fail)
    return True


def test_mutated_jobs_are_read_or_refused(tmp_path):
    odd = [None, 0, -1, 1e-14, 1e14, 1e308, 10**400, float("nan"), True, "", "A", "\ud800{}", [], {}, [{}], [[]]]
    whole, outcomes = json.dumps(job(busy(), case(analyzeWithAverageSpan=True))), []
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        document = json.loads(whole.replace("STATIC", chance.choice(["STATIC", "DYNAMIC", "NONLINEAR_STRESS_STRAIN"])))
        slots = list(_slots(document))
        for node, key in chance.sample(slots, chance.randint(1, 6)):
            other, its = chance.choice(slots)
            is_number = isinstance(node[key], int | float) and chance.random() < 0.7
            node[key] = copy.deepcopy(chance.choice(odd[1:5] if is_number else [*odd, other[its]]))
        outcomes.append(_is_read(written(tmp_path, document)))
    assert 0.1 < sum(outcomes) / ROUNDS < 1


def test_mutated_bytes_are_read_or_refused(tmp_path):
    files = [written(tmp_path, job()).read_bytes(), zipped(tmp_path, {"project.json": job()}).read_bytes()]
    outcomes = []
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        content = bytearray(chance.choice(files))
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(-chance.choice([100, len(content)]), 0)] = chance.randrange(256)
        (tmp_path / "mutant").write_bytes(content)
        outcomes.append(_is_read(tmp_path / "mutant"))
    assert 0 < sum(outcomes) < ROUNDS
