"""A structure as `pole-loading` hands it to a study that links to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from engine.forms.pole import RatedPole, Tube, WoodByClass
from engine.inputs.links import Source
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.weather.loads import Terrain
from engine.reporting.report import Verdict
from engine.reporting.sketch import Sketch


class Built(Protocol):
    """What the inputs of that study say of the structure."""

    @property
    def described(self) -> WoodByClass | Tube | RatedPole: ...

    @property
    def assembly(self) -> Assembly:
        """With any measured decay in the shaft's strength."""

    @property
    def measured_strength(self) -> float | None: ...

    @property
    def shell_thickness(self) -> float | None: ...

    @property
    def second_order(self) -> bool: ...

    def sound_shaft(self, pole: WoodByClass | Tube | RatedPole) -> Shaft: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckedStructure(Source):
    built: Built
    guys: tuple[str, ...]  # Their names, in the assembly's order.
    anchors: tuple[str, ...]
    sketches: Callable[[], tuple[Sketch, ...]]
    verdict: Verdict  # Over all its load cases.
    utilisation: float  # The worst of them. Infinite if it does not stand.
    passes_nesc: bool | None  # In those that are the NESC's. None if it has none.
    has_ice: bool  # In any of them.
    terrain: Terrain | None  # None unless a load case depends on it.
