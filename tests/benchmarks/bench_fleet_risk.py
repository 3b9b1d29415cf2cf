"""A generated fleet from its CSV text to a ranked report and a plan, against direct quadrature pole by pole."""

import io
import resource
import subprocess
import sys
import tarfile
import tempfile
import time

import numpy as np

from engine.basics.stepping import finish
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve import fleet as whole_fleet
from engine.studies.fleet_risk.solve.checking import differences, solve_directly
from engine.studies.fleet_risk.solve.poles import FleetModel
from tests import generated_fleet
from tests.benchmarks.measuring import in_fresh_process
from tests.support import ROOT, outcome_of, validated

POLES, SOLVED_DIRECTLY, FIRST_RELEASE = 100_000, 200, "d3867b5"
PLAIN = generated_fleet.SITE
BELIEVABLE = PLAIN | {
    "wind_direction": "uniform",
    "load_cov": 0.25,
    "survived_since": "installed",
    "inspection": {"interval": 10, "first": 5, "detection": 0.9},
}
# Each with whether a quarter are guyed, and the most times the plain model's time that it may take.
MODELS = {
    "plain": (PLAIN, False, None),
    "direction, scatter, survival and inspections": (BELIEVABLE, False, 3),
    "plain, a quarter guyed": (PLAIN, True, 5),
    "all four, a quarter guyed": (BELIEVABLE, True, 5),
    "all four, a quarter guyed, with feeders": (BELIEVABLE, True, None),
    "all four, P-delta and the weakest section": (
        BELIEVABLE | {"second_order": True, "section": "weakest"},
        False,
        None,
    ),
}


def fleet_inputs(count, model="plain"):
    site, is_guyed, _ = MODELS[model]
    return {
        "inventory": generated_fleet.inventory(count, is_real=is_guyed, has_feeders=model.endswith("feeders")),
        "framings": generated_fleet.GUYED_FRAMINGS if is_guyed else generated_fleet.FRAMINGS,
        **site,
        **{"budget": count // 100, "replacement_cost": 1},
    }


def measured(count, name, solved_directly):
    """Seconds and megabytes for the run, then seconds for each pole solved directly and the largest differences."""
    inputs, solve_fleet, solved = fleet_inputs(count, name), whole_fleet.solve_fleet, []

    def keeping(*arguments):
        solved.append((yield from solve_fleet(*arguments)))
        return solved[-1]

    whole_fleet.solve_fleet, start = keeping, time.perf_counter()
    outcome = outcome_of("fleet-risk", inputs)
    found = [time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000]
    assert outcome.report, outcome.error
    if not solved_directly:
        return found
    checked = validated(find_kind("fleet-risk"), inputs)
    model = FleetModel(checked, finish(prepare(checked)))
    poles, start = (
        np.random.default_rng(1).choice(len(model.fleet), solved_directly, replace=False),
        time.perf_counter(),
    )
    errors = [differences(solved[0].by_year[:, pole], finish(solve_directly(model, pole)).failing) for pole in poles]
    return [*found, (time.perf_counter() - start) / len(poles), *np.max(errors, axis=0).tolist()]


def afresh(count, name, solved_directly=0):
    return in_fresh_process("-m", __name__, str(count), name, str(solved_directly))[1]


def first_release_seconds():
    """Its own benchmark runs the same plain fleet. None outside a clone that holds that release."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        return None
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        return in_fresh_process("-m", __name__, str(POLES), folder=folder)[1][0]


def run():
    first, times = first_release_seconds(), {}
    for name, (_, _, most) in MODELS.items():
        times[name], _, direct, worst, yearly = afresh(POLES, name, SOLVED_DIRECTLY)
        seconds, ratio = times[name], direct / (times[name] / POLES)
        if most:
            slower = seconds / times["plain"]
            yield slower <= most, f"{name}: {slower:.1f} times the plain model's time (target {most})"
        elif name == "plain" and first:
            yield seconds < first, f"plain: {seconds / first:.2f} of the {first:.1f} s of 1.0.0 (aim 0.5)"
        yield (
            ratio >= 100,
            f"{name}: {seconds:.1f} s, direct {direct * 1000:.0f} ms a pole, ratio {ratio:.0f} (target 100)",
        )
        yield worst <= 0.02, f"{name}: largest difference over {SOLVED_DIRECTLY} poles {worst:.2%} (target 2%)"
        yield yearly <= 0.05, f"{name}: largest difference in any year {yearly:.2%} (target 5%)"
    name = list(MODELS)[1]
    large, memory = afresh(10 * POLES, name)
    yield memory < 2000, f"1,000,000 poles, {name}: peak memory {memory:.0f} MB (target 2,000)"
    yield (
        large <= 12 * times[name],
        f"1,000,000 poles: {large:.1f} s, {large / times[name]:.1f} times as long (target 12)",
    )
    stalls = in_fresh_process("-m", "tests.benchmarks.long_table", str(10 * POLES))[1]
    for action, stall in stalls.items():
        yield stall <= 0.1, f"1,000,000 poles in the window, {action}: longest stall {stall * 1000:.0f} ms (target 100)"


if __name__ == "__main__":
    print(measured(int(sys.argv[1]), sys.argv[2], int(sys.argv[3])))
