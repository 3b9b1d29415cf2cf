"""The columns of a file that its layout has no key for, kept as text so that a study's rules can look at them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Mask
from engine.reporting.report import Labels
from engine.tables.cells import cell_text
from engine.tables.dataset import factorise
from engine.tables.headers import Header
from engine.tables.layout import MOST_OWN_VALUES, OWN, Layout
from engine.tables.sheet import FEATURE_ID, Block
from engine.tables.titles import recognise

FEW_VALUES = 100  # Past this, a column with a new value in most rows holds addresses or the like, and no categories.


class OwnColumns:
    def __init__(self, header: Header, layout: Layout) -> None:
        """A column that was chosen by hand is kept too, since its heading would not lead back to it."""
        used = {(key, index) for key, indices in header.matches.items() for index in indices}
        self._titles: dict[int, str] = {}
        for index, title in enumerate(header.titles if layout.keeps_own_columns else ()):
            match = recognise(title, layout)[0]
            if title and title != FEATURE_ID and not (match and (match[0], index) in used):
                name = title.removeprefix(OWN)
                self._titles[index] = header.name(index) if name in self._titles.values() else name
        self._codes: dict[int, dict[str, int]] = {index: {"": 0} for index in self._titles}
        self._parts: dict[int, list[NDArray[np.int16]]] = {index: [] for index in self._titles}

    def add(self, block: Block) -> None:
        for index, known in list(self._codes.items()):
            distinct, places = factorise(block.columns[index])
            codes = [known.setdefault(cell_text(cell), len(known)) for cell in distinct[: 2 * MOST_OWN_VALUES]]
            if len(known) > MOST_OWN_VALUES + 1 or len(codes) < len(distinct):
                del self._codes[index], self._parts[index]
            else:
                self._parts[index].append(np.array(codes, np.int16)[places])

    def columns(self, kept: Mask | slice) -> Iterator[tuple[str, Labels]]:
        for index, known in self._codes.items():
            codes = np.concatenate(self._parts[index])[kept]
            if len(known) - 1 <= max(FEW_VALUES, len(codes) // 2):
                yield self._titles[index], Labels(tuple(known), codes)
