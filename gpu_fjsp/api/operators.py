"""The operators on plain host arrays, for people who bring their own algorithm."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.api.evaluator import TickEvaluator, as_population
from gpu_fjsp.devices.device import Routine, state_words
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import validated
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines.keys import Keys, below, keys_for, valid_seed
from gpu_fjsp.routines.operators import breed, construct, start_order
from gpu_fjsp.routines.packing import records, tables_of
from gpu_fjsp.routines.records import SLOT, TASK, Breeding
from gpu_fjsp.runs.pool import SCRATCH_WORDS_PER_ROW

Population = NDArray[np.int32]
Seed = int | np.random.Generator
"""A number, or a generator to take the next one from."""

_HOST = Placement(None, "numba", threads=1)


def random_population(instance: Instance, count: int, seed: Seed = 0) -> Population:
    """`count` chromosomes, each uniform over the row orders and the machines."""
    if not isinstance(count, int | np.integer) or count < 0:
        raise InputError(f"a population cannot have {count} chromosomes")
    return _breed(instance, construct.at_random, [], count, key=_keys(seed, count)[0])


def order_crossover(
    instance: Instance, first: ArrayLike, second: ArrayLike, seed: Seed = 0
) -> Population:
    """The paper's crossover: a child of each pair, which keeps a random span of `first`."""
    parents = _parents(instance, first, second)
    count = len(parents[0])
    low, high = cut_points(*_keys(seed, count), instance.operation_count)
    return _breed(instance, breed.order_crossover, parents, count, low=low, high=high)


def job_crossover(
    instance: Instance, first: ArrayLike, second: ArrayLike, seed: Seed = 0
) -> Population:
    """A child of each pair, in which a random half of the jobs follows each parent."""
    parents = _parents(instance, first, second)
    count = len(parents[0])
    return _breed(instance, breed.job_crossover, parents, count, key=_keys(seed, count)[0])


def mutate(
    instance: Instance, population: ArrayLike, seed: Seed = 0, *, rows: int = 1, machines: int = 1
) -> Population:
    """Copies with some random `rows` moved, and the `machines` of some random rows changed."""
    parents = _parents(instance, population)
    count = len(parents[0])
    key = _keys(seed, count)[0]
    return _breed(instance, breed.shake, parents, count, key=key, low=rows, high=machines)


def decode(instance: Instance, chromosome: ArrayLike) -> Schedule:
    """The schedule of one chromosome, with its operations in start order."""
    return schedule_of(instance, validated(instance, chromosome))


def schedule_of(instance: Instance, chromosome: NDArray[np.int32]) -> Schedule:
    ordered = _breed(instance, start_order.restore_start_order, [chromosome[None]], 0)
    starts = TickEvaluator(instance, _HOST.open()).evaluate(ordered, starts=True).starts
    return Schedule(instance, ordered[0], starts[0].astype(np.int64))


def cut_points(one: Keys, other: Keys, rows: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """A span of at least one row, as its first row and the row after its last."""
    ends = below(one, rows), below(other, rows)
    return np.minimum(*ends), np.maximum(*ends) + 1


def _keys(seed: Seed, count: int) -> tuple[Keys, Keys]:
    number = seed.integers(2**63) if isinstance(seed, np.random.Generator) else valid_seed(seed)
    return keys_for(number, 0, 0, count)[0], keys_for(number, 0, 1, count)[0]


def _parents(instance: Instance, *populations: ArrayLike) -> list[NDArray[Any]]:
    parents = [as_population(instance, population) for population in populations]
    if len(parents[0]) != len(parents[-1]):
        raise InputError("the two populations of parents must be of equal size")
    for population in parents:
        TickEvaluator(instance, _HOST.open()).evaluate(population)  # refuses a malformed chromosome
    return parents


def _breed(
    instance: Instance,
    operator: Routine,
    parents: list[NDArray[Any]],
    children: int,
    **choices: Any,
) -> Population:
    """Lay out the children and then the parents. With no children, work on the parents in place."""
    rows, tables, host = instance.operation_count, tables_of(instance), _HOST.open()
    genes = np.concatenate([np.empty((children, rows), np.int32), *parents], dtype=np.int32)
    count = children or len(genes)
    targets = np.arange(count)
    breeding = Breeding(
        tables,
        records(SLOT, len(genes), offset=np.arange(len(genes)) * rows),
        genes.reshape(-1).view(np.uint32),
        records(
            TASK,
            count,
            target=targets,
            first=targets + count,
            second=targets + 2 * count,
            **choices,
        ),
        np.empty(0, np.int64),
    )
    scratch = host.scratch(state_words(tables) + SCRATCH_WORDS_PER_ROW * rows, count)
    host.apply(operator, breeding, count, scratch, count * rows)
    return genes[:count].copy() if parents else genes
