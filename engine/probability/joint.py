"""Correlated variables of any distributions, by Nataf's model: each is a transform of a correlated normal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize

from engine.basics.arrays import Array
from engine.basics.errors import FieldError
from engine.probability.distributions import Distribution

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def correlation_between(first: Distribution, second: Distribution, normal_correlation: float) -> float:
    """Pearson's coefficient of two variables whose normals have this correlation, by Gauss-Hermite quadrature."""

    def standardised(distribution: Distribution, points: Array) -> Array:
        values = distribution.from_standard(_NODES)
        mean = _WEIGHTS @ values
        return (distribution.from_standard(points) - mean) / np.sqrt(_WEIGHTS @ (values - mean) ** 2)

    mixed = normal_correlation * _NODES[:, None] + np.sqrt(1 - normal_correlation**2) * _NODES
    return float((_WEIGHTS * standardised(first, _NODES)) @ standardised(second, mixed) @ _WEIGHTS)


@dataclass(frozen=True, eq=False)
class Joint:
    marginals: Sequence[Distribution]
    cholesky: Array | None = None  # Of the normals' correlation matrix.

    @classmethod
    def of(cls, marginals: Sequence[Distribution], pairs: Mapping[tuple[int, int], float]) -> Joint:
        """`pairs` maps two positions in `marginals` to their Pearson coefficient. A `FieldError` names a bad pair."""
        if not any(pairs.values()):
            return cls(marginals)
        matrix = np.eye(len(marginals))
        for position, ((row, column), wanted) in enumerate(pairs.items()):
            resulting = partial(correlation_between, marginals[row], marginals[column])
            least, most = resulting(-1.0), resulting(1.0)
            if not least < wanted < most:
                message = f"These two distributions allow only correlations from {least:.3f} to {most:.3f}."
                raise FieldError(message, position, "coefficient")
            matrix[row, column] = matrix[column, row] = optimize.brentq(
                lambda trial, resulting=resulting, wanted=wanted: resulting(trial) - wanted, -1, 1, xtol=1e-12
            )
        try:
            return cls(marginals, np.linalg.cholesky(matrix).astype(float))
        except np.linalg.LinAlgError:
            raise FieldError("These correlations are impossible together for these distributions.") from None

    def from_standard(self, independent: Array) -> list[Array]:
        """Each variable's values. The first axis of `independent` runs over the variables."""
        # einsum, because a threaded matrix product might round differently on another number of cores.
        normals = independent if self.cholesky is None else np.einsum("ij,j...->i...", self.cholesky, independent)
        return [marginal.from_standard(row) for marginal, row in zip(self.marginals, normals, strict=True)]
