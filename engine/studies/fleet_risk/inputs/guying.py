"""Which poles of an inventory are computed with guys, and with which. A guyed pole is never computed without."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.assumed import usual_guy, where
from engine.studies.fleet_risk.inputs.builds import MOST_MEASURED, Build, Kinds, distinct_builds
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.lines import Lines
from engine.studies.fleet_risk.inputs.set_aside import SetAside
from engine.tables.dataset import Dataset

_ADVICE = "Add Guys to the framing, or choose a Guy strand with Fill in gaps."
NO_GUY = f"Guyed poles are computed with their guys, and this framing holds none. {_ADVICE}"
NO_END_GUY = f"It ends a line, and its framing holds no guy. {_ADVICE} If it has none, write No under Guyed."
GUYED_TAP = "The pull of a tap on a guyed pole is not modelled. Check it in Pole loading."


@dataclass(frozen=True)
class Guying:
    """Each array has a value for each row of the inventory."""

    builds: tuple[Build, ...]
    build: Indices
    is_guyed: Mask
    needs_usual: Mask  # Its framing holds no guy.


def said_guyed(inputs: FleetInputs, table: Dataset, cells: Mapping[str, Labels], aside: SetAside) -> Array:
    """1, 0 or NaN for each row: by its own flag, else by a remark, else as assumed. `table` has the assumed flag."""
    own, flags = inputs.inventory.numbers("guyed"), table.numbers("guyed")
    has_guys = bool(usual_guy(inputs.assume)) or any(framing.guys for framing in inputs.framings)
    for labels in cells.values() if has_guys else ():
        flags = np.where(np.isnan(own) & where(labels, lambda cell: cell.guyed is False), 0.0, flags)
    for key, labels in cells.items():
        says = where(labels, lambda cell: cell.guyed)
        aside.add(says & (own == 0), key, "It says that the pole is guyed, and the column Guyed says that it is not.")
        flags = np.where(says, 1.0, flags)
    if not has_guys:
        aside.add(flags == 1, "guyed", NO_GUY)
    return flags


def guy_poles(
    inputs: FleetInputs, kinds: Kinds, flags: Array, lines: Lines, aside: SetAside
) -> Generator[None, None, Guying]:
    """`flags` are `said_guyed`'s. A row that does not say follows its framing, but the end of a line needs a guy."""
    usual = usual_guy(inputs.assume)
    is_framed = kinds.where([bool(inputs.framings[build.framing].guys) for build in kinds.builds])
    is_guyed = (flags == 1) | (np.isnan(flags) & (is_framed | lines.needs_guy))
    aside.add(is_guyed & lines.is_tapped, "guyed", GUYED_TAP)
    needs_usual = is_guyed & ~is_framed & ~lines.is_tapped
    if usual is None:
        aside.add(needs_usual & (flags == 1), "guyed", NO_GUY)
        aside.add(needs_usual, "guyed", NO_END_GUY)
    if not (is_guyed & (aside.codes == 0)).any():
        return Guying(kinds.builds, kinds.build, is_guyed, needs_usual)

    def with_guys(place: int, way: int) -> Build:
        build = kinds.builds[place]
        guys = (inputs.framings[build.framing].guys or tuple(filter(None, [usual]))) if way else ()
        for guy in guys:
            guy.height_on(build.pole.height)
        return replace(build, guys=guys, is_terminal=way == 2)

    parts = [kinds.build, is_guyed * (1 + lines.is_terminal)]
    builds, build = distinct_builds(*(yield from aside.interpret(parts, with_guys, "guyed", 3 * MOST_MEASURED)))
    return Guying(builds, build, is_guyed, needs_usual)
