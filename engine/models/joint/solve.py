"""A study's variables joined by its table of correlations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from engine.basics.errors import FieldError
from engine.inputs.model import Inputs
from engine.inputs.validation import InvalidInputs, locate
from engine.probability.distributions import Distribution
from engine.probability.joint import Joint


def joint_of(inputs: Inputs, marginals: Sequence[Distribution], pairs: Mapping[tuple[int, int], float]) -> Joint:
    """A correlation that the distributions do not allow is reported at its row."""
    try:
        return Joint.of(marginals, pairs)
    except FieldError as error:
        raise InvalidInputs([locate(type(inputs), ("correlations", *error.path), str(error))]) from None
