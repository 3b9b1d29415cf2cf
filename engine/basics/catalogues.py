"""Reading the catalogues in `resources/catalogues`. Each names its source in lines that start with "#"."""

from __future__ import annotations

import csv
from importlib.resources import files


def catalogue_rows(name: str) -> list[dict[str, str]]:
    lines = (files("resources") / "catalogues" / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
