"""Polewright's calculations, with no window.

Only the names in `__all__` are public. Everything in the submodules is internal and may change.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from engine.basics.errors import ProjectError
from engine.basics.version import __version__

__all__ = ["ProjectError", "__version__", "run_project"]


def run_project(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Run every study in a project file and return what `run --json` prints.

    A study that fails has an `error` entry. Raises `ProjectError` if the file cannot be read.
    """
    # Imported here so that starting the window does not load the batch code.
    from engine.project.batch import each_outcome, results_as_json
    from engine.project.file import read_project

    project = read_project(Path(path))
    return results_as_json(each_outcome(project, Path(path).parent))
