import numpy as np
import pytest

from engine.exports.cells import cell_content
from engine.reporting.formats import GENERAL
from engine.reporting.report import Heading, Table


@pytest.mark.parametrize(("truth", "word"), [(True, "Yes"), (False, "No"), (np.True_, "Yes"), (np.False_, "No")])
def test_a_truth_shows_as_a_word(truth, word):
    assert (GENERAL.text(truth), GENERAL.amount(truth), cell_content(truth, GENERAL, "us")[0]) == (word,) * 3
    assert Table.of("", "", [(Heading("stable", "Stable"), [truth])]).is_text("stable")
    assert GENERAL.text(int(truth)) == str(int(truth))
