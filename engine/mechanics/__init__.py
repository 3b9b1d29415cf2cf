"""Wires, poles and weather loads, in SI units and on arrays. Nothing here knows about probability."""
