"""An assembly in OpenSees: corotational beams, stiff arms and guys that only pull, under Polewright's forces."""

import os
import time
from itertools import pairwise

import numpy as np
import openseespylinux.opensees as ops

RIGID = 300  # An arm's stiffness over the pole's at the groundline, and the same for a pole that does not twist.


class OpenSeesPole:
    """`elements` along the pole, with a node at each attachment. Without `shear_share`, G/E, it does not twist."""

    def __init__(self, pole, elements, shear_share=None, system="ProfileSPD", tolerance=1e-7):
        self.assembly, self.points, self.shear_share = pole.assembly, pole.points, shear_share
        self.system, self.tolerance, self.seconds = system, tolerance, 0.0
        height, self.attached = (
            self.assembly.shaft.height,
            len(self.points.loaded.levels) - len(pole.points.segment_areas),
        )
        fixed = sorted({0.0, height, *self.points.loaded.levels[: self.attached].tolist()})
        counts = np.ones(len(fixed) - 1, int)
        while counts.sum() < elements:
            counts[(np.diff(fixed) / counts).argmax()] += 1
        parts = (np.linspace(*ends, count + 1)[1:] for ends, count in zip(pairwise(fixed), counts, strict=True))
        self.levels = np.concatenate([[0.0], *parts])

    def _beam(self, first, second, level, factor, transformation):
        shaft = self.assembly.shaft
        area, inertia, modulus = float(shaft.area(level)), float(shaft.inertia(level)), shaft.stiffness.modulus * factor
        shear = modulus * (1 if factor > 1 else self.shear_share or RIGID)
        section = area, modulus, shear, 2 * inertia, inertia, inertia
        ops.element("elasticBeamColumn", second, first, second, *section, transformation)

    def _node(self, level, arm):
        """The node at the end of an arm, which is made if it is new."""
        root = int(np.abs(self.levels - level).argmin()) + 1
        if np.abs(arm).max() < 1e-5:
            return root
        key = root, *arm.round(6)
        if key not in self._arms:
            self._arms[key] = tag = 1000 + len(self._arms)
            ops.node(tag, arm[0], arm[1], level + arm[2])
            self._beam(root, tag, 0.0, RIGID, 2 if np.abs(arm[:2]).max() > 1e-5 else 1)
        return self._arms[key]

    def _build(self, forces):
        ops.wipe()
        ops.logFile(os.devnull, "-noEcho")
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.geomTransf("Corotational", 1, 1.0, 0.0, 0.0)
        ops.geomTransf("Corotational", 2, 0.0, 0.0, 1.0)
        self._arms, points = {}, self.points
        for tag, level in enumerate(self.levels, 1):
            ops.node(tag, 0.0, 0.0, level)
            if tag > 1:
                self._beam(tag - 1, tag, (level + self.levels[tag - 2]) / 2, 1, 1)
        ops.fix(1, *[1] * 6)
        for place, guy in enumerate(self.assembly.guys):
            tag, stiffness = 5000 + place, guy.strand.axial_stiffness
            ops.node(tag, *(points.guy_ends.positions[place] + points.chords[place]))
            ops.fix(tag, *[1] * 6)
            ops.uniaxialMaterial("Elastic", tag, stiffness, 0.0, 1e-9 * stiffness)
            ops.uniaxialMaterial("InitStrainMaterial", tag + 1000, tag, guy.pretension / stiffness + 1e-12)
            end = self._node(points.guy_ends.levels[place], points.guy_ends.arms[place])
            ops.element("corotTruss", tag, end, tag, 1.0, tag + 1000)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for level, arm, force in zip(points.loaded.levels[: self.attached], points.loaded.arms, forces, strict=False):
            ops.load(self._node(level, arm), *force, 0.0, 0.0, 0.0)
        # The pole's own wind and weight go to the nodes on each side, by the lever rule.
        for tag, unit in enumerate(np.eye(len(self.levels)), 1):
            shares = np.interp(points.loaded.levels[self.attached :], self.levels, unit)
            ops.load(tag, *(shares @ forces[self.attached :]), 0.0, 0.0, 0.0)

    def solve(self, forces, steps=1):
        """Figures for one set of forces, or None if it does not converge. `seconds` gains the solver's time alone."""
        self._build(forces)
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system(self.system)
        ops.test("NormDispIncr", self.tolerance, 30)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 1 / steps)
        ops.analysis("Static")
        start = time.perf_counter()
        status = ops.analyze(steps)
        self.seconds += time.perf_counter() - start
        return None if status else self._figures()

    def _figures(self):
        shaft, top = self.assembly.shaft, len(self.levels)
        ends = np.array([ops.eleResponse(tag, "localForce") for tag in range(2, top + 1)]).reshape(-1, 2, 6)
        levels, moments = np.column_stack([self.levels[:-1], self.levels[1:]]), np.hypot(ends[..., 4], ends[..., 5])
        guys = [ops.eleResponse(5000 + place, "axialForce")[0] for place in range(len(self.assembly.guys))]
        return {
            "stress": float(
                (np.abs(ends[..., 0]) / shaft.area(levels) + moments / shaft.section_modulus(levels)).max()
            ),
            "moment": float(moments[0, 0]),
            "tip": float(np.hypot(*ops.nodeDisp(top)[:2])),
            "guy": max([0.0, *guys]),
        }
