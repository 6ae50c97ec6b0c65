"""Packing instances into the tables that kernels read."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.power import STATES
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.limits import MAX_TICKS
from gpu_fjsp.model.measures import PLACES
from gpu_fjsp.model.setup_ranges import cheap_setup
from gpu_fjsp.routines.features import Features
from gpu_fjsp.routines.records import (
    ARC,
    BREAK,
    FOR_SETUP,
    JOB,
    MACHINE,
    MOST_TRIED,
    NEAR_JOINS,
    OPERATION,
    OPTION,
    SHOP,
    STRAND,
    THROUGHOUT,
    TIES,
    TILE,
    UNATTENDED,
    WARP,
    WORKER,
    Tables,
)

_KINDS = [name.removesuffix("_count") for name in SHOP.names or () if name.endswith("_count")]
_WORKERS_TO_DOUBLE = 20
"""An option ranks as if it took twice as long where so many are quicker on its machine."""


class Sizes(NamedTuple):
    """What an operator's memory and time depend on."""

    jobs: int
    machines: int
    operations: int
    options: int
    strands: int
    workers: int

    @property
    def tried_options(self) -> int:
        return min(self.options, MOST_TRIED * self.operations) if self.workers else self.options

    def floor_words(self, features: Features, keeps_next_operations: bool) -> int:
        """Of a `Floor` in `kernels/core/floor.h`."""
        for_strand = 1 + keeps_next_operations + features.transport
        for_machine = 1 + features.setups + features.learning + 2 * features.breaks
        tallies = features.further_measures * (2 * self.machines + self.workers)
        return self.strands * for_strand + self.machines * for_machine + self.workers + tallies


def pack(instances: Sequence[Instance]) -> Tables:
    return joined([tables_of(instance) for instance in instances])


def joined(parts: Sequence[Tables]) -> Tables:
    tables = Tables(
        *(np.concatenate(same, dtype=same[0].dtype) for same in zip(*parts, strict=True))
    )
    for kind in _KINDS:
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
    breaks, spans = _packed_breaks(instance)
    first_break, break_stop = np.array([spans[one] for one in instance.calendars]).T
    past, precedence = instance.past, instance.precedence
    strands, arcs = _strands_and_arcs(instance)
    ties = _ties(instance, strands, arcs, spans) if instance.has_ties else np.zeros(0, TIES)
    first_strand = precedence.strand[instance.first_operation[:-1]]
    past_measures = past.measures.copy()
    past_measures[PLACES["makespan"]] = past.completions.max(
        initial=past.measures[PLACES["makespan"]]
    )

    return Tables(
        shops=records(
            SHOP,
            1,
            job_count=instance.job_count,
            strand_count=len(strands),
            arc_count=len(arcs),
            worker_count=len(instance.workers),
            tie_count=len(ties),
            has_waits=instance.has_waits,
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
            past=past_measures,
        ),
        jobs=records(
            JOB,
            instance.job_count,
            first_strand=first_strand,
            strand_count=np.diff(first_strand, append=len(strands)),
            release=instance.release,
            due=instance.due.clip(max=MAX_TICKS),
            weight=instance.weights,
            done_until=past.completions,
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
            strand=precedence.strand,
            home=past.homes,
        ),
        options=records(
            OPTION,
            len(options),
            time=options["time"],
            row=(first_row[options["machine"]] + option_class) * width,
            strand=precedence.strand[options["operation"]],
            machine=options["machine"],
            column=option_class,
        ),
        option_operations=options["operation"].astype(np.int32),
        setups=setups.ravel(),
        factors=instance.factors.copy(),
        transports=instance.transport_table.clip(max=MAX_TICKS).astype(np.int32).ravel(),
        breaks=records(BREAK, len(breaks), begin=breaks[:, 0], end=breaks[:, 1]),
        strands=strands,
        arcs=arcs,
        workers=records(
            WORKER, len(instance.workers), ready=past.worker_free, past_load=past.worker_loads
        ),
        ties=ties,
        ranked=_ranked(options) if instance.workers else np.arange(len(ties), dtype=np.int32),
    )


def _packed_breaks(instance: Instance) -> tuple[NDArray[np.int64], dict[Calendar, tuple[int, int]]]:
    """The breaks of all distinct calendars, and where those of each begin and stop."""
    distinct = dict.fromkeys([*instance.calendars, *instance.post_calendars.values()])
    lists = [one.breaks[one.breaks[:, 0] <= MAX_TICKS].clip(max=MAX_TICKS) for one in distinct]
    bounds = np.cumsum([0, *map(len, lists)]).tolist()
    return np.vstack(lists), dict(zip(distinct, pairwise(bounds), strict=True))


