"""Solves `concrete-pole`."""
