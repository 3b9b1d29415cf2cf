"""The chance that something of uncertain, decaying strength fails under a run of annual storms (Polewright's own).

Ages are in years and rates per year. A strength R is a share of the mean when new, and T is the age of rejection.
"""
