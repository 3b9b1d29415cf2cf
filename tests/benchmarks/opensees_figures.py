"""Writes the OpenSees figures that the validation page quotes: `python -m tests.benchmarks.opensees_figures`."""

import json
import math

import numpy as np

from tests.assemblies import POLES, SWEEP, figures_of, solved
from tests.benchmarks.opensees_pole import OpenSeesPole
from tests.validation.test_opensees import STORED


def figures(assembly):
    """In the wind that stresses the pole most, with the pole free to twist and then not."""
    pole, settled, response = solved(assembly)
    worst = figures_of(response)["stress"].argmax()
    shear_share = 1 / 16 if math.isinf(assembly.shaft.stiffness.wall) else 1 / 2.6
    found = {"wind_from": round(np.degrees(SWEEP[worst]))}
    for name, share in (("twisting", shear_share), ("not_twisting", None)):
        own = OpenSeesPole(pole, 96, share, system="BandGeneral").solve(settled.forces[worst], steps=30)
        found[name] = {key: float(f"{value:.6g}") for key, value in own.items()}
    return found


if __name__ == "__main__":
    text = json.dumps({name: figures(assembly) for name, assembly in POLES.items()}, indent=1)
    STORED.write_text(text + "\n", encoding="utf-8", newline="\n")
