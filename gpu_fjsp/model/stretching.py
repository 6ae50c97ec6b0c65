"""The shop in which scenarios are counted."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.ticks import MAX_DECIMALS

EXTRA_DECIMALS = 2
FINER = 10**EXTRA_DECIMALS


@lru_cache(maxsize=8)
def stretched(shop: Instance, most: float | tuple[float, ...]) -> Instance:
    """At two more decimals, and with each time at its longest, for one factor or one for each
    operation. So its calendars and its limits hold for every scenario."""
    decimals = shop.decimals + EXTRA_DECIMALS
    if decimals > MAX_DECIMALS:
        raise InputError(
            f"scenarios take {EXTRA_DECIMALS} more decimals than the shop has, so it may have at "
            f"most {MAX_DECIMALS - EXTRA_DECIMALS}; round its times with --round"
        )
    # A scenario's times are at least the nominal ones where those must fit too.
    factors: Iterator[float] = iter(
        np.broadcast_to(np.maximum(most, 1), shop.operation_count).tolist()
    )

    def longest(time: Any, factor: float) -> Any:
        if isinstance(time, Mapping):
            return {worker: longest(own, factor) for worker, own in time.items()}
        return Decimal(round(round(time * 10**decimals) * factor + 0.5 * (factor > 1))).scaleb(
            -decimals
        )

    jobs = [
        replace(
            job,
            operations=[
                replace(one, times=longest(one.times, next(factors)), progress=None)
                for one in job.operations
            ],
        )
        for job in shop.jobs
    ]
    past = _finer_past(shop) if shop.has_past else None
    try:
        parts: dict[str, Any] = shop.parts | {"jobs": jobs, "setups": shop.setups}
        return Instance(**parts, decimals=decimals, past=past)
    except InputError as error:
        cause = f"with factors of up to {np.max(most):.3g} and {EXTRA_DECIMALS} more decimals"
        remedy = "a bounded noise or a coarser unit may help"
        raise InputError(
            f"scenarios could overflow or not fit {cause}; {remedy}: {error}"
        ) from None


def _finer_past(shop: Instance) -> Any:
    past = shop.past
    times = "now", "loads", "setups", "worker_free", "worker_loads", "completions", "arrivals"
    return past._replace(
        measures=past.measures * ticks_per_tick(),
        **{name: getattr(past, name) * FINER for name in times},
    )


def ticks_per_tick() -> Any:
    """For each measure, its ticks in a scenario for one of the shop's own. A count has one."""
    return np.array([1 if one.is_count else FINER for one in MEASURES.values()])
