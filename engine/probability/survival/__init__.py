"""Lifetimes: fitting them from censored records, and what follows from a fit.

Ages are in years. S is the share still sound at an age, F = 1 - S, and H = -ln S is the cumulative hazard.
"""
