"""Correlated variables, as `limit-state` and `nominal-strength` see them."""
