import os

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Settings, logs and recovery copies stay out of the user's own folder."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("POLEWRIGHT_HOME", str(folder))
    return folder
