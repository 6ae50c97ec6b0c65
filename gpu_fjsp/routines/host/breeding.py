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

    machine_count: int
    strands: Array
    arcs: Array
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
        shop.machine_count,
        tables.strands[shop.first_strand : shop.first_strand + shop.strand_count],
        tables.arcs[shop.first_arc : shop.first_arc + shop.arc_count],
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

    That can break a strand's order, so the strand keeps its rows and refills them in routing order.
    """
    for task in breeding.tasks[first_task:stop]:
        family = _family_of(breeding, task, 2)
        _, strands, arcs, _, options, option_operations, child, first, second = family
        rows, start = child.size, task.first_kept_row
        inherited, rest, next_operation = scratch, scratch[rows:], scratch[2 * rows + 1 :]
        kept, behind = first[start : start + task.kept_rows], start + task.kept_rows

        for operation in range(rows):
            inherited[operation] = NO_GENE
        for row in range(kept.size):
            inherited[uint32(option_operations[kept[row]])] = kept[row]
        wrapped = _take_missing(option_operations, second[behind:], inherited, rest)
        _take_missing(option_operations, second[:behind], inherited, rest[wrapped:])

        for strand in range(strands.size):
            next_operation[strand] = strands[strand].first_operation
        _refill(options, child[:start], rest[rows - behind :], inherited, next_operation)
        _refill(options, child[start:behind], kept, inherited, next_operation)
        _refill(options, child[behind:], rest, inherited, next_operation)
        if arcs.size:
            _restore_precedence(family, scratch)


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
        strand = options[uint32(genes[row])].strand
        operation = uint32(next_operation[strand])
        next_operation[strand] = successor(operation)
        rows[row] = inherited[operation]


@helper
def _restore_precedence(family: Family, scratch: Array) -> None:
    """Put off each row that comes before a strand that it waits for, until just after that."""
    strands, genes, size = family.strands, family.child, family.strands.size
    written, seen, unmet = scratch, scratch[size:], scratch[2 * size :]
    freed, gene_of = scratch[3 * size :], scratch[4 * size :]
    for strand in range(size):
        written[strand] = seen[strand] = strands[strand].first_operation
        unmet[strand] = strands[strand].first_fork - strands[strand].first_join
    target = 0
    for row in range(genes.size):
        freed[0] = own = family.options[genes[row]].strand
        gene_of[seen[own]] = genes[row]
        seen[own] += 1
        count = int64(unmet[own] == 0)
        while count:
            count -= 1
            strand = freed[count]
            for operation in range(written[strand], seen[strand]):
                genes[target] = gene_of[operation]
                target += 1
            written[strand], record = seen[strand], strands[strand]
            if seen[strand] < record.first_operation + record.operation_count:
                continue
            for arc in family.arcs[record.first_fork : record.arc_stop]:
                unmet[arc.strand] -= 1
                if unmet[arc.strand] == 0:
                    freed[count] = arc.strand
                    count += 1


@Compiled
def job_crossover(breeding: Breeding, first_task: int, stop: int, from_second: Array) -> None:
    """A random half of the jobs keeps its rows and machines from `first`; the others fill the
    remaining rows in the order, and on the machines, of `second`. `target` may be `first`."""
    for task in breeding.tasks[first_task:stop]:
        family = _family_of(breeding, task, 2)
        _, strands, arcs, _, options, _, child, first, second = family
        for strand in range(strands.size):
            from_second[strand] = draw(task.key, strands[strand].job, 2)
        source = 0
        for row in range(child.size):
            gene = first[row]
            if from_second[options[gene].strand]:
                while not from_second[options[second[source]].strand]:
                    source += 1
                gene = second[source]
                source += 1
            child[row] = gene
        if arcs.size:
            _restore_precedence(family, from_second)


@Compiled
def balance_mutation(breeding: Breeding, first_task: int, stop: int, scratch: Array) -> None:
    """Move an operation of the most loaded machine to the least loaded other that can run it."""
    for task in breeding.tasks[first_task:stop]:
        family = _family_of(breeding, task, 1)
        machines, _, _, operations, options, option_operations, child, first, _ = family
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
            operation = operations[option_operations[child[row]]]
            last = operation.first_option + operation.option_count - 1
            count += options[operation.first_option].machine != options[last].machine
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
            chosen == NO_GENE
            or load[machine] < load[options[chosen].machine]
            or (machine == options[chosen].machine and options[gene].time < options[chosen].time)
        ):
            chosen = gene
    return chosen


@Compiled
def shake(breeding: Breeding, first_task: int, stop: int, scratch: Array) -> None:
    """`first` with some random rows moved, and the options of some random rows changed."""
    for task in breeding.tasks[first_task:stop]:
        family = _family_of(breeding, task, 1)
        _, _, _, operations, _, option_operations, child, first, _ = family
        for row in range(child.size):
            child[row] = first[row]
        for move in range(task.row_moves):
            _move_row(family, derive(task.key, 2 * move))
        for move in range(task.machine_changes):
            key = derive(task.key, 2 * move + 1)
            row = draw(key, 0, child.size)
            operation = operations[option_operations[child[row]]]
            if operation.option_count > 1:
                other = operation.first_option + draw(key, 1, operation.option_count - 1)
                child[row] = other + (other >= child[row])


@helper
def _precedes(family: Family, earlier_gene: int, later_gene: int) -> bool:
    """Of neighbouring rows, whether the later waits for the earlier."""
    earlier, later = family.options[earlier_gene].strand, family.options[later_gene].strand
    waits = earlier == later
    if family.arcs.size:
        record = family.strands[later]
        if family.option_operations[later_gene] == record.first_operation:
            for arc in family.arcs[record.first_join : record.first_fork]:
                waits |= arc.strand == earlier
    return waits


@helper
def _move_row(family: Family, key: uint64) -> None:
    """Move a row anywhere between the rows of its predecessors and its successors."""
    genes = family.child
    row = earliest = latest = draw(key, 0, genes.size)
    gene = genes[row]
    while earliest > 0 and not _precedes(family, genes[earliest - 1], gene):
        earliest -= 1
    while latest + 1 < genes.size and not _precedes(family, gene, genes[latest + 1]):
        latest += 1
    target = earliest + draw(key, 1, latest - earliest + 1)
    step = 1 if target > row else -1
    while row != target:
        genes[row] = genes[row + step]
        row += step
    genes[target] = gene
