"""Illustrative poles under Rule 250B (heavy, Grade C), each in its worst wind. The "published" figure is that of
OpenSees 3.7.1 under the same forces: 96 corotational beams, stiff arms, and guys that only pull. Its poles twist, with
G = E/16 for wood and E/2.6 for steel, and Polewright's do not. That matters only under a large torque: the last pole
carries 9.6 kN·m, which turns its top through 25°. `python -m tests.benchmarks.opensees_figures` stores the figures."""

import json
from pathlib import Path

import numpy as np

from tests.assemblies import POLES, figures_of, solved
from tests.validation.comparison import Comparison, faults

STORED = Path(__file__).with_name("opensees.json")
FIGURES = {
    "stress": ("greatest stress, MPa", 1e6),
    "moment": ("groundline moment, kN·m", 1e3),
    "tip": ("tip movement, mm", 1e-3),
    "guy": ("greatest guy tension, kN", 1e3),
}
TWISTED = "Guyed dead-end, an outer phase down"


def comparisons():
    for name, stored in json.loads(STORED.read_text(encoding="utf-8")).items():
        found = figures_of(solved(POLES[name], winds=[np.radians(stored["wind_from"])])[2])
        for key, (label, unit) in FIGURES.items():
            if expected := float(f"{stored['twisting'][key] / unit:.4g}"):
                departure = ("Twist is left out", stored["not_twisting"][key] / unit) if name == TWISTED else None
                within = 0.01 if departure and key == "tip" else 0.003
                yield Comparison(f"{name}: {label}", expected, found[key][0] / unit, within, departure=departure)


def test_every_pole_agrees_with_opensees():
    assert json.loads(STORED.read_text(encoding="utf-8")).keys() == POLES.keys()
    assert not faults(comparisons())
