"""Chromosomes: one option index per operation, in the order in which they are decoded."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.instance import Instance

Chromosome = NDArray[np.int32]

_EARLIER_OPERATIONS = "the job's earlier operations"


def fault(instance: Instance, chromosome: NDArray[Any]) -> str | None:
    """What is wrong with a chromosome of the right length, or None."""
    is_placed = np.zeros(instance.operation_count, bool)
    for row, gene in enumerate(chromosome.tolist()):
        if not 0 <= gene < len(instance.options):
            return f"row {row} holds {gene}, but options run from 0 to {len(instance.options) - 1}"
        operation = instance.options["operation"][gene]
        if is_placed[operation]:
            return f"row {row} repeats {instance.label(operation)}"
        for before in instance.precedence.predecessors[operation]:
            if not is_placed[before]:
                other = instance.label(before) if instance.has_graph else _EARLIER_OPERATIONS
                return f"row {row} has {instance.label(operation)} before {other}"
        is_placed[operation] = True
    return None


def validated(instance: Instance, chromosome: ArrayLike) -> Chromosome:
    genes = _integers("a chromosome", chromosome, (instance.operation_count,))
    if cause := fault(instance, genes):
        raise InputError(f"malformed chromosome: {cause}")
    return genes.astype(np.int32)


def to_vectors(instance: Instance, chromosome: ArrayLike) -> tuple[Chromosome, ...]:
    """The two-vector form: the job of each row, and the machine of each operation.

    Where jobs branch, a row has its entry of `operation_strand` in place of its job. With workers,
    a third vector has the worker of each operation, or -1.

    Args:
        instance: The shop.
        chromosome: An option index for each row.
    """
    genes = validated(instance, chromosome)
    strands = instance.operation_strand[instance.options["operation"][genes]].astype(np.int32)
    chosen = np.sort(genes)
    vectors = strands, instance.options["machine"][chosen]
    return (*vectors, instance.option_workers[chosen]) if instance.workers else vectors


def from_vectors(
    instance: Instance, jobs: ArrayLike, machines: ArrayLike, workers: ArrayLike | None = None
) -> Chromosome:
    """The chromosome of the two-vector form. Everything counts from 0.

    Args:
        instance: The shop.
        jobs: The job of each row, or its strand where jobs branch. A row that comes before one that
            it waits for is put off until then.
        machines: The machine of each operation.
        workers: In a shop with workers, that of each operation, or -1.
    """
    shape = (instance.operation_count,)
    sequence = _integers("the job sequence", jobs, shape)
    if not np.array_equal(np.sort(sequence), instance.operation_strand):
        kind = "strand in `operation_strand`" if instance.has_graph else "job"
        raise InputError(f"the job sequence must name each {kind} once for each of its operations")
    operations = np.argsort(np.argsort(_put_off(instance, sequence), kind="stable"))
    machines = _integers("the machine vector", machines, shape)[operations]
    return from_assignment(instance, operations, machines, _workers(instance, workers)[operations])


def _put_off(instance: Instance, strands: NDArray[np.int64]) -> ArrayLike:
    """As `restore_precedence` in kernels/operators/precedence.h."""
    precedence = instance.precedence
    if not precedence.links.size:
        return strands
    left = np.diff(precedence.first_in_strand).tolist()
    unmet = np.bincount(precedence.links[1], minlength=len(left)).tolist()
    successors: list[list[int]] = [[] for _ in left]
    for earlier, later in precedence.links.T.tolist():
        successors[earlier].append(later)
    owed, rows = [0] * len(left), []
    for first in strands.tolist():
        owed[first] += 1
        free = [] if unmet[first] else [first]
        while free:
            strand = free.pop()
            rows += [strand] * owed[strand]
            left[strand], owed[strand] = left[strand] - owed[strand], 0
            for later in () if left[strand] else successors[strand]:
                unmet[later] -= 1
                free += [] if unmet[later] else [later]
    return rows


def to_matrix(instance: Instance, chromosome: ArrayLike) -> tuple[NDArray[Any], ...]:
    """The paper's form: each row's operation, and a matrix with a 1 under each row's machine.

    With workers, a third array has each row's worker, or -1.

    Args:
        instance: The shop.
        chromosome: An option index for each row.
    """
    genes = validated(instance, chromosome)
    matrix = instance.options["machine"][genes, None] == np.arange(instance.machine_count)
    arrays = instance.options["operation"][genes], matrix.astype(np.int8)
    return (*arrays, instance.option_workers[genes]) if instance.workers else arrays


def from_matrix(
    instance: Instance, operations: ArrayLike, matrix: ArrayLike, workers: ArrayLike | None = None
) -> Chromosome:
    """The chromosome of the paper's form. Everything counts from 0.

    Args:
        instance: The shop.
        operations: The operation of each row.
        matrix: [row, machine], with a single 1 in each row.
        workers: In a shop with workers, that of each row, or -1.
    """
    rows = _integers("the operations", operations, (instance.operation_count,))
    ones = _integers("the matrix", matrix, (instance.operation_count, instance.machine_count))
    if not np.array_equal(np.sort(rows), np.arange(instance.operation_count)):
        raise InputError("the rows must name each operation once")
    is_wrong = ((ones == 1).sum(axis=1) != 1) | ((ones != 0).sum(axis=1) != 1)
    if is_wrong.any():
        raise InputError(f"row {is_wrong.argmax()} of the matrix must hold a single 1")
    genes = from_assignment(instance, rows, ones.argmax(axis=1), _workers(instance, workers))
    return validated(instance, genes)


def from_assignment(
    instance: Instance, operations: NDArray[Any], machines: NDArray[Any], workers: Any = NO_WORKER
) -> Chromosome:
    """The options that put each of `operations` on the machine, and with the worker, beside it."""
    workers = np.broadcast_to(workers, len(operations))
    for stranger in machines[(machines < 0) | (machines >= instance.machine_count)]:
        raise InputError(f"machines run from 0 to {instance.machine_count - 1}, not {stranger}")
    for stranger in workers[(workers < NO_WORKER) | (workers >= len(instance.workers))]:
        raise InputError(f"workers run from -1 to {len(instance.workers) - 1}, not {stranger}")

    def key(operation: Any, machine: Any, worker: Any) -> NDArray[np.int64]:
        post = operation * np.int64(instance.machine_count) + machine
        return post * (len(instance.workers) + 1) + worker

    options, wanted = instance.options, key(operations, machines, workers)
    offered = key(options["operation"], options["machine"], instance.option_workers)
    genes = np.searchsorted(offered, wanted).clip(max=len(offered) - 1)
    for row in np.flatnonzero(offered[genes] != wanted):
        place = f"machine {excerpt(instance.machines[machines[row]])}"
        if machines[row] in instance.eligible[operations[row]]:
            place += f" {with_worker(instance, workers[row])}"
        raise InputError(f"{instance.label(operations[row])} cannot run on {place}")
    return genes.astype(np.int32)


def with_worker(instance: Instance, worker: int) -> str:
    if worker == NO_WORKER:
        return "without a worker"
    return f"with worker {excerpt(instance.workers[worker])}"


def _workers(instance: Instance, workers: ArrayLike | None) -> NDArray[np.int64]:
    if workers is not None:
        return _integers("the worker vector", workers, (instance.operation_count,))
    if instance.workers:
        raise InputError("the shop has workers, so a vector of them is needed too")
    return np.full(instance.operation_count, NO_WORKER)


def _integers(title: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.int64]:
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in "iub":
        raise InputError(
            f"{title} must be integers of shape {shape}, not {array.dtype} of shape {array.shape}"
        )
    return array.astype(np.int64)
