"""A thesis on prestressed concrete transmission poles: legible cells of the compression table in its Appendix II,
under the `published` formulation. Nothing published checks the corrected mechanics."""

from engine.project.examples import load_example
from tests.support import result_of, warned
from tests.validation.comparison import Comparison, faults

THESIS = load_example("concrete-pole").studies[2]
PRINTED = {(0, 0.5): 2.963, (0, 4): 3.317, (7500, 0.5): 0.172, (7500, 3): 2.298, (15_000, 1): -0.943}


def comparisons():
    rows = result_of(THESIS.kind, THESIS.inputs)["tables"]["sweep_stations"]
    found = {(row["value"], row["station"]): row["beta"] for row in rows}
    for (torsion, station), beta in PRINTED.items():
        what = f"β at {station} m from the top, torsion {torsion / 1000:g} kN·m"
        yield Comparison(what, beta, found[torsion, station], absolute=0.015)


def test_appendix_ii_is_met_with_a_warning():
    assert not faults(comparisons())
    assert warned(result_of(THESIS.kind, THESIS.inputs), "not for design")
