"""Crossovers and mutations. Each reads its choices from a task, and writes the task's `target`."""

from numpy import int64, uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.operators.operator import operator
from gpu_fjsp.routines.random import derive, draw
from gpu_fjsp.routines.records import Array, Breeding
from gpu_fjsp.routines.shop import Shop, carve, copy, fill, open_slot
from gpu_fjsp.routines.team import NO_VALUE


@operator(scratch_words=lambda sizes: 0)
def clone(breeding: Breeding, index: int, scratch: Array) -> None:
    task = breeding.tasks[index]
    copy(open_slot(breeding, task.target)[1], open_slot(breeding, task.first)[1])


@operator(scratch_words=lambda sizes: 2 * sizes.operations + 1 + sizes.jobs)
def order_crossover(breeding: Breeding, index: int, scratch: Array) -> None:
    """Order-1: the kept rows stay as in `first`. The other operations follow behind them,
    wrapping round, in the order in which `second` has them from that row on.

    That can break a job's order, so the job keeps its rows and refills them in routing order.
    """
    task = breeding.tasks[index]
    shop, child = open_slot(breeding, task.target)
    _shop, first = open_slot(breeding, task.first)
    _shop, second = open_slot(breeding, task.second)
    inherited, scratch = carve(scratch, child.size)
    rest, scratch = carve(scratch, child.size + 1)
    next_operation, _ = carve(scratch, shop.jobs.size)
    start = int64(task.first_kept_row)
    stop = start + task.kept_rows

    middle = first[start:stop]
    fill(inherited, -1)
    for row in range(middle.size):
        inherited[shop.option_operations[middle[row]]] = middle[row]
    wrapped = _take_missing(shop, second[stop:], inherited, rest)
    _take_missing(shop, second[:stop], inherited, rest[wrapped:])

    for job in range(shop.jobs.size):
        next_operation[job] = shop.jobs[job].first_operation
    _refill(shop, child[:start], rest[child.size - stop :], inherited, next_operation)
    _refill(shop, child[start:stop], middle, inherited, next_operation)
    _refill(shop, child[stop:], rest, inherited, next_operation)


@routine
def _take_missing(shop: Shop, genes: Array, inherited: Array, rest: Array) -> int:
    """List the genes whose operation is not inherited yet. A branch here would be a coin toss."""
    count = uint32(0)
    for row in range(genes.size):
        gene = genes[row]
        operation = shop.option_operations[gene]
        known = inherited[operation]
        missing = known >> 31  # all ones or zero, like the mark itself
        inherited[operation] = known ^ (missing & ~int64(gene))
        rest[count] = gene
        count = uint32(count - missing)
    return int64(count)  # type: ignore[return-value]


@routine
def _refill(shop: Shop, rows: Array, genes: Array, inherited: Array, next_operation: Array) -> None:
    for row in range(rows.size):
        job = shop.options[uint32(genes[row])].job
        operation = uint32(next_operation[job])
        next_operation[job] = operation + 1
        rows[row] = inherited[operation]


@operator(scratch_words=lambda sizes: sizes.jobs)
def job_crossover(breeding: Breeding, index: int, scratch: Array) -> None:
    """A random half of the jobs keeps its rows and machines from `first`; the others fill the
    remaining rows in the order, and on the machines, of `second`. `target` may be `first`."""
    task = breeding.tasks[index]
    shop, child = open_slot(breeding, task.target)
    _shop, first = open_slot(breeding, task.first)
    _shop, second = open_slot(breeding, task.second)
    from_second, _ = carve(scratch, shop.jobs.size)
    for job in range(shop.jobs.size):
        from_second[job] = draw(task.key, job, 2)
    source = 0
    for row in range(child.size):
        gene = first[row]
        if from_second[shop.options[gene].job]:
            while not from_second[shop.options[second[source]].job]:
                source += 1
            gene = second[source]
            source += 1
        child[row] = gene


@operator(scratch_words=lambda sizes: sizes.machines + sizes.operations)
def balance_mutation(breeding: Breeding, index: int, scratch: Array) -> None:
    """Move an operation of the most loaded machine to the least loaded other that can run it."""
    task = breeding.tasks[index]
    shop, child = open_slot(breeding, task.target)
    load, scratch = carve(scratch, shop.machines.size)
    movable, _ = carve(scratch, child.size)
    copy(child, open_slot(breeding, task.first)[1])
    fill(load, 0)
    for row in range(child.size):
        option = shop.options[child[row]]
        load[option.machine] += option.time
    busiest = 0
    for machine in range(load.size):
        if load[machine] > load[busiest]:
            busiest = machine

    count = 0
    for row in range(child.size):
        movable[uint32(count)] = row
        count += shop.options[child[row]].machine == busiest
    on_busiest = count
    count = 0
    for row in movable[:on_busiest]:
        movable[uint32(count)] = row
        count += shop.operations[shop.option_operations[child[row]]].option_count > 1
    if count == 0:
        return
    row = movable[draw(task.key, 0, count)]
    operation = shop.operations[shop.option_operations[child[row]]]
    lightest = NO_VALUE
    for gene in range(operation.first_option, operation.first_option + operation.option_count):
        machine = shop.options[gene].machine
        if machine != busiest and load[machine] < lightest:
            child[row], lightest = gene, load[machine]


@operator(scratch_words=lambda sizes: 0)
def shake(breeding: Breeding, index: int, scratch: Array) -> None:
    """`first` with some random rows moved, and the machines of some random rows changed."""
    task = breeding.tasks[index]
    shop, child = open_slot(breeding, task.target)
    copy(child, open_slot(breeding, task.first)[1])
    for move in range(task.row_moves):
        _move_row(shop, child, derive(task.key, 2 * move))
    for move in range(task.machine_changes):
        _change_machine(shop, child, derive(task.key, 2 * move + 1))


@routine
def _move_row(shop: Shop, genes: Array, key: uint64) -> None:
    """Move a row anywhere between its job's neighbouring rows."""
    row = earliest = latest = draw(key, 0, genes.size)
    gene = genes[row]
    job = shop.options[gene].job
    while earliest > 0 and shop.options[genes[earliest - 1]].job != job:
        earliest -= 1
    while latest + 1 < genes.size and shop.options[genes[latest + 1]].job != job:
        latest += 1
    target = earliest + draw(key, 1, latest - earliest + 1)
    step = 1 if target > row else -1
    while row != target:
        genes[row] = genes[row + step]
        row += step
    genes[target] = gene


@routine
def _change_machine(shop: Shop, genes: Array, key: uint64) -> None:
    row = draw(key, 0, genes.size)
    operation = shop.operations[shop.option_operations[genes[row]]]
    if operation.option_count > 1:
        other = operation.first_option + draw(key, 1, operation.option_count - 1)
        genes[row] = other + (other >= genes[row])
