"""A job of many pole checks, made by varying the example's."""

from engine.project.examples import load_example
from engine.project.file import StudyEntry


def varied_poles(count):
    """Some pass and some fail. Every 25th, from the fourth, lacks its pole's length."""
    examples, studies = load_example("pole-loading").studies, []
    for number in range(count):
        inputs = {**examples[number % 2].inputs, "pole_class": "15324"[number % 5]}
        inputs["spans"] = [{**span, "length": f"{150 + number % 97} ft"} for span in inputs["spans"]]
        if number % 25 == 3:
            del inputs["length"]
        studies.append(StudyEntry("pole-loading", f"Pole {number + 1} / Measured", inputs))
    return tuple(studies)
