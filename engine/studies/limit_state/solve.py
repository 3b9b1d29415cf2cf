"""A typed limit state in standard normal space."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array
from engine.forms.correlations import correlated_pairs
from engine.models.joint.solve import joint_of
from engine.probability.distributions import from_deviation
from engine.studies.limit_state.inputs import StudyInputs


class Problem:
    def __init__(self, inputs: StudyInputs) -> None:
        self.formula, self.variables = inputs.parsed(), inputs.varying()
        self.names = [variable.name for variable in self.variables]
        self._constants = {variable.name: float(variable.mean) for variable in inputs.variables}
        marginals = [from_deviation(item.distribution, item.mean, item.sd) for item in self.variables]
        self.joint = joint_of(inputs, marginals, correlated_pairs(inputs.correlations, self.names))
        self._scale = 1.0
        # Only the sign of g matters, and its square must not overflow.
        at_median = abs(float(self.margin(np.zeros(len(self.names)))))
        if 0 < at_median < 1e-100 or 1e100 < at_median < np.inf:
            self._scale = at_median

    def values(self, points: Array) -> list[Array]:
        with np.errstate(all="ignore"):
            return self.joint.from_standard(np.moveaxis(points, -1, 0))

    def margin(self, points: Array) -> Array:
        values = self._constants | dict(zip(self.names, self.values(points), strict=True))
        return self.formula.evaluate(values) / self._scale

    def influences(self, direction: Array) -> Array:
        """The unit normal among the variables' own normal scores, so that their order does not matter."""
        normal = direction if self.joint.cholesky is None else np.linalg.solve(self.joint.cholesky.T, direction)
        return normal / np.linalg.norm(normal)
