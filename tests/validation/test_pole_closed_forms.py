"""Textbook results for a uniform pole of height L, evaluated with scipy. The elastica is a cantilever under a level
force P at its tip, by elliptic integrals. The last four are stability factors, which are found to about 0.2%."""

from tests.closed_form_poles import deflections, limits
from tests.validation.comparison import Comparison, faults


def comparisons():
    for rows, within in ((deflections(), 2e-5), (limits(), 3e-3)):
        for what, exact, computed in rows:
            yield Comparison(what, float(f"{exact:.5g}"), computed, relative=within)


def test_the_closed_forms_are_met():
    assert not faults(comparisons())
