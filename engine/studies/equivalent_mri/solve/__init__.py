"""Solves `equivalent-mri`."""
