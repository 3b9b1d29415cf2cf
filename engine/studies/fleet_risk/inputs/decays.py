"""Which decay each pole takes. A pole that is not wood never takes a wood's."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Indices, Mask
from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.fleet import FleetInputs
from engine.studies.fleet_risk.inputs.names import folded, group_key, other_material, read_name, words_of
from engine.studies.fleet_risk.inputs.rated import MATERIALS
from engine.studies.fleet_risk.inputs.set_aside import SetAside
from engine.tables.dataset import Dataset, factorise

GENERAL_DECAY = -1  # Its place in `Fleet.decays`.


def no_decay(inputs: FleetInputs) -> int:
    """The place in `Fleet.decays` of the None that follows the groups'."""
    return len(inputs.decay_by_group)


def decays_of(
    inputs: FleetInputs, table: Dataset, identities: Labels, is_wood: Mask, aside: SetAside
) -> Generator[None, None, Indices]:
    """A pole takes the decay of its group, or else of its species and treatment, its species, or the general one."""
    if not inputs.decay_by_group or inputs.decay_law == "published":  # That law is for wood alone.
        return np.where(is_wood, GENERAL_DECAY, no_decay(inputs))
    blank = Labels([""], np.zeros(len(table), int))
    written, groups, treatments = (table.columns.get(key, blank) for key in ("species", "group", "treatment"))
    by_name = {group_key(row.group): place for place, row in enumerate(inputs.decay_by_group)}
    by_treatment: dict[tuple[frozenset[str], frozenset[str]], list[int]] = {}
    for place, row in enumerate(inputs.decay_by_group):
        if (named := read_name(row.group)).treatments and not (named.rest or named.classes or named.says_use):
            by_treatment.setdefault((named.species, named.treatments), []).append(place)
    woods, places = factorise(
        [pole and (pole.species, pole.treatments, pole.material) for pole in (*identities.names, None)]
    )
    wood_groups = {group_key(groups.names[code]) for code in np.unique(groups.codes[is_wood])}
    # Each decay's material and the rest of its name, as in "Steel North".
    by_material = {}
    for place, row in enumerate(inputs.decay_by_group):
        if (material := other_material(words := words_of(row.group))) in MATERIALS:
            rest = " ".join(
                word for word in words.split() if not other_material(word) and word not in ("pole", "poles")
            )
            by_material[MATERIALS[material].label, rest] = place

    def own_decay(label: str, name: str) -> int:
        """That of its material and group, else of a group that has no wood pole, else of its material."""
        if name and (label, words_of(name)) in by_material:
            return by_material[label, words_of(name)]
        if group_key(name) in by_name.keys() - wood_groups and not read_name(name).is_wood:
            return by_name[group_key(name)]
        return by_material.get((label, ""), no_decay(inputs))

    def decay_of(wood: int, text: int, group: int, treatment: int) -> int:
        (kind, treated, material), name = woods[wood], groups.names[group]
        if material and MATERIALS[material].code != "wood":
            return own_decay(MATERIALS[material].label, name)
        kind = kind or material
        for key in (group_key(name), folded(f"{written.names[text]} {name}")):
            if key in by_name:
                return by_name[key]
        treated = treated | read_name(name).treatments | read_name(treatments.names[treatment]).treatments
        if len(matches := by_treatment.get((frozenset({kind}), treated), [])) == 1:
            return matches[0]
        if kind in by_name:
            return by_name[kind]
        if inputs.decay is None:
            name = name or " ".join([kind, *sorted(treated)])
            nearest = did_you_mean(name, (row.group for row in inputs.decay_by_group))
            raise FieldError(f"There is no decay for {quoted(name)}.{nearest}")
        return GENERAL_DECAY

    parts = [places[identities.codes], written.codes, groups.codes, treatments.codes]
    found, rows = yield from aside.interpret(parts, decay_of, "group")
    return np.array([GENERAL_DECAY if place is None else place for place in (*found, None)])[rows]
