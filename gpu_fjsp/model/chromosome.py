"""Chromosomes: one option index per operation, in the order in which they are decoded."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NO_OPERATION

Chromosome = NDArray[np.int32]


def fault(instance: Instance, chromosome: NDArray[Any]) -> str | None:
    """What is wrong with a chromosome of the right length, or None."""
    is_placed = np.zeros(instance.operation_count, bool)
    for row, gene in enumerate(chromosome.tolist()):
        if not 0 <= gene < len(instance.options):
            return f"row {row} holds {gene}, but options run from 0 to {len(instance.options) - 1}"
        operation = instance.options["operation"][gene]
        if is_placed[operation]:
            return f"row {row} repeats {instance.label(operation)}"
        if (before := instance.predecessor[operation]) != NO_OPERATION and not is_placed[before]:
            return f"row {row} has {instance.label(operation)} before the job's earlier operations"
        is_placed[operation] = True
    return None


def validated(instance: Instance, chromosome: ArrayLike) -> Chromosome:
    genes = _integers("a chromosome", chromosome, (instance.operation_count,))
    if cause := fault(instance, genes):
        raise InputError(f"malformed chromosome: {cause}")
    return genes.astype(np.int32)


def to_vectors(instance: Instance, chromosome: ArrayLike) -> tuple[Chromosome, Chromosome]:
    """The two-vector form: the job of each row, and the machine of each operation.

    Args:
        instance: The shop.
        chromosome: An option index for each row.
    """
    options = instance.options[validated(instance, chromosome)]
    machines = np.empty(instance.operation_count, dtype=np.int32)
    machines[options["operation"]] = options["machine"]
    return options["job"].copy(), machines


def from_vectors(instance: Instance, jobs: ArrayLike, machines: ArrayLike) -> Chromosome:
    """The chromosome of the two-vector form. Everything counts from 0.

    Args:
        instance: The shop.
        jobs: The job of each row.
        machines: The machine of each operation.
    """
    shape = (instance.operation_count,)
    sequence = _integers("the job sequence", jobs, shape)
    if not np.array_equal(np.sort(sequence), instance.operation_job):
        raise InputError("the job sequence must name each job once for each of its operations")
    operations = np.argsort(np.argsort(sequence, kind="stable"))
    return from_assignment(
        instance, operations, _integers("the machine vector", machines, shape)[operations]
    )


def to_matrix(instance: Instance, chromosome: ArrayLike) -> tuple[Chromosome, NDArray[np.int8]]:
    """The paper's form: each row's operation, and a matrix with a 1 under each row's machine.

    Args:
        instance: The shop.
        chromosome: An option index for each row.
    """
    options = instance.options[validated(instance, chromosome)]
    matrix = options["machine"][:, None] == np.arange(instance.machine_count)
    return options["operation"].copy(), matrix.astype(np.int8)


def from_matrix(instance: Instance, operations: ArrayLike, matrix: ArrayLike) -> Chromosome:
    """The chromosome of the paper's form. Everything counts from 0.

    Args:
        instance: The shop.
        operations: The operation of each row.
        matrix: [row, machine], with a single 1 in each row.
    """
    rows = _integers("the operations", operations, (instance.operation_count,))
    ones = _integers("the matrix", matrix, (instance.operation_count, instance.machine_count))
    if not np.array_equal(np.sort(rows), np.arange(instance.operation_count)):
        raise InputError("the rows must name each operation once")
    is_wrong = ((ones == 1).sum(axis=1) != 1) | ((ones != 0).sum(axis=1) != 1)
    if is_wrong.any():
        raise InputError(f"row {is_wrong.argmax()} of the matrix must hold a single 1")
    return validated(instance, from_assignment(instance, rows, ones.argmax(axis=1)))


def from_assignment(
    instance: Instance, operations: NDArray[Any], machines: NDArray[Any]
) -> Chromosome:
    """The options that put each of `operations` on the machine beside it."""
    strangers = machines[(machines < 0) | (machines >= instance.machine_count)]
    if len(strangers):
        raise InputError(f"machines run from 0 to {instance.machine_count - 1}, not {strangers[0]}")
    width = np.int64(instance.machine_count)
    offered = instance.options["operation"] * width + instance.options["machine"]
    wanted = operations * width + machines
    genes = np.searchsorted(offered, wanted).clip(max=len(offered) - 1)
    if (is_ineligible := offered[genes] != wanted).any():
        row = is_ineligible.argmax()
        machine = excerpt(instance.machines[machines[row]])
        raise InputError(f"{instance.label(operations[row])} cannot run on machine {machine}")
    return genes.astype(np.int32)


def _integers(title: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.int64]:
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in "iub":
        raise InputError(
            f"{title} must be integers of shape {shape}, not {array.dtype} of shape {array.shape}"
        )
    return array.astype(np.int64)
