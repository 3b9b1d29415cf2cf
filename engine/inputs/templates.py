"""Templates: a few answers from which a form is filled with a whole structure."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.inputs.model import Inputs


@dataclass(frozen=True)
class Built:
    """What a template makes of its answers."""

    inputs: Mapping[str, Any]  # Stored values, by the study's top-level keys. Each replaces what the study held.
    assumed: tuple[tuple[str | int, ...], ...] = ()  # The paths among them that the user did not give.


@dataclass(frozen=True)
class Template:
    """A starting point for a study. `build` takes the validated answers and the study's stored inputs."""

    name: str
    help: str
    answers: type[Inputs]
    starting: Mapping[str, Any]  # The stored answers with which its dialog opens.
    build: Callable[[Any, Mapping[str, Any]], Built]
