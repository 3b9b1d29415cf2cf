"""The version of Polewright."""

__version__ = "0.1.0"
