"""The version of Polewright."""

from datetime import datetime

__version__ = "1.1.0"
# Windows groups a window under the shortcut that has its AppUserModelID, and pins that shortcut.
APPLICATION_ID = "Polewright"


def provenance(system: str) -> str:
    """For an exported file."""
    units = {"us": "US customary", "si": "SI"}[system]
    return f"Computed by Polewright {__version__}, exported {datetime.now():%Y-%m-%d %H:%M}, in {units} units."
