"""Packing instances into the tables that kernels read."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.power import STATES
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_TICKS
from gpu_fjsp.model.setup_ranges import cheap_setup
from gpu_fjsp.routines.features import Features
from gpu_fjsp.routines.records import (
    BREAK,
    JOB,
    MACHINE,
    OPERATION,
    OPTION,
    SHOP,
    TILE,
    WARP,
    Tables,
)


class Sizes(NamedTuple):
    """What an operator's memory and time depend on."""

    jobs: int
    machines: int
    operations: int
    options: int

    def floor_words(self, features: Features, keeps_next_operations: bool) -> int:
        """Of a `Floor` in `kernels/core/floor.h`."""
        for_job = 1 + keeps_next_operations + features.transport
        for_machine = 1 + features.setups + features.learning + 2 * features.breaks
        return self.jobs * for_job + self.machines * (for_machine + 2 * features.further_measures)


def pack(instances: Sequence[Instance]) -> Tables:
    parts = [tables_of(instance) for instance in instances]
    tables = Tables(
        *(np.concatenate(same, dtype=same[0].dtype) for same in zip(*parts, strict=True))
    )
    for kind in ("job", "machine", "operation", "option", "setup", "factor", "transport", "break"):
        counts = tables.shops[f"{kind}_count"]
        tables.shops[f"first_{kind}"] = np.cumsum(counts) - counts
    return tables


@lru_cache(maxsize=8)
def tables_of(instance: Instance) -> Tables:
    """One instance's tables, shared by all who ask: they must not be changed."""
    options = instance.options
    classes = instance.setup_tables.shape[2] if instance.has_setups else 0
    width = classes + 1
    setups = np.zeros((len(instance.setup_tables), width, width), dtype=np.int32)
    if classes:  # a cell beyond 32 bits is one that no schedule uses
        setups[:, :, :-1] = instance.setup_tables.clip(max=MAX_TICKS)
    option_class = instance.operation_class[options["operation"]] * bool(classes)
    first_row = instance.machine_table * width
    breaks, first_break, break_stop = _packed_breaks(instance)
    past = instance.past

    return Tables(
        shops=records(
            SHOP,
            1,
            job_count=instance.job_count,
            machine_count=instance.machine_count,
            operation_count=instance.operation_count,
            option_count=len(options),
            setup_count=setups.size,
            classes=classes,
            attached=-(instance.setup_mode == "attached"),
            cheap_setup=min(cheap_setup(instance), MAX_TICKS // 2),
            factor_count=len(instance.factors),
            transport_count=instance.transport_table.size,
            break_count=len(breaks),
            learns_setups=bool(instance.learning and instance.learning.setups),
            avoids_breaks=instance.break_mode == "avoid",
            past=past.measures,
        ),
        jobs=records(
            JOB,
            instance.job_count,
            first_operation=instance.first_operation[:-1],
            operation_count=np.diff(instance.first_operation),
            release=instance.release,
            due=instance.due.clip(max=MAX_TICKS),
            weight=instance.weights,
            origin=past.origins % (instance.machine_count + 1),
        ),
        machines=records(
            MACHINE,
            instance.machine_count,
            ready=instance.machine_ready,
            first_setup=first_row * width,
            start_row=(first_row + classes) * width,
            first_break=first_break,
            break_stop=break_stop,
            past_load=past.loads,
            past_setups=past.setups,
            past_count=past.counts,
            **{
                f"{state}_power": own
                for state, own in zip(STATES, instance.power_table.T, strict=True)
            },
        ),
        operations=records(
            OPERATION,
            instance.operation_count,
            first_option=instance.first_option[:-1],
            option_count=np.diff(instance.first_option),
            job=instance.operation_job,
            home=past.homes,
        ),
        options=records(
            OPTION,
            len(options),
            time=options["time"],
            row=(first_row[options["machine"]] + option_class) * width,
            job=options["job"],
            machine=options["machine"],
            column=option_class,
        ),
        option_operations=options["operation"].astype(np.int32),
        setups=setups.ravel(),
        factors=instance.factors.copy(),
        transports=instance.transport_table.clip(max=MAX_TICKS).astype(np.int32).ravel(),
        breaks=records(BREAK, len(breaks), begin=breaks[:, 0], end=breaks[:, 1]),
    )


def _packed_breaks(instance: Instance) -> tuple[NDArray[np.int64], ...]:
    """The breaks of all distinct calendars, and where each machine's begin and stop."""
    place = {calendar: index for index, calendar in enumerate(dict.fromkeys(instance.calendars))}
    lists = [one.breaks[one.breaks[:, 0] <= MAX_TICKS].clip(max=MAX_TICKS) for one in place]
    bounds = np.cumsum([0, *map(len, lists)])
    own = np.array([place[calendar] for calendar in instance.calendars])
    return np.vstack(lists), bounds[own], bounds[own + 1]


def instance_sizes(instance: Instance) -> Sizes:
    counts = instance.job_count, instance.machine_count, instance.operation_count
    return Sizes(*counts, len(instance.options))


def largest_sizes(tables: Tables) -> Sizes:
    """Of each size, the largest that any of the shops has."""
    kinds = ("job", "machine", "operation", "option")
    return Sizes(*(int(tables.shops[f"{kind}_count"].max()) for kind in kinds))


def records(layout: np.dtype, count: int, /, **fields: Any) -> NDArray[Any]:
    array = np.zeros(count, dtype=layout)
    for name, values in fields.items():
        array[name] = values
    return array


def table_bytes(instance: Instance) -> int:
    """About what `tables_of` takes."""
    word = np.dtype(np.int32).itemsize
    options = (OPTION.itemsize + word) * len(instance.options)
    operations = OPERATION.itemsize * instance.operation_count
    breaks = BREAK.itemsize * sum(len(calendar.breaks) for calendar in set(instance.calendars))
    cells = instance.setup_tables.size + instance.transport_table.size
    return options + operations + word * cells + breaks + instance.factors.nbytes


def even_tiles(count: int) -> NDArray[Any]:
    """The tiles of `count` chromosomes of shop 0."""
    first = np.arange(0, count, WARP)
    return records(TILE, len(first), first=first, count=np.minimum(WARP, count - first))
