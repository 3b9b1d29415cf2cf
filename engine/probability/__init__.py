"""Probability and statistics, in whatever unit the values come in unless a module says otherwise.

Φ and φ are the standard normal distribution and density, and u or `standard` is a standard normal value. A limit state
g fails at g ≤ 0, with probability pf and reliability index β = -Φ⁻¹(pf). Probabilities and COVs are fractions.
"""
