"""How quickly a device runs many local searches at once, as a short trial shows."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from gpu_fjsp.devices.device import Device
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES, mask_of
from gpu_fjsp.routines.compilation import clock
from gpu_fjsp.routines.methods import LocalSearch
from gpu_fjsp.routines.operators import SHORTEST, by_rule
from gpu_fjsp.runs.pool import Pool
from gpu_fjsp.runs.scalarization import Scalarization
from gpu_fjsp.runs.searches import Searches

_ENDLESS = 2**31 - 1
_NO_BOUND = -1


def seconds_per_step(
    device: Device,
    instance: Instance,
    weights: Sequence[int],
    search: LocalSearch,
    at_once: int,
    trial_seconds: float,
) -> float:
    """Of `at_once` searches side by side. Slices grow until one takes half of `trial_seconds`."""
    slots, shops = np.arange(at_once), np.zeros(at_once, np.int64)
    measures = mask_of(compress(MEASURES, weights))
    pool = Pool(device, device, [instance], shops, at_once, at_once, measures)
    pool.apply(by_rule, slots, key=slots, rule=SHORTEST, noise=1)
    fields = vars(search) | Scalarization.plain([weights], np.array([_NO_BOUND])).search_fields
    fields |= {"offset": pool.send(slots), "key": slots, "steps": _ENDLESS}

    searches = Searches(pool, np.array([at_once]), trial_seconds)
    started, done = clock(), 0
    for records in searches.slices(type(search), slots, fields, meanwhile=lambda: None):
        seconds, steps = clock() - started, int(records["step"].max()) - done
        if done and seconds >= trial_seconds / 2:  # the first slice also loads the schedules
            break
        started, done = clock(), done + steps
    return seconds / max(steps, 1)
