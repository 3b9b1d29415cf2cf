import gc
import weakref

from engine.project.batch import each_outcome, results_as_json, run_studies
from engine.project.examples import load_example
from engine.project.file import MOST_STUDIES, Project, StudyEntry, parse_project, project_text
from engine.project.links import sources_of
from engine.studies import Kind
from tests.support import WOOD


def test_a_batch_lets_go_of_each_result():
    project = Project(tuple(StudyEntry("code-reliability", f"{n}", {"designs": [WOOD]}) for n in range(5)))
    reports = []
    for outcome in each_outcome(project, None):
        reports.append(weakref.ref(outcome.report))
        gc.collect()
        assert [report() is not None for report in reports] == [False] * (len(reports) - 1) + [True]
    assert len(reports) == 5


def test_a_source_runs_once_whether_it_comes_before_or_after_its_dependant(monkeypatch):
    studies = load_example("replacement-plan").studies
    dependant = next(study for study in studies if sources_of(study, studies))
    ordered, ran, run = (*sources_of(dependant, studies), dependant), [], Kind.run
    monkeypatch.setattr(Kind, "run", lambda kind, inputs: ran.append(kind.key) or run(kind, inputs))
    forward, backward = (results_as_json(run_studies(Project(ordered[::step]), None))["studies"] for step in (1, -1))
    assert forward == backward[::-1]
    assert not any("error" in result for result in forward)
    assert sorted(ran) == sorted(2 * [study.kind for study in ordered])


def test_a_project_holds_a_thousand_poles():
    project = Project(tuple(StudyEntry("pole-loading", f"Pole {n}", {}) for n in range(1000)))
    assert len(parse_project("".join(project_text(project)).encode()).studies) == 1000 <= MOST_STUDIES
