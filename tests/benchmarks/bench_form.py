"""FORM against OpenTURNS's on the thesis's 10-variable compression problem, alone and over a sweep."""

from dataclasses import replace

import numpy as np
import openturns as ot

from engine.probability.form import solve_form
from engine.project.examples import load_example
from engine.studies import find_kind
from engine.studies.concrete_pole.solve.states import pole_of, state_of
from tests.benchmarks.measuring import best_time
from tests.support import validated

FIXED = [{"name": "vertical_load", "cov": 0}]
INPUTS = validated(find_kind("concrete-pole"), load_example("concrete-pole").studies[2].inputs | {"scatter": FIXED})
STATE, POLE = state_of("compression", INPUTS), pole_of(INPUTS)
FORMULA = """var D := d*(0.12 + 0.022*a); var B := b*(0.12 + 0.132*a/9); var h := D - 0.14*tf; var w := B - 0.06*tw;
var Ix := (B*D^3 - w*h^3)/12; var Iy := (D*B^3 - h*w^3)/12; var M := pp*(900 - 380*a/9)*B*a^2/2 + pc*18.55875*a;
g := (16.5e6*fc - 20*1870*4.91*0.7*fp*ap*lr/(B*D - h*w) - M*D/(2*Ix) - mt*0.06*tw/(Ix + Iy))/1e6"""
NAMES = ["d", "b", "tf", "tw", "fc", "fp", "ap", "lr", "pp", "pc", "a", "mt"]


def ours(stations, torsions):
    margin = STATE.limit_state(STATE.modes[0][0], replace(POLE, torsion=torsions), stations)
    return solve_form(margin, np.zeros((len(stations), len(STATE.variables)))).beta


def peer(stations, torsions, function, joint, solver):
    """The formula is compiled and the distribution built once, outside the timing."""
    betas = []
    for station, torsion in zip(stations, torsions, strict=True):
        margin = ot.ParametricFunction(function, [10, 11], [station, torsion])
        event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, ot.RandomVector(joint)), ot.Less(), 0)
        solver.setStartingPoint(joint.getMean())
        algorithm = ot.FORM(solver, event)
        algorithm.run()
        betas.append(algorithm.getResult().getGeneralisedReliabilityIndex())
    return np.array(betas)


def run():
    ot.Log.Show(ot.Log.NONE)
    normals = [ot.Normal(1, cov) for cov in (0.04, 0.04, 0.04, 0.04, 0.2, 0.036, 0.05)]
    winds = [ot.GumbelMuSigma(1, 0.37).getDistribution()] * 2
    joint = ot.JointDistribution([*normals[:5], ot.LogNormalMuSigma(1, 0.15).getDistribution(), *normals[5:], *winds])
    function = ot.SymbolicFunction(NAMES, ["g"], FORMULA)
    grid = [axis.ravel() for axis in np.meshgrid(np.linspace(3, 9, 40), np.linspace(0, 15e3, 25))]
    for (stations, torsions), target, repeats in (((np.array([5.0]), np.array([7500.0])), 3, 50), (grid, 30, 3)):
        mine, betas = best_time(lambda stations=stations, torsions=torsions: ours(stations, torsions), repeats)
        arguments = (stations, torsions, function, joint)
        theirs, expected = min(
            (
                best_time(lambda solver=solver, rest=arguments: peer(*rest, solver), repeats)
                for solver in (ot.AbdoRackwitz(), ot.SQP())
            ),
            key=lambda timing: timing[0],
        )
        gap, each = np.abs(betas - expected).max(), 1e3 / len(betas)
        yield (
            theirs / mine >= target and gap < 1e-3,
            f"{len(betas):,} solved: {mine * each:.3f} ms each, OpenTURNS {theirs * each:.2f} ms, "
            f"{theirs / mine:.1f} times (target {target}); betas within {gap:.0e}",
        )
