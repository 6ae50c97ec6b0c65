"""Work on a few chromosomes of one instance that belong to no batch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.operators import Operator
from gpu_fjsp.routines.packing import instance_sizes, records, tables_of
from gpu_fjsp.routines.records import SLOT, TASK, Breeding
from gpu_fjsp.runs.pool import Pool


def children_of(
    instance: Instance, operator: Operator, parents: list[NDArray[Any]], count: int, **choices: Any
) -> NDArray[np.int32]:
    """`count` chromosomes, each made of the parents in its own row. `choices` are `TASK` fields."""
    rows, sizes, host = instance.operation_count, instance_sizes(instance), cpu_device()
    genes = np.concatenate([np.empty((count, rows), np.int32), *parents], dtype=np.int32)
    targets = np.arange(count)
    slots = {"target": targets, "first": targets + count, "second": targets + 2 * count}
    breeding = Breeding(
        tables_of(instance),
        records(SLOT, len(genes), offset=np.arange(len(genes)) * rows),
        genes.reshape(-1).view(np.uint32),
        records(TASK, count, **slots, **choices),
        answers=np.empty(0, np.int64),
    )
    scratch = host.scratch(operator.scratch_words(sizes), count)
    host.apply(operator, breeding, count, scratch, operator.visits(sizes))
    return genes[:count].copy() if parents else genes


def schedule_of(instance: Instance, chromosome: Chromosome) -> Schedule:
    """The chromosome must be sound."""
    only = np.zeros(1, np.int64)
    pool = Pool(cpu_device(), cpu_device(), [instance], only, most_sent=1, most_tasks=1)
    pool.write(0, chromosome)
    return pool.schedules(only)[0]
