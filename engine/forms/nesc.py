"""The fields by which both risk studies choose the NESC's check."""

from __future__ import annotations

from engine.fields.base import Choice, Flag, among
from engine.mechanics.weather.nesc import DISTRICT_NAMES

CODE = "NESC"
CODE_MRI = 100  # Years: of the site's wind and ice, as the storms of Rules 250C and 250D.
NOMINAL_PERCENTILE = 0.05  # Of its strength, on which a pole that is not of wood is rated.
DISTRICT = Choice(
    "District",
    "The loading district of Rule 250B.",
    options={name: name.replace("-", " ").capitalize() for name in DISTRICT_NAMES},
    group=CODE,
    blank="Not checked",
)
GRADE = Choice("Grade", "Sets the factors of Rules 253 and 261.", options={"B": "B", "C": "C"}, group=CODE)
CROSSING = Flag(
    "At a crossing", "Grade C's wind factor is then 2.2, not 1.75.", group=CODE, when=among("grade", "C"), more=True
)
