import os
import sys

import pytest
from hypothesis import settings

from engine.basics import locale

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Processes that the tests start write numbers and money alike on every machine.
if everything := os.environ.pop("LC_ALL", ""):
    os.environ["LC_CTYPE"] = everything
os.environ.update(LC_NUMERIC="C", LC_MONETARY="C")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Settings, logs and recovery copies stay out of the user's own folder."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("POLEWRIGHT_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def us_conventions(monkeypatch):
    """A test that wants another locale calls `use_conventions`, which lasts until it ends."""
    monkeypatch.setattr(locale, "_in_use", locale.Conventions())
    monkeypatch.setattr(locale, "system_currency", lambda: "$")


@pytest.fixture(autouse=True)
def forget_fleets():
    """No test meets the risks that another solved. One that must solve a fleet twice calls this in between."""

    def forget():
        if module := sys.modules.get("engine.studies.fleet_risk.solve.fleet"):
            module.REMEMBERED.clear()

    forget()
    return forget
