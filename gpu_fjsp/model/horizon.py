"""How long a schedule can last, and the refusal of shops in which that is too long.

An `Instance` asks these of itself while it is being built.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model import limits
from gpu_fjsp.model.extensions.learning import learned
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.setup_ranges import setup_extremes
from gpu_fjsp.model.ticks import ROUNDING_HINT

Integers = NDArray[np.int64]

_TOO_LONG = 2**40
"""For any schedule. Wear on such a time still fits 64 bits."""
_LENGTHEN = 'lengthen a shift, or use the break mode "pause"'


def refuse_overflow(shop: Any) -> None:
    if shop.break_mode == "avoid" and shop.downtime.has_shifts:
        _require_room_in_shifts(shop)
    # The quick figure counts every cell; only if that is too much do we sort out usable ones.
    latest = worst_makespan(shop, usable_only=False)
    if latest > limits.MAX_TICKS and (latest := shop.horizon) > limits.MAX_TICKS:
        remedy = ROUNDING_HINT if shop.decimals else "use a coarser unit of time"
        if shop.learning:
            remedy = "use a coarser unit of time, or give learning fewer decimals"
        raise InputError(
            f"a schedule could end at {shop.time(latest):,}, but times of this precision "
            f"must stay within {shop.time(limits.MAX_TICKS):,}; {remedy}"
        )
    if shop.overdue and shop.overdue + shop.horizon > limits.MAX_TICKS:
        raise InputError(f"a due date of -{shop.time(shop.overdue):,} lies too far before time 0")
    most_tardiness = sum(shop.weights.tolist()) * (latest + shop.overdue)
    if shop.weights.max() > limits.MAX_WEIGHT or most_tardiness > limits.MAX_COST:
        raise InputError("the jobs' weights could overflow; give them fewer digits")
    if MEASURES["energy"].most(shop, latest) > limits.MAX_COST:
        raise InputError("the energy could overflow; give the power fewer digits")


def worst_makespan(shop: Any, *, usable_only: bool) -> int:
    """As if every operation waited for the one before it, and took its longest."""
    stays = np.add(*_longest_work(shop, usable_only=usable_only))
    if shop.has_transport:
        stays += shop.transport_table.max(axis=0)[shop.options["machine"]]
    past = shop.past
    starts = shop.release, shop.machine_ready, past.worker_free, past.completions, past.arrivals
    return shop.downtime.latest_end(
        start=int(max(one.max(initial=0) for one in starts)),
        stays=(np.maximum.reduceat(stays, shop.first_option[:-1]) + shop.waits).tolist(),
        posts=shop.resting_posts,
        is_unbroken=shop.break_mode == "avoid",
    )


def learned_extremes(shop: Any, setup: Integers, extreme: np.ufunc) -> tuple[Integers, Integers]:
    """Each option's setup and processing, at the position that makes them least or most."""
    machine, time = shop.options["machine"], shop.options["time"]
    if shop.learning is None:
        return setup, time
    done = shop.past.counts[machine]
    most = np.bincount(machine)[machine].clip(max=shop.operation_count)
    factor = extreme(shop.factors[done + 1], shop.factors[done + most])
    setup, time = (ticks.clip(max=_TOO_LONG) for ticks in (setup, time))
    return learned(setup, factor) if shop.learning.setups else setup, learned(time, factor)


def _longest_work(shop: Any, *, usable_only: bool) -> tuple[Integers, Integers]:
    """Each option's setup and processing."""
    _, setup = setup_extremes(shop, usable_only=usable_only)
    return learned_extremes(shop, setup, np.maximum)


def _require_room_in_shifts(shop: Any) -> None:
    setups, times = _longest_work(shop, usable_only=True)
    blocks, machines = setups + times, shop.options["machine"]
    shifts = list(map(shop.downtime.shifts, range(shop.machine_count)))
    room = np.array([np.diff(own).max(initial=0) for own in shifts])[machines]
    for gene in np.flatnonzero(blocks > room):
        operation, machine = shop.options[["operation", "machine"]][gene]
        raise InputError(
            f"{shop.label(operation)} can take {shop.time(blocks[gene])} with its setup, but no "
            f"shift of machine {excerpt(shop.machines[machine])} is longer than "
            f"{shop.time(room[gene])}; {_LENGTHEN}"
        )
    held = np.where(shop.holds_worker_throughout, blocks, setups)
    for machine, worker in shop.resting_posts:
        (genes,) = np.nonzero((machines == machine) & (shop.option_workers == worker) & (held > 0))
        begins, ends = shop.downtime.shifts(machine, worker).T
        own = shifts[machine]
        stops = own[own[:, 0].searchsorted(begins, side="right") - 1, 1]
        fits = (held[genes, None] <= ends - begins) & (blocks[genes, None] <= stops - begins)
        for gene in genes[~fits.any(axis=1)]:
            raise InputError(
                f"{shop.label(shop.options['operation'][gene])} can hold worker "
                f"{excerpt(shop.workers[worker])} for {shop.time(held[gene])} on machine "
                f"{excerpt(shop.machines[machine])}, which fits no shift of both; {_LENGTHEN}"
            )
