"""`python same_results.py A.json B.json` exits with 1 unless two JSON results have the same values for each study."""

from __future__ import annotations

import json
import math
import sys
from pathlib import Path

TOLERANCE = 1e-5  # Fleet risk works in single precision.

if __name__ == "__main__":
    first, second = (json.loads(Path(name).read_text(encoding="utf-8"))["studies"] for name in sys.argv[1:])
    faults = [
        f"{one['name']}, {key}: {value} against {other['values'][key]}"
        for one, other in zip(first, second, strict=True)
        for key, value in one["values"].items()
        if not (
            math.isclose(value, other["values"][key], rel_tol=TOLERANCE)
            if isinstance(value, float)
            else value == other["values"][key]
        )
    ]
    sys.exit("\n".join(faults) or 0)
