"""The few words that a list of studies says about each."""

from __future__ import annotations

from engine.project.file import StudyEntry
from engine.reporting.report import Verdict
from gui.state.runs import Runs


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
        return "Could not run", True
    if runs.current_disagreement(entry):
        return f"{judged}, answer changed" if judged else "Answer changed", True
    if saved:
        return f"{judged} (saved)" if judged else "Saved", fails
    if state.outcome and state.outcome.report and runs.is_current(entry):
        return (judged or "Done", fails) if state.outcome.report.converged else ("Not converged", True)
    return "Out of date" if state.outcome else "", False