def _strands_and_arcs(instance: Instance) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each link is listed twice: among the joins of one strand, and the forks of the other."""
    precedence = instance.precedence
    firsts, lasts = precedence.first_in_strand[:-1], precedence.first_in_strand[1:] - 1
    (earlier, later), job = precedence.links, instance.operation_job[firsts]
    lists = np.concatenate([2 * later, 2 * earlier + 1])
    order = lists.argsort(kind="stable")
    bounds = lists[order].searchsorted(np.arange(2 * len(firsts) + 1))
    far_ends = np.hstack([[earlier, lasts[earlier]], [later, firsts[later]]])[:, order]
    origins = np.where(bounds[:-1:2] < bounds[1::2], NOWHERE, instance.past.origins[job])
    strands = records(
        STRAND,
        len(firsts),
        first_operation=firsts,
        operation_count=lasts + 1 - firsts,
        release=instance.release[job],
        origin=origins % (instance.machine_count + 1),
        job=job,
        wait=instance.waits[lasts],
        first_join=bounds[:-1:2],
        first_fork=bounds[1::2],
        arc_stop=bounds[2::2],
        in_order=precedence.strand_order,
    )
    return strands, records(ARC, len(order), strand=far_ends[0], operation=far_ends[1])


def _ties(
    instance: Instance,
    strands: NDArray[Any],
    arcs: NDArray[Any],
    spans: dict[Calendar, tuple[int, int]],
) -> NDArray[Any]:
    options, workers, arrivals = instance.options, instance.option_workers, instance.past.arrivals
    operation = options["operation"]
    joins = np.zeros((2, instance.operation_count), np.int64)
    joins[:, strands["first_operation"]] = strands["first_join"], strands["first_fork"]
    near = joins[0, :, None] + np.arange(NEAR_JOINS)
    is_join = near < joins[1, :, None]
    joined = np.repeat(instance.operation_strand[:, None], NEAR_JOINS, axis=1)
    joined[is_join] = arcs["strand"][near[is_join]]
    attendance = np.where(instance.holds_worker_throughout, THROUGHOUT, FOR_SETUP)
    ties = records(
        TIES,
        len(options),
        first_join=joins[0, operation],
        join_stop=joins[1, operation],
        joined=joined[operation],
        arrival=arrivals if arrivals.size else 0,
        wait=instance.waits[operation],
        worker=workers.clip(min=0),
        attendance=np.where(workers == NO_WORKER, UNATTENDED, attendance),
    )
    if instance.post_calendars:
        posts, post = np.unique([options["machine"], workers], axis=1, return_inverse=True)
        calendars = (instance.post_calendars.get(tuple(one)) for one in posts.T.tolist())
        bounds = np.array([spans[one] if one else (0, 0) for one in calendars])
        ties["first_break"], ties["break_stop"] = bounds[post.ravel()].T
    return ties


def _ranked(options: NDArray[Any]) -> NDArray[np.int32]:
    """Each operation's genes by time, but so that one machine's many workers do not crowd out the
    other machines."""
    operation, machine, time = options["operation"], options["machine"], options["time"]
    posts = operation * np.int64(machine.max() + 1) + machine
    quicker = np.empty(len(options), np.int64)
    quicker[np.lexsort((time, posts))] = np.arange(len(options)) - posts.searchsorted(posts)
    return np.lexsort((time * (_WORKERS_TO_DOUBLE + quicker), operation)).astype(np.int32)


def instance_sizes(instance: Instance) -> Sizes:
    counts = instance.job_count, instance.machine_count, instance.operation_count
    return Sizes(
        *counts, len(instance.options), instance.precedence.strand_count, len(instance.workers)
    )


def largest_sizes(tables: Tables) -> Sizes:
    """Of each size, the largest that any of the shops has."""
    kinds = (name.removesuffix("s") for name in Sizes._fields)
    return Sizes(*(int(tables.shops[f"{kind}_count"].max()) for kind in kinds))


def records(layout: np.dtype, count: int, /, **fields: Any) -> NDArray[Any]:
    array = np.zeros(count, dtype=layout)
    for name, values in fields.items():
        array[name] = values
    return array


def table_bytes(instance: Instance) -> int:
    """About what `tables_of` takes."""
    word = np.dtype(np.int32).itemsize
    options = (OPTION.itemsize + word + (TIES.itemsize + word) * instance.has_ties) * len(
        instance.options
    )
    operations = OPERATION.itemsize * instance.operation_count
    calendars = {*instance.calendars, *instance.post_calendars.values()}
    breaks = BREAK.itemsize * sum(len(calendar.breaks) for calendar in calendars)
    cells = instance.setup_tables.size + instance.transport_table.size
    return options + operations + word * cells + breaks + instance.factors.nbytes


def even_tiles(count: int) -> NDArray[Any]:
    """The tiles of `count` chromosomes of shop 0."""
    first = np.arange(0, count, WARP)
    return records(TILE, len(first), first=first, count=np.minimum(WARP, count - first))
