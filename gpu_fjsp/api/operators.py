"""The operators on plain host arrays, for people who bring their own algorithm."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.devices.cpu.device import cpu_device
from gpu_fjsp.devices.evaluation import TickEvaluator, as_population
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import validated
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.routines import operators
from gpu_fjsp.routines.keys import Keys, Stream, below, keys_for, valid_seed
from gpu_fjsp.runs.counting import count_evaluations
from gpu_fjsp.runs.on_host import children_of, schedule_of

Population = NDArray[np.int32]
Seed = int | np.random.Generator
"""A number, or a generator to take the next one from."""


def random_population(instance: Instance, count: int, seed: Seed = 0) -> Population:
    """Chromosomes that are each uniform over the row orders and the machines.

    Args:
        instance: The shop.
        count: How many.
        seed: A number, or a NumPy generator to take one from.
    """
    if not isinstance(count, int | np.integer) or count < 0:
        raise InputError(f"a population cannot have {count} chromosomes")
    return children_of(instance, operators.at_random, [], count, key=_keys(seed, count)[0])


def order_crossover(
    instance: Instance, first: ArrayLike, second: ArrayLike, seed: Seed = 0
) -> Population:
    """A child of each pair, by the paper's crossover.

    Args:
        instance: The shop.
        first: The parents of which a child keeps a random span of rows.
        second: As many parents, which give the order of the other operations.
        seed: A number, or a NumPy generator to take one from.
    """
    parents = _parents(instance, first, second)
    count = len(parents[0])
    one_end, other_end = (below(keys, instance.operation_count) for keys in _keys(seed, count))
    span = {
        "first_kept_row": np.minimum(one_end, other_end),
        "kept_rows": abs(one_end - other_end) + 1,
    }
    return children_of(instance, operators.order_crossover, parents, count, **span)


def job_crossover(
    instance: Instance, first: ArrayLike, second: ArrayLike, seed: Seed = 0
) -> Population:
    """A child of each pair, by the crossover of `memetic`.

    Args:
        instance: The shop.
        first: The parents from which a random half of the jobs keeps its rows and machines.
        second: As many parents, which the other jobs follow.
        seed: A number, or a NumPy generator to take one from.
    """
    parents = _parents(instance, first, second)
    count = len(parents[0])
    return children_of(instance, operators.job_crossover, parents, count, key=_keys(seed, count)[0])


def mutate(
    instance: Instance, population: ArrayLike, seed: Seed = 0, *, rows: int = 1, machines: int = 1
) -> Population:
    """Copies of the chromosomes, with random changes.

    Args:
        instance: The shop.
        population: The chromosomes, as [chromosome, row].
        seed: A number, or a NumPy generator to take one from.
        rows: How many random rows of each are moved.
        machines: How many random rows of each get another machine.
    """
    parents = _parents(instance, population)
    count = len(parents[0])
    choices = {"key": _keys(seed, count)[0], "row_moves": rows, "machine_changes": machines}
    return children_of(instance, operators.shake, parents, count, **choices)


def decode(instance: Instance, chromosome: ArrayLike) -> Schedule:
    """The schedule of one chromosome, with its operations in start order.

    Args:
        instance: The shop.
        chromosome: An option index for each row.
    """
    count_evaluations(1)
    return schedule_of(instance, validated(instance, chromosome))


def _keys(seed: Seed, count: int) -> tuple[Keys, Keys]:
    number = seed.integers(2**63) if isinstance(seed, np.random.Generator) else valid_seed(seed)
    (selection,) = keys_for(number, 0, Stream.SELECTION, count)
    (variation,) = keys_for(number, 0, Stream.VARIATION, count)
    return selection, variation


def _parents(instance: Instance, *populations: ArrayLike) -> list[NDArray[Any]]:
    parents = [as_population(instance, population) for population in populations]
    if len(parents[0]) != len(parents[-1]):
        raise InputError("the two populations of parents must be of equal size")
    for population in parents:
        TickEvaluator(instance, cpu_device()).evaluate(population)  # refuses a malformed chromosome
    return parents
