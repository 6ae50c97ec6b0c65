"""Crossovers and mutations. Each applies choices that the host drew, and writes `target`."""

from numpy import int64, uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.random import derive, draw
from gpu_fjsp.routines.records import Array, Breeding
from gpu_fjsp.routines.shop import Shop, carve, copy, fill, open_slot


@routine
def clone(breeding: Breeding, index: int, scratch: Array) -> None:
    task = breeding.tasks[index]
    copy(open_slot(breeding, task.target)[1], open_slot(breeding, task.first)[1])


@routine
def order_crossover(breeding: Breeding, index: int, scratch: Array) -> None:
    """Order-1: rows `low` to `high` − 1 stay as in `first`. The other operations follow from row
    `high` on, wrapping round, in the order in which `second` has them from that row on.

    That can break a job's order, so the job keeps its rows and refills them in routing order.
    """
    task = breeding.tasks[index]
    shop, child = open_slot(breeding, task.target)
    _shop, first = open_slot(breeding, task.first)
    _shop, second = open_slot(breeding, task.second)
    inherited, scratch = carve(scratch, child.size)
    rest, scratch = carve(scratch, child.size + 1)
    next_operation, _ = carve(scratch, shop.jobs.size)
    low, high = int64(task.low), int64(task.high)

    middle = first[low:high]
    fill(inherited, -1)
    for row in range(middle.size):
        inherited[shop.option_operations[middle[row]]] = middle[row]
    wrapped = _take_missing(shop, second[high:], inherited, rest)
    _take_missing(shop, second[:high], inherited, rest[wrapped:])

    for job in range(shop.jobs.size):
        next_operation[job] = shop.jobs[job].first_operation
    _refill(shop, child[:low], rest[child.size - high :], inherited, next_operation)
    _refill(shop, child[low:high], middle, inherited, next_operation)
    _refill(shop, child[high:], rest, inherited, next_operation)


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


@routine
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


@routine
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
    on_busiest, count = count, 0
    for row in movable[:on_busiest]:
        movable[uint32(count)] = row
        count += shop.operations[shop.option_operations[child[row]]].option_count > 1
    if count == 0:
        return
    row = movable[draw(task.key, 0, count)]
    operation, lightest = shop.operations[shop.option_operations[child[row]]], 2**62
    for gene in range(operation.first_option, operation.first_option + operation.option_count):
        machine = shop.options[gene].machine
        if machine != busiest and load[machine] < lightest:
            child[row], lightest = gene, load[machine]


@routine
def shake(breeding: Breeding, index: int, scratch: Array) -> None:
    """`first` with `low` random rows moved and `high` random machines changed."""
    task = breeding.tasks[index]
    shop, child = open_slot(breeding, task.target)
    copy(child, open_slot(breeding, task.first)[1])
    for move in range(task.low):
        _move_row(shop, child, derive(task.key, 2 * move))
    for move in range(task.high):
        _change_machine(shop, child, derive(task.key, 2 * move + 1))


@routine
def _move_row(shop: Shop, genes: Array, key: uint64) -> None:
    """Move a row anywhere between its job's neighbouring rows."""
    row = low = high = draw(key, 0, genes.size)
    gene = genes[row]
    job = shop.options[gene].job
    while low > 0 and shop.options[genes[low - 1]].job != job:
        low -= 1
    while high + 1 < genes.size and shop.options[genes[high + 1]].job != job:
        high += 1
    target = low + draw(key, 1, high - low + 1)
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
