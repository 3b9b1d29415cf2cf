"""Says how guyed, measured and rated poles were taken, and what was assumed of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from engine.basics.arrays import Mask
from engine.basics.errors import listed
from engine.basics.units import System, si
from engine.forms.strand import resolve_strand
from engine.reporting import measures
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.measures import BRIEF_LENGTH
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.assumed import usual_guy
from engine.studies.fleet_risk.inputs.guys import USUAL_ANCHOR
from engine.studies.fleet_risk.inputs.rated import MATERIALS, TOP_SHARE, Material
from engine.studies.fleet_risk.inputs.screening import Build, Fleet
from engine.studies.fleet_risk.report.naming import named_poles

_FORCE, _STRESS, _MODULUS, _WEIGHT = (
    Format(digits=3, measure=measure)
    for measure in (measures.FORCE, measures.STRESS, measures.MODULUS, measures.UNIT_WEIGHT)
)


def _whose(fleet: Fleet, test: Callable[[Build], object]) -> Mask:
    return np.array([bool(test(build)) for build in fleet.builds])[fleet.build]


def warnings(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    if "usual_guy" in fleet.assumed and (guy := usual_guy(inputs.assume)):
        yield Wording.of(
            lambda system: (
                f"The usual guy is one {resolve_strand(guy.strand).name} strand, "
                f"{BRIEF_LENGTH.amount(guy.below_top or 0.0, system)} below the top, with a lead of "
                f"{BRIEF_LENGTH.amount(guy.lead, system)}. It may be too little for a heavy dead-end or corner. Add "
                "your own Guys to the framings before acting on a guyed pole."
            )
        )
    if _whose(fleet, lambda build: any(guy.anchor_strength is None for guy in build.guys)).any():
        yield Wording.of(
            lambda system: (
                f"Anchors with no strength entered are given {_FORCE.amount(USUAL_ANCHOR, system)}, which is "
                "illustrative. An anchor is often the weakest part, so enter your own Anchor strength."
            )
        )
    if len(idle := fleet.positions[fleet.is_guyed & ~fleet.is_pulled]):
        yield (
            "These guyed poles have no line angle and are no dead-end, so their guys hold no pull and their chance may "
            f"be too low: {named_poles(fleet, idle)}. Give each its Line angle or Dead-end, or import Spans."
        )
    is_unbacked = _whose(
        fleet, lambda build: not (build.is_terminal or any(guy.is_in_line(True) for guy in build.guys))
    )
    if len(unbacked := fleet.positions[fleet.is_guyed & fleet.is_dead_end & is_unbacked]):
        yield (
            "These dead-ends have guys on the bisector alone, which cannot hold the pull of one span: "
            f"{named_poles(fleet, unbacked)}. Check where the framing's guys run."
        )


def method(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    builds = [fleet.builds[place] for place in np.flatnonzero(np.bincount(fleet.build))]
    if guys := {guy for build in builds for guy in build.guys}:
        yield (
            "A guy on the bisector stands outside the angle. A guy in line stands behind each of the two spans, so it "
            "counts twice. A dead-end takes the worst of both spans and each alone. The end of a line in Spans has its "
            "one span, with every guy behind it. Guys that run the same way with the same lead share one anchor, on "
            "level ground, and have no pretension."
        )
        strands = (resolve_strand(guy.strand) for guy in guys)
        if unchecked := sorted({strand.name for strand in strands if strand.is_unchecked}):
            yield f"The rated strengths of these guy strands are unchecked: {listed(unchecked)}."
    if measured := np.count_nonzero(_whose(fleet, lambda build: build.girth)):
        yield (
            f"Rows with a measured Circumference: {measured:,}. It is taken at the groundline, before any rot, and the "
            "taper of the pole's class, or of the nearest, is scaled to it. A new pole has the class's least girth."
        )
    if (~np.isnan(fleet.inventory.numbers("capacity")[fleet.positions])).any():
        yield (
            "A row's Moment capacity is its mean at the groundline, and not a nominal or a factored one. Higher up, "
            "the pole breaks at the same stress. A pole that has no class is replaced by its like."
        )
    labels = {build.species for build in builds if build.rated}
    for material in dict.fromkeys(item for item in MATERIALS.values() if item.label in labels):
        yield Wording.of(_of_material(material))
    if any(build.material != "wood" for build in builds):
        yield (
            f"Poles that are not wood have a strength COV of {inputs.capacity_cov:g}. They never take a wood's decay, "
            "and have none unless Decay by group names their material, or a group that has no wood pole."
        )


def _of_material(material: Material) -> Callable[[System], str]:
    def words(system: System) -> str:
        solid, stress = (_STRESS.amount(si(value, "ksi"), system) for value in (material.solid_stress, material.stress))
        wall = "solid" if material.code == "wood" else f"a tube that breaks at {stress}"
        return (
            f"{material.label} poles that go by their capacity take illustrative figures: a modulus of "
            f"{_MODULUS.amount(si(material.modulus, 'ksi'), system)}, and a unit weight of "
            f"{_WEIGHT.amount(si(material.unit_weight, 'pcf'), system)}. With no diameters, one is as wide as a solid "
            f"round that breaks at {solid}, and its top is {TOP_SHARE:g} of its base. With no wall, it is {wall}."
        )

    return words
