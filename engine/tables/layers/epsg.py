"""The unit of a coordinate system that a file gives only by its code."""

from __future__ import annotations

WEB_MERCATOR_CODES = "3785 3857 102100 102113 900913"
DEGREE_CODES = "4326 4269 4267 4258 4283 4617"
FOOT_CODES = "2222-2289"
METRE_CODES = "26901-26923 32601-32660 32701-32760"


def has_code(codes: str, code: int) -> bool:
    runs = (run.partition("-") for run in codes.split())
    return any(int(first) <= code <= int(last or first) for first, _, last in runs)
