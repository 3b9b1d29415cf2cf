"""Redraws the manual's screenshots: `python -m tests.screenshots [NAME ...]`."""

import os
import sys
import tempfile

from engine.basics.logs import HOME_VARIABLE, start_logging
from engine.project.examples import EXAMPLES, load_example
from gui.app.application import start_application
from gui.shell.window import Window
from tests.benchmarks.responsiveness import spin
from tests.support import ROOT

# Picture -> the example, the study's position in it, and the chart to show.
PICTURES = {
    "code-reliability": ("grade-c-reliability", 0, "Convergence"),
    "concrete-pole": ("concrete-pole", 0, "β along the pole"),
    "limit-state": ("concrete-pole", 3, "Convergence"),
    "service-life": ("manitoba-service-life", 1, "Survival"),
    "line-loads": ("line-loads", 0, "MRI by angle"),
    "nominal-strength": ("pole-strength", 3, "Convergence"),
    "pole-loading": ("pole-loading", 0, "Round the compass"),
    "pole-risk": ("pole-risk", 0, "Chance of breaking"),
    "fleet-risk": ("replacement-plan", 0, "Breaks"),
}


def take(window, name, example, position, chart):
    window.files.show(load_example(example), {}, None, EXAMPLES[example])  # Unmarked, like a user's own data.
    window.show_study(window.document.project.studies[position].identity)
    window.run_study()
    view = window.page().results.view
    spin(lambda: view.report is not None and not view.steps_left)
    view.charts.chips.choose(chart)
    spin(lambda: True, 1.0)
    window.grab().save(str(ROOT / "docs/images" / f"{name}.png"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ[HOME_VARIABLE] = home
        start_logging()
        application = start_application("-platform", "offscreen")
        window = Window()
        window.showNormal()
        window.resize(1366, 768)
        for name in sys.argv[1:] or PICTURES:
            take(window, name, *PICTURES[name])
        window.shut_down()
