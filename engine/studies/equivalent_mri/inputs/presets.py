"""What a new study starts from, and ready-made tension limits and reference loads."""

from engine.inputs.model import Preset

STARTING_INPUTS = {"conductors": [None]}  # An empty place for the one conductor.
_PAPER = [
    {"name": "NESC", "loaded": 0.5, "initial": 0.35, "final": 0.25},
    {"name": "Reduced", "loaded": 0.5, "initial": 0.2, "final": 0.18},
]
_SIXTY = [{"name": "60/35/25", "loaded": 0.6, "initial": 0.35, "final": 0.25}]
PRESETS = (
    Preset("Limits of 50/35/25% and 50/20/18%", {"tension_limits": _PAPER}),
    Preset("Limits of 60/35/25%", {"tension_limits": _SIXTY}),
    Preset(
        "Grade C's reduced extreme loads through 2017 (unchecked)",
        {"reference_wind_factor": 0.87, "reference_ice_factor": 0.8},
    ),
)
