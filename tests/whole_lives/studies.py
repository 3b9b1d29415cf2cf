"""The same poles as the product's studies take them."""

from engine.project.batch import results_as_json, run_studies
from engine.project.file import Project, StudyEntry
from tests.support import result_of
from tests.whole_lives.loads import amount, shaft_of

FRAMING = ("wires", "equipment", "guys")
ROW = ("species", "length", "span", "age", "inspected_age", "line_angle", "line_bearing", "dead_end", "count", "feeder")


def pole_result(pole):
    return (_guyed_result if "guys" in pole else _unguyed_result)(pole | {"simulate": False})


def _unguyed_result(pole):
    return result_of("pole-risk", pole)


def _guyed_result(pole):
    """By a study of pole loading, which is turned to the line's true bearing."""
    top, north, half = shaft_of(pole).height, pole["line_bearing"], pole.get("line_angle", 0) / 2
    spans = {"Ahead": north + half} | ({} if pole.get("is_terminal") else {"Back": north + 180 - half})
    behind = (north + (180 if pole.get("is_terminal") else 270)) % 360

    def placed(row):
        return {"height": f"{top - amount(row['below_top'])} m"}

    def taken(row, *keys):
        return {key: row[key] for key in keys if key in row}

    guys = {str(number): row for number, row in enumerate(pole["guys"])}
    structure = taken(pole, "species", "length", "pole_class") | {
        "height_effect": 0.5,
        "load_cases": [{"name": "250B", "rule": "250B", "district": "light", "grade": "C"}],
        "spans": [{"name": name, "bearing": way % 360, "length": pole["span"]} for name, way in spans.items()],
        "wires": [
            taken(row, "conductor", "tension")
            | placed(row)
            | {"span": name, "offset": f"{side * amount(row['offset'])} m"}
            for name, side in zip(spans, (1, -1), strict=False)
            for row in pole["wires"]
        ],
        "equipment": [
            taken(row, "name", "wind_area", "weight", "offset") | placed(row) | {"bearing": (north + 90) % 360}
            for row in pole["equipment"]
        ],
        "anchors": [
            {"name": f"Anchor {name}", "bearing": behind, "lead": row["lead"], "strength": row["anchor_strength"]}
            for name, row in guys.items()
        ],
        "guys": [
            {"name": f"Guy {name}", "anchor": f"Anchor {name}", "strand": row["strand"]} | placed(row)
            for name, row in guys.items()
        ],
    }
    its_own = (
        *structure,
        *FRAMING,
        "span",
        "line_angle",
        "line_bearing",
        "dead_end",
        "is_terminal",
        "second_order",
        "section",
    )
    risk = {key: value for key, value in pole.items() if key not in its_own} | {"structure_from": "Structure"}
    studies = (StudyEntry("pole-loading", "Structure", structure), StudyEntry("pole-risk", "Risk", risk))
    result = results_as_json(run_studies(Project(studies=studies), None))["studies"][1]
    assert "error" not in result, result["error"]
    return result


def fleet_result(poles, **more):
    """Of poles that share a site and a model. Each one's id is its place in the list."""
    framings = [
        {"name": f"Framing {place}"} | {key: pole[key] for key in FRAMING if key in pole}
        for place, pole in enumerate(poles)
    ]
    rows = [
        {"pole_id": f"P{place}", "class": pole["pole_class"], "framing": f"Framing {place}"}
        | {key: pole[key] for key in ROW if key in pole}
        for place, pole in enumerate(poles)
    ]
    shared = {key: value for key, value in poles[0].items() if key not in (*ROW, *FRAMING, "pole_class")}
    return result_of("fleet-risk", shared | {"framings": framings, "inventory": rows} | more)
