"""Calculations that several studies share. Like a study, each keeps solving apart from reporting."""
