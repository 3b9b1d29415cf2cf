"""What many tests share."""

import json
from pathlib import Path

from engine.basics.stepping import finish
from engine.inputs.records import load_tables
from engine.inputs.validation import validate
from engine.project.batch import Surroundings, attempt_study, results_as_json
from engine.project.file import StudyEntry

ROOT = Path(__file__).parents[1]
WOOD = {"name": "Wood", "load_factor": 1.75, "strength_factor": 0.85, "strength_cov": 0.169, "exclusion_limit": 0.5}
STEEL = {"name": "Steel", "load_factor": 2.2, "strength_factor": 1.0, "strength_cov": 0.087, "exclusion_limit": 0.05}


def validated(kind, inputs):
    return validate(kind.inputs, finish(load_tables(kind.inputs, inputs, None)).inputs)


def outcome_of(kind, inputs, folder=None):
    return finish(attempt_study(StudyEntry(kind, "Test", inputs), Surroundings(folder)))


def result_of(kind, inputs, folder=None):
    """One study's JSON result. It must have run."""
    result = results_as_json([outcome_of(kind, inputs, folder)])["studies"][0]
    json.dumps(result, allow_nan=False)  # As `run --json` must be able to.
    assert "error" not in result, result["error"]
    return result


def error_of(kind, inputs, folder=None):
    error = outcome_of(kind, inputs, folder).error
    assert error
    assert "unexpected fault" not in error, error
    return error


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


def write_studies(path, *studies):
    path.write_text(json.dumps({"format": 1, "studies": list(studies)}), encoding="utf-8")
    return path
