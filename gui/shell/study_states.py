"""The few words that a list of studies says about each."""

from __future__ import annotations

from collections.abc import Sequence

from engine.project.file import StudyEntry
from engine.project.links import may_link
from engine.project.marks import example_notice
from engine.project.verdicts import COLUMNS, NEEDS_INPUT, NOT_RUN, Standing, answered, assumed_remark, unanswered
from engine.reporting.report import Verdict
from gui.state.runs import Runs
from gui.state.services import Services


def verdict_of(runs: Runs, entry: StudyEntry) -> Verdict | None:
    """For the inputs as they stand."""
    if saved := runs.current_saved(entry):
        return saved.verdict
    outcome = runs.state(entry.identity).outcome
    return outcome.report.verdict if outcome and outcome.report and runs.is_current(entry) else None


def state_in_words(runs: Runs, entry: StudyEntry) -> tuple[str, bool]:
    """The words, and whether they call for attention."""
    state, verdict, saved = runs.state(entry.identity), verdict_of(runs, entry), runs.current_saved(entry)
    fails = verdict is not None and not verdict.passes
    judged = "" if verdict is None else "✕ Fails" if fails else "✓ Passes"
    if state.is_updating and not saved:
        return "Updating", False
    if state.is_running and not state.is_updating:
        return "Running", False
    if state.is_waiting and not saved:
        return "Waiting", False
    if runs.current_error(entry):
        return NEEDS_INPUT if state.needs_input and entry.kind in COLUMNS else "Could not run", True
    if runs.current_disagreement(entry):
        return f"{judged}, answer changed" if judged else "Answer changed", True
    if saved:
        return f"{judged} (saved)" if judged else "Saved", fails
    if state.outcome and state.outcome.report and runs.is_current(entry):
        return (judged or "Done", fails) if state.outcome.report.converged else ("Not converged", True)
    return "Out of date" if state.outcome else "", False


def standing_now(services: Services, entry: StudyEntry) -> Standing:
    """Its row in the table of pass or fail, for the inputs as they stand."""
    runs, state = services.runs, services.runs.state(entry.identity)
    if error := runs.current_error(entry):
        return unanswered(entry.name, entry.kind, error, state.needs_input)
    saved = runs.current_saved(entry)
    answer = saved or (state.outcome.report if state.outcome and runs.is_current(entry) else None)
    if answer is None:
        words = state_in_words(runs, entry)[0]
        return Standing(entry.name, entry.kind, NOT_RUN, words and f"{words}.")
    remarks = (
        "Saved result." * bool(saved),
        "The answer differs from the saved one." * bool(runs.current_disagreement(entry)),
        assumed_remark(example_notice(entry, services.document.project.studies)),
    )
    return answered(entry.name, entry.kind, answer, services.preferences.system, remarks)


class Redescribed:
    """Picks out the studies whose state may have changed, so that an edit of one does not cost the time of all."""

    def __init__(self) -> None:
        self._seen: dict[int, StudyEntry] = {}

    def forget(self, identity: int) -> None:
        self._seen.pop(identity, None)

    def among(self, entries: Sequence[StudyEntry]) -> list[StudyEntry]:
        """One with a link is always among them, since its source may have changed."""
        due = [entry for entry in entries if self._seen.get(entry.identity) is not entry]
        self._seen = {
            entry.identity: entry for entry in entries if self._seen.get(entry.identity) is entry or not may_link(entry)
        }
        return due
