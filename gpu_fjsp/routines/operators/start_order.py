"""The canonical order of a chromosome's rows, and how alike two chromosomes are."""

from numpy import int64, uint32, uint64

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.decode import clear, floor_in, floor_words, place
from gpu_fjsp.routines.operators.operator import operator
from gpu_fjsp.routines.records import Array, Breeding
from gpu_fjsp.routines.shop import Shop, carve, fill, open_slot

_BUCKETS = 2
"""For each row, in the sort by time."""


@operator(scratch_words=lambda sizes: floor_words(sizes, True) + (3 + _BUCKETS) * sizes.operations)
def restore_start_order(breeding: Breeding, index: int, scratch: Array) -> None:
    """Take the earliest row whose predecessors are placed, again and again; ties to the lowest job.

    No row is earlier than its predecessors, so this is a stable sort followed by care for ties.
    """
    shop, genes = open_slot(breeding, breeding.tasks[index].target)
    floor, scratch = floor_in(scratch, shop)
    times, scratch = carve(scratch, genes.size)
    unsorted, scratch = carve(scratch, genes.size)
    unsorted_times, scratch = carve(scratch, genes.size)

    clear(shop, floor)
    latest = 0
    shortest = 1
    for row in range(genes.size):
        placed = place(shop, floor, genes[row])
        times[row] = placed.setup_start if shop.attached else placed.start
        latest = max(latest, placed.start)
        shortest = min(shortest, placed.time)
    # Only with zero times can a row wait for one that it ties with. Without, ties go by job alone,
    # and a stable sort from the order of the operations leaves them right.
    for row in range(genes.size):
        entry = shop.option_operations[genes[row]] if shortest else uint32(row)
        unsorted[entry], unsorted_times[entry] = genes[row], times[row]
    _spread_by_time(unsorted, unsorted_times, genes, times, latest, scratch)
    for row in range(1, genes.size):
        if times[row - 1] - times[row] >= shortest:
            _insert(shop, genes, times, row)


@routine
def _spread_by_time(
    genes: Array,
    times: Array,
    sorted_genes: Array,
    sorted_times: Array,
    latest: int,
    scratch: Array,
) -> None:
    """A stable bucket sort, which leaves only near neighbours out of order."""
    bucket_next, _ = carve(scratch, min(_BUCKETS * genes.size, latest + 1))
    scale = (bucket_next.size << 32) // (latest + 1)
    fill(bucket_next, 0)
    for row in range(genes.size):
        bucket_next[uint32(times[row] * scale >> 32)] += 1
    total = 0
    for index in range(bucket_next.size):
        total, bucket_next[index] = total + bucket_next[index], total
    for row in range(genes.size):
        bucket = uint32(times[row] * scale >> 32)
        target = uint32(bucket_next[bucket])
        bucket_next[bucket] = target + 1
        sorted_genes[target], sorted_times[target] = genes[row], times[row]


@routine
def _insert(shop: Shop, genes: Array, times: Array, row: int) -> None:
    """Move a row up past later rows, and past tied rows of higher jobs unless it waits for one."""
    gene, time = genes[row], times[row]
    option = shop.options[gene]
    target = row
    for above in range(row - 1, -1, -1):
        other = shop.options[genes[above]]
        if times[above] < time:
            break
        if times[above] == time and (other.job == option.job or other.machine == option.machine):
            break
        if times[above] > time or other.job > option.job:
            target = above
    for above in range(row, target, -1):
        genes[above], times[above] = genes[above - 1], times[above - 1]
    genes[target], times[target] = gene, time


@operator(scratch_words=lambda sizes: sizes.machines)
def fingerprint(breeding: Breeding, index: int, scratch: Array) -> None:
    """A hash of the sequence on each machine: equal for equal schedules, in whatever row order."""
    shop, genes = open_slot(breeding, breeding.tasks[index].target)
    last_gene, _ = carve(scratch, shop.machines.size)
    fill(last_gene, -1)
    total = uint64(0)
    for row in range(genes.size):
        gene = genes[row]
        machine = shop.options[gene].machine
        bits = uint64((last_gene[machine] << 32) + gene) * uint64(0x9E3779B97F4A7C15)
        total += (bits ^ (bits >> uint64(29))) * uint64(0xBF58476D1CE4E5B9)
        last_gene[machine] = gene
    breeding.answers[index] = int64(total)


@operator(scratch_words=lambda sizes: sizes.machines + 2 * sizes.operations)
def distance(breeding: Breeding, index: int, scratch: Array) -> None:
    """How many operations have another machine or machine predecessor in `first`."""
    task = breeding.tasks[index]
    shop, genes = open_slot(breeding, task.target)
    _shop, others = open_slot(breeding, task.first)
    last_operation, scratch = carve(scratch, shop.machines.size)
    follows, scratch = carve(scratch, genes.size)
    chosen, _ = carve(scratch, genes.size)

    fill(last_operation, -1)
    for row in range(genes.size):
        gene = genes[row]
        operation, machine = shop.option_operations[gene], shop.options[gene].machine
        chosen[operation], follows[operation] = gene, last_operation[machine]
        last_operation[machine] = operation
    fill(last_operation, -1)
    differences = 0
    for row in range(genes.size):
        gene = others[row]
        operation, machine = shop.option_operations[gene], shop.options[gene].machine
        differences += (chosen[operation] != gene) | (follows[operation] != last_operation[machine])
        last_operation[machine] = operation
    breeding.answers[index] = differences
