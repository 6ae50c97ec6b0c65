"""Crossovers and mutations. Each does the tasks from `first_task` to before `stop`: it reads a
task's choices, and writes its `target`.

`kernels/operators/breed.cu` does the same for populations that stay on a GPU.
"""

from typing import Any, NamedTuple

from numpy import int64, uint32, uint64

from gpu_fjsp.routines.floor import successor
from gpu_fjsp.routines.host.random import derive, draw
from gpu_fjsp.routines.jit import Compiled, helper
from gpu_fjsp.routines.records import NO_GENE, Array, Breeding


class Family(NamedTuple):
    """A task's shop, and its chromosomes."""

    jobs: Array
    machine_count: int
    operations: Array
    options: Array
    option_operations: Array
    child: Array
    first: Array
    second: Array


@helper
def _family_of(breeding: Breeding, task: Any, parents: int) -> Family:
    tables, slots, genes = breeding.tables, breeding.slots, breeding.genes
    shop = tables.shops[slots[task.target].shop]
    rows, child = shop.operation_count, slots[task.target].offset
    first, second = slots[task.first].offset, slots[task.second if parents > 1 else 0].offset
    return Family(
        tables.jobs[shop.first_job : shop.first_job + shop.job_count],
        shop.machine_count,
        tables.operations[shop.first_operation :],
        tables.options[shop.first_option :],
        tables.option_operations[shop.first_option :],
        genes[child : child + rows],
        genes[first : first + rows],
        genes[second : second + rows],
    )


@Compiled
def order_crossover(breeding: Breeding, first_task: int, stop: int, scratch: Array) -> None:
    """Order-1: the kept rows stay as in `first`. The other operations follow behind them,
    wrapping round, in the order in which `second` has them from that row on.

    That can break a job's order, so the job keeps its rows and refills them in routing order.
    """
    for task in breeding.tasks[first_task:stop]:
        jobs, _, _, options, option_operations, child, first, second = _family_of(breeding, task, 2)
        rows, start = child.size, task.first_kept_row
        inherited, rest, next_operation = scratch, scratch[rows:], scratch[2 * rows + 1 :]
        kept, behind = first[start : start + task.kept_rows], start + task.kept_rows

        for operation in range(rows):
            inherited[operation] = NO_GENE
        for row in range(kept.size):
            inherited[uint32(option_operations[kept[row]])] = kept[row]
        wrapped = _take_missing(option_operations, second[behind:], inherited, rest)
        _take_missing(option_operations, second[:behind], inherited, rest[wrapped:])

        for job in range(jobs.size):
            next_operation[job] = jobs[job].first_operation
        _refill(options, child[:start], rest[rows - behind :], inherited, next_operation)
        _refill(options, child[start:behind], kept, inherited, next_operation)
        _refill(options, child[behind:], rest, inherited, next_operation)


@helper
def _take_missing(option_operations: Array, genes: Array, inherited: Array, rest: Array) -> int64:
    """List the genes whose operation is not inherited yet. A branch here would be a coin toss."""
    count = uint32(0)
    for row in range(genes.size):
        gene = genes[row]
        operation = uint32(option_operations[gene])
        known = inherited[operation]
        missing = known >> 31  # all ones or zero, like `NO_GENE` itself
        inherited[operation] = known ^ (missing & ~int64(gene))
        rest[count] = gene
        count = uint32(count - missing)
    return int64(count)


@helper
def _refill(
    options: Array, rows: Array, genes: Array, inherited: Array, next_operation: Array
) -> None:
    for row in range(rows.size):
        job = options[uint32(genes[row])].job
        operation = uint32(next_operation[job])
        next_operation[job] = successor(operation)
        rows[row] = inherited[operation]


@Compiled
def job_crossover(breeding: Breeding, first_task: int, stop: int, from_second: Array) -> None:
    """A random half of the jobs keeps its rows and machines from `first`; the others fill the
    remaining rows in the order, and on the machines, of `second`. `target` may be `first`."""
    for task in breeding.tasks[first_task:stop]:
        jobs, _, _, options, _, child, first, second = _family_of(breeding, task, 2)
        for job in range(jobs.size):
            from_second[job] = draw(task.key, job, 2)
        source = 0
        for row in range(child.size):
            gene = first[row]
            if from_second[options[gene].job]:
                while not from_second[options[second[source]].job]:
                    source += 1
                gene = second[source]
                source += 1
            child[row] = gene


@Compiled
def balance_mutation(breeding: Breeding, first_task: int, stop: int, scratch: Array) -> None:
    """Move an operation of the most loaded machine to the least loaded other that can run it."""
    for task in breeding.tasks[first_task:stop]:
        family = _family_of(breeding, task, 1)
        _, machines, operations, options, option_operations, child, first, _ = family
        load, movable = scratch[:machines], scratch[machines:]
        for machine in range(machines):
            load[machine] = 0
        for row in range(child.size):
            child[row] = gene = first[row]
            load[options[gene].machine] += options[gene].time
        busiest = 0
        for machine in range(machines):
            if load[machine] > load[busiest]:
                busiest = machine

        on_busiest = count = 0
        for row in range(child.size):
            movable[uint32(on_busiest)] = row
            on_busiest += options[child[row]].machine == busiest
        for entry in range(on_busiest):
            movable[uint32(count)] = row = movable[entry]
            count += operations[option_operations[child[row]]].option_count > 1
        if count:
            row = movable[draw(task.key, 0, count)]
            child[row] = _lightest(
                options, operations[option_operations[child[row]]], load, busiest
            )


@helper
def _lightest(options: Array, operation: Any, load: Array, busiest: int) -> int:
    chosen = NO_GENE
    for gene in range(operation.first_option, operation.first_option + operation.option_count):
        machine = options[gene].machine
        if machine != busiest and (
            chosen == NO_GENE or load[machine] < load[options[chosen].machine]
        ):
            chosen = gene
    return chosen


@Compiled
def shake(breeding: Breeding, first_task: int, stop: int, scratch: Array) -> None:
    """`first` with some random rows moved, and the machines of some random rows changed."""
    for task in breeding.tasks[first_task:stop]:
        _, _, operations, options, option_operations, child, first, _ = _family_of(
            breeding, task, 1
        )
        for row in range(child.size):
            child[row] = first[row]
        for move in range(task.row_moves):
            _move_row(options, child, derive(task.key, 2 * move))
        for move in range(task.machine_changes):
            key = derive(task.key, 2 * move + 1)
            row = draw(key, 0, child.size)
            operation = operations[option_operations[child[row]]]
            if operation.option_count > 1:
                other = operation.first_option + draw(key, 1, operation.option_count - 1)
                child[row] = other + (other >= child[row])


@helper
def _move_row(options: Array, genes: Array, key: uint64) -> None:
    """Move a row anywhere between its job's neighbouring rows."""
    row = earliest = latest = draw(key, 0, genes.size)
    gene = genes[row]
    job = options[gene].job
    while earliest > 0 and options[genes[earliest - 1]].job != job:
        earliest -= 1
    while latest + 1 < genes.size and options[genes[latest + 1]].job != job:
        latest += 1
    target = earliest + draw(key, 1, latest - earliest + 1)
    step = 1 if target > row else -1
    while row != target:
        genes[row] = genes[row + step]
        row += step
    genes[target] = gene
