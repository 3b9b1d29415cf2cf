"""A fleet's poles in runs that can be solved together."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from engine.basics.arrays import Indices
from engine.studies.fleet_risk.solve.poles import FleetModel

# So many take some tens of milliseconds a step: in a square wind, and in a wind from any side.
POLES_AT_ONCE, AROUND_AT_ONCE = 1000, 600
GUYED_WORK = 5  # The time for a guyed pole, over that for another.


def tasks(model: FleetModel, poles: Indices) -> Iterator[tuple[float, Indices]]:
    """Places in `poles`, each run with the share of the work that comes before it.

    The poles of a run come family by family. They share a decay and a COV, and are all guyed or all not.
    """
    fleet, family, is_guyed = model.fleet, model.family[poles], model.is_guyed[poles]
    _, by_cov = np.unique([model.cov_of(build) for build in fleet.builds], return_inverse=True)
    decay = (fleet.decay[poles] + 2) * fleet.does_decay[poles]
    batch = (is_guyed * (decay.max(initial=0) + 1) + decay) * len(by_cov) + by_cov[fleet.build[poles]]
    order = np.lexsort((family, batch))
    work, done = np.where(is_guyed, GUYED_WORK, 1), 0
    total, most = work.sum(), AROUND_AT_ONCE if model.site.climate.needs_directions else POLES_AT_ONCE
    for own in np.split(order, np.flatnonzero(np.diff(batch[order])) + 1) if len(poles) else ():
        for part in np.array_split(own, math.ceil(len(own) / most)):
            yield done / total, part
            done += work[part].sum()
