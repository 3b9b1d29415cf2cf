"""Probability and statistics. Nothing here knows about poles."""
