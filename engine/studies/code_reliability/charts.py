"""The charts of `code-reliability`."""

from __future__ import annotations

import numpy as np

from engine.forms.design import Design
from engine.models.design.solve import design_load, designed_pole
from engine.models.sampling.report import PROBABILITY
from engine.reporting.formats import Format
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.code_reliability.inputs import StudyInputs

DENSITY = Format("significant", 4)


def wind_chart(inputs: StudyInputs, table: Table) -> Chart:
    winds = len(inputs.wind_covs)
    series = tuple(
        Series(design.name, table, "wind_cov", "pf", range(index * winds, (index + 1) * winds), "marked", index)
        for index, design in enumerate(inputs.designs)
    )
    return Chart(
        "pf against wind COV", Axis("Wind COV"), Axis("Annual failure probability", PROBABILITY, log=True), series
    )


def density_chart(design: Design, wind_cov: float, design_mri: float) -> Chart:
    pole = designed_pole(design, wind_cov, design_mri)
    unit = design_load(wind_cov, design_mri)
    # Points follow each variable's own spread, so that a narrow one is not missed.
    loads = pole.speed.from_standard(np.linspace(-3.5, 4.5, 65)) ** 2
    strengths = pole.resistance.from_standard(np.linspace(-4.5, 3.5, 65))
    levels = np.unique(np.concatenate([loads, strengths[strengths > 0]]))
    columns = {
        "level": levels / unit,
        "load": pole.load_density(levels) * unit,
        "strength": pole.resistance.density(levels) * unit,
    }
    label = f"Multiple of the {design_mri:g}-year load"
    headings = (
        Heading("level", label, DENSITY),
        Heading("load", "Load", DENSITY),
        Heading("strength", "Strength", DENSITY),
    )
    table = Table("densities", "Densities", headings, columns)
    return Chart(
        "Load and strength",
        Axis(label, lowest=0),
        Axis("Probability density", lowest=0),
        (
            Series("Annual maximum load", table, "level", "load", colour=1),
            Series("Strength", table, "level", "strength"),
        ),
        design.name,
        f"At a wind COV of {wind_cov:g}. Failures come from where the two tails overlap.",
    )
