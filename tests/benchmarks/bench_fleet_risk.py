"""A generated fleet from its CSV text to a ranked report and a plan, against direct quadrature pole by pole."""

import resource
import time

import numpy as np

from engine.basics.stepping import finish
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve.checking import differences, solve_directly
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import solve_fleet
from tests import generated_fleet
from tests.benchmarks.measuring import in_fresh_process
from tests.support import outcome_of, validated

POLES, SOLVED_DIRECTLY = 100_000, 500
WIND_ALONE = {"wind": generated_fleet.WIND, "decay": generated_fleet.DECAY}
EVERYTHING = generated_fleet.SITE | {"second_order": True, "section": "weakest", "storm_gust": "90 mph"}
MODELS = {"wind": WIND_ALONE, "wind and ice": generated_fleet.SITE, "with P-delta and the weakest section": EVERYTHING}


def fleet_inputs(count, model):
    plan = {"budget": count // 100, "replacement_cost": 1}
    return {
        "inventory": generated_fleet.inventory(count),
        "framings": generated_fleet.FRAMINGS,
        **MODELS[model],
        **plan,
    }


def timed_run(inputs):
    start = time.perf_counter()
    outcome = outcome_of("fleet-risk", inputs)
    assert outcome.report, outcome.error
    return time.perf_counter() - start, outcome.report


def against_quadrature(name):
    inputs = fleet_inputs(POLES, name)
    seconds, report = timed_run(inputs)
    checked = validated(find_kind("fleet-risk"), inputs)
    model = FleetModel(checked, finish(prepare(checked)))
    poles = np.random.default_rng(1).choice(len(model.fleet), SOLVED_DIRECTLY, replace=False)
    start = time.perf_counter()
    exact = [finish(solve_directly(model, pole)).failing for pole in poles]
    direct = (time.perf_counter() - start) / len(poles)
    table = next(table for table in report.tables if table.key == "poles").columns
    rows = np.argsort(table["pole_id"].codes)[poles]  # The IDs were read in the inventory's order.
    quick = np.array([table["annual_pf"][rows], table["cumulative_pf"][rows]]).T
    worst, ratio = np.abs(quick / np.cumsum(exact, axis=1)[:, [0, -1]] - 1).max(), direct / (seconds / POLES)
    by_year = finish(solve_fleet(model)).by_year
    yearly = max(differences(by_year[:, pole], own)[1] for pole, own in zip(poles, exact, strict=True))
    yield ratio >= 100, f"{name}: {seconds:.1f} s, direct {direct * 1000:.0f} ms a pole, ratio {ratio:.0f} (target 100)"
    yield worst <= 0.02, f"{name}: largest difference over {len(poles)} poles {worst:.2%} (target 2%)"
    yield yearly <= 0.05, f"{name}: largest difference in any year {yearly:.2%} (target 5%)"


def run():
    for name in MODELS:
        yield from against_quadrature(name)
    (small, memory), (large, most) = (in_fresh_process("-m", __name__, str(count))[1] for count in (POLES, 10 * POLES))
    yield memory < 2000, f"peak memory of the process: {memory:.0f} MB (target 2,000), and {most:.0f} MB at 1,000,000"
    yield large <= 12 * small, f"1,000,000 poles: {large:.1f} s, {large / small:.1f} times as long (target 12)"
    stalls = in_fresh_process("-m", "tests.benchmarks.long_table", str(10 * POLES))[1]
    for action, stall in stalls.items():
        yield stall <= 0.1, f"1,000,000 poles in the window, {action}: longest stall {stall * 1000:.0f} ms (target 100)"


if __name__ == "__main__":
    import sys

    seconds = timed_run(fleet_inputs(int(sys.argv[1]), "wind and ice"))[0]
    print([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000])
