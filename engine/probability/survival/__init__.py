"""Lifetimes: fitting them from censored records, and what follows from a fit."""
