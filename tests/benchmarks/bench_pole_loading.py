"""A sweep of 72 winds and a whole study, against OpenSees's solver on the same sweep. Times are the processor's."""

from functools import partial
from itertools import product

import numpy as np

from engine.basics.stepping import finish
from engine.mechanics.structures.general import LoadedPole
from engine.project.batch import each_outcome
from engine.project.file import Project, StudyEntry
from engine.studies import find_kind
from tests.assemblies import SWEEP, figures_of
from tests.benchmarks.measuring import best_time, peak_megabytes
from tests.support import outcome_of, validated

KIND = find_kind("pole-loading")
SYSTEMS, STEPS = ("ProfileSPD", "BandSPD", "BandGeneral"), (1, 2, 4)
SHEAR_SHARE = 1 / 2.6  # Of E. OpenSees converges more slowly on a pole that is much stiffer in torsion.


def study(bearings, anchor=None, tension="1500 lbf", tension_is="loaded"):
    """Three phases and a neutral on a 40 ft pole, which passes."""
    places = [(33, -3.5), (33, 0), (33, 3.5), (27, 0)]
    wire = {"conductor": "Raven ACSR", "tension": tension, "tension_is": tension_is}
    inputs = {
        "species": "Southern pine",
        "length": "40 ft",
        "pole_class": "4",
        "load_cases": [{"name": "250B", "rule": "250B", "district": "heavy", "grade": "C"}],
        "spans": [{"name": f"{way}", "bearing": way, "length": f"{250 - way / 6} ft"} for way in bearings],
        "wires": [
            wire | {"span": f"{way}", "height": f"{height} ft", "offset": f"{offset} ft"}
            for way, (height, offset) in product(bearings, places)
        ],
    }
    if anchor is not None:
        inputs["anchors"] = [{"name": "Anchor", "bearing": anchor, "lead": "25 ft", "strength": "20000 lbf"}]
        inputs["guys"] = [{"name": "Guy", "anchor": "Anchor", "height": "32 ft", "strand": "3/8 EHS"}]
    return inputs


STUDIES = {
    "Tangent": study([0, 180]),
    "Guyed dead-end": study([0], anchor=180),
    "Guyed angle, everyday tensions": study([0, 150], anchor=255, tension="550 lbf", tension_is="everyday"),
}


def opensees_time(model, forces, system, steps):
    """Infinite unless every wind converges. A last iteration of a millimetre leaves far less than 0.5% of error."""
    own = model(16, SHEAR_SHARE, system=system, tolerance=1e-3)
    is_solved = all(own.solve(row, steps) for row in forces)
    return own.seconds if is_solved else np.inf


def best_settings(timed):
    """The fewest load steps with which every wind converges, and the system that is then fastest."""
    for steps in STEPS:
        seconds, system = min((timed(system, steps), system) for system in SYSTEMS)
        if seconds < np.inf:
            return system, steps
    raise RuntimeError("OpenSees did not converge.")


def compare(name, inputs, peer):
    checked = validated(KIND, inputs)
    assembly, loading = checked.assembly, checked.cases[0].on_pole

    def solve(pole, forces):
        return pole.response(finish(pole.settle(forces)))

    def sweep():
        pole = LoadedPole(assembly)
        forces = pole.loads(loading, SWEEP).forces
        return pole, forces, solve(pole, forces)

    pole, forces, response = sweep()
    assert outcome_of(KIND.key, inputs).report
    timed = partial(opensees_time, partial(peer, pole), forces)
    system, steps = best_settings(timed)
    ours = sweep, partial(solve, pole, forces), partial(outcome_of, KIND.key, inputs)
    # They take turns, so that a busy spell on the machine slows both.
    rounds = [(timed(system, steps), *(best_time(work)[0] for work in ours)) for _ in range(7)]
    theirs, whole, alone, studied = np.min(rounds, axis=0)
    found, fine = figures_of(response), peer(pole, 64, SHEAR_SHARE, system="BandGeneral", tolerance=1e-5)
    exact = [fine.solve(row, steps=4) or fine.solve(row, steps=40) for row in forces[::3]]
    gap = max(abs(found[key][3 * at] / row[key] - 1) for at, row in enumerate(exact) for key in row if row[key] > 1e-3)
    yield None, f"{name}: OpenSees {1e3 * theirs:.0f} ms, with {system} and {steps} load step(s)"
    yield (
        theirs / whole >= 50 and gap < 0.005,
        f"  Sweep {1e3 * alone:.1f} ms, {theirs / alone:.0f} times faster; with its model and loads {1e3 * whole:.1f} "
        f"ms, {theirs / whole:.0f} times (target 50); within {gap:.2%} of 64 elements (target 0.5%)",
    )
    yield (
        studied < theirs / 5,
        f"  Whole study {1e3 * studied:.0f} ms, {studied / theirs:.3f} of OpenSees's (target 0.2)",
    )


def batch_memory(count):
    """What the batch holds beyond the project itself."""
    inputs = list(STUDIES.values())
    project = Project(tuple(StudyEntry(KIND.key, f"Pole {at}", inputs[at % len(inputs)]) for at in range(count)))

    def run_all():
        assert sum(bool(outcome.report) for outcome in each_outcome(project, None)) == count

    return peak_megabytes(run_all)


def run():
    try:
        from tests.benchmarks.opensees_pole import OpenSeesPole
    except (ImportError, RuntimeError):
        yield False, "OpenSeesPy did not load. It needs Linux, with the system's BLAS, LAPACK and gfortran libraries"
    else:
        for name, inputs in STUDIES.items():
            yield from compare(name, inputs, OpenSeesPole)
    few, many = batch_memory(100), batch_memory(1000)
    yield (
        many < 1.5 * few,
        f"Peak memory of a batch: {few:.1f} MB for 100 studies, {many:.1f} MB for 1,000 (target flat)",
    )
