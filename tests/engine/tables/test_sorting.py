import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.reporting.report import Labels
from engine.tables.sorting import sort_order


class CountedNames(list):
    reads = 0

    def __getitem__(self, index):
        found = super().__getitem__(index)
        self.reads += len(found) if isinstance(index, slice) else 1
        return found


@pytest.mark.parametrize(
    ("falling", "expected"), [(False, ["P1", "P1", "p20", "P3", "P9"]), (True, ["P9", "P3", "p20", "P1", "P1"])]
)
def test_a_few_rows_of_a_long_column_sort_without_its_other_names(falling, expected):
    names = CountedNames(f"{'pP'[number % 2]}{number}" for number in range(50_000))
    labels = Labels(names, np.array([9, 1, 20, 3, 1]))
    order = finish(sort_order(labels, falling))
    assert names.reads <= len(labels)
    assert list(labels[order]) == expected
