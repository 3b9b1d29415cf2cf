"""Wires, poles and weather loads. Nothing here knows about probability.

Units are m, N, Pa, K and radians unless a formula says otherwise. `Numbers` broadcast against each other, and an
`Array` that comes of plain numbers is numpy's scalar. No code or standard was opened: a figure from one is second-hand,
and "unchecked" if no published result confirms it.
"""
