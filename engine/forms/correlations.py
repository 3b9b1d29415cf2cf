"""The table of correlations between a study's variables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Condition
from engine.fields.numbers import Number
from engine.inputs.model import Inputs, Rows
from engine.inputs.named import NameOf, names_in


class Correlation(Inputs):
    first: Annotated[str, NameOf("First", "One of the variables.", names=names_in("variables"))]
    second: Annotated[str, NameOf("Second", "Another of the variables.", names=names_in("variables"))]
    coefficient: Annotated[
        float,
        Number(
            "Coefficient",
            "Near 1 if they rise together, near -1 if one falls as the other rises (Pearson's).",
            above=-1,
            below=1,
        ),
    ]


def correlations_field(when: Condition | None = None, model: type[Correlation] = Correlation) -> Rows:
    return Rows(
        "Correlations",
        "Variables that tend to rise or fall together. Pairs that are not listed are unrelated.",
        model=model,
        fewest=0,
        most=5000,
        when=when,
        blank="None",
        more=True,
    )


def correlated_pairs(correlations: Sequence[Correlation], names: Sequence[str]) -> dict[tuple[int, int], float]:
    """By the variables' positions, in the order of the rows. Raises `FieldError` for what cannot be."""
    pairs: dict[tuple[int, int], float] = {}
    matrix = np.eye(len(names))
    for position, row in enumerate(correlations):
        for key, name in (("first", row.first), ("second", row.second)):
            if name not in names:
                raise FieldError(
                    f"{quoted(name)} is not one of the variables that vary.", "correlations", position, key
                )
        one, other = sorted((names.index(row.first), names.index(row.second)))
        if one == other or (one, other) in pairs:
            message = "Choose two different variables." if one == other else "This pair is listed twice."
            raise FieldError(message, "correlations", position, "second")
        pairs[one, other] = matrix[one, other] = matrix[other, one] = row.coefficient
    if pairs and np.linalg.eigvalsh(matrix)[0] < 1e-10:
        raise FieldError(
            "These correlations are impossible together. Check their signs, or bring some nearer to 0.", "correlations"
        )
    return pairs
