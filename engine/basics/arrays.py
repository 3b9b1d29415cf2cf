"""The names by which numerics say what they take."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Numbers = float | Array  # One number, or an array that broadcasts against the other arguments.
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]  # Positions in another array, or codes into a list.
Singles = NDArray[np.float32]  # For large tables, where half the memory is twice the speed.
Floats = NDArray[np.floating[Any]]  # Of either precision.
