"""Why each row of an inventory cannot be computed."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Indices, Mask
from engine.basics.errors import FieldError
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.inventory import INVENTORY

MOST_DISTINCT = 20_000  # Of species, lengths, classes and framings together.


class SetAside:
    """The first reason found for each row. Code 0 is a row that runs."""

    def __init__(self, count: int) -> None:
        self.codes = np.zeros(count, np.int32)
        self.reasons: dict[str, int] = {"": 0}

    def code(self, key: str, reason: str) -> int:
        return self.reasons.setdefault(f"{INVENTORY.columns[key].field.label}: {reason}", len(self.reasons))

    def add_codes(self, codes: NDArray[np.integer]) -> None:
        np.copyto(self.codes, codes, where=self.codes == 0, casting="unsafe")

    def add(self, rows: Mask, key: str, reason: str) -> None:
        if rows.any():
            self.add_codes(rows * self.code(key, reason))

    def add_by_label(
        self, labels: Labels, key: str, reason_for: Callable[[Any], str], among: Mask | bool = True
    ) -> None:
        codes = [self.code(key, reason) if (reason := reason_for(name)) else 0 for name in labels.names]
        if any(codes):
            self.add_codes(np.array(codes, np.int32)[labels.codes] * among)

    def interpret(
        self, parts: list[Indices], read: Callable[..., Any], key: str, most: int = MOST_DISTINCT
    ) -> Generator[None, None, tuple[list[Any], Indices]]:
        """`read` sees each distinct set of codes once. Returns its answers, and each row's place among them."""
        sound = self.codes == 0
        places = np.zeros(np.count_nonzero(sound), np.int64)
        for part in (part for place, part in enumerate(parts) if not place or part.any()):
            yield
            _, first, places = np.unique(
                places * (part.max() + 1) + part[sound], return_index=True, return_inverse=True
            )
        if len(first) > most:
            raise FieldError(f"inventory: It has over {most:,} kinds of pole. Check which column is which.")
        answers, codes = [], np.zeros(len(first) + 1, np.int32)
        for place, row in enumerate(np.flatnonzero(sound)[first]):
            yield
            try:
                answers.append(read(*(int(part[row]) for part in parts)))
            except FieldError as error:
                answers.append(None)
                codes[place] = self.code(str(error.path[0]) if error.path else key, str(error))
        everywhere = np.full(len(sound), -1)
        everywhere[sound] = places
        self.add_codes(codes[everywhere])
        return answers, everywhere
