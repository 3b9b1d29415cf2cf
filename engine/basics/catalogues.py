"""Reading the data that comes with Polewright, in `resources`."""

from __future__ import annotations

import csv
import json
from importlib.resources import files
from typing import Any


def catalogue_rows(name: str) -> list[dict[str, str]]:
    """A catalogue names its source in lines that start with "#"."""
    lines = (files("resources") / "catalogues" / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def example_studies(name: str) -> list[dict[str, Any]]:
    """The studies of an example project, as its file stores them."""
    return json.loads((files("resources") / "examples" / f"{name}.polewright").read_bytes())["studies"]
