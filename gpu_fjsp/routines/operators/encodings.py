"""Chromosomes from the encodings that other algorithms use: two vectors, and random keys."""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint32, uint64

from gpu_fjsp.model.measures import PAPER_MEASURES
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.operators.operator import Operator, operator
from gpu_fjsp.routines.records import Array, Tables
from gpu_fjsp.routines.shop import Shop, carve, fill, shop_at

KEY_BITS = 30
"""Of a random key, so many bits behind the point count."""
NO_GENE = -1

# A float64's layout. Keys are read as their bits, which keeps floating point out of the kernels.
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_BITS_OF_ONE = _EXPONENT_BIAS << _FRACTION_BITS
_BITS_OF_MINUS_ZERO = -(2**63)

_BUCKETS = 2
"""For each key, in the sort."""


class Converting(NamedTuple):
    """What a conversion reads and writes, for the first shop of the tables."""

    tables: Tables
    sequences: Array
    """[chromosome][row] of jobs; or [chromosome][key] of the keys' bits."""
    machines: Array
    """[chromosome][operation]; unused beside keys."""
    gene_of: Array
    """[operation][machine]; empty where that would be too large."""
    genes: Array
    is_malformed: Array
    """By chromosome."""


def _from_vectors_of(dtype: str) -> Operator:
    def from_vectors(converting: Converting, index: int, scratch: Array) -> None:
        converting.is_malformed[index] = not _read_vectors(converting, index, scratch)

    from_vectors.__name__ += f"_{dtype}"  # the CPU compiles a routine for one set of types
    return operator(scratch_words=lambda sizes: sizes.jobs)(from_vectors)


FROM_VECTORS: dict[np.dtype, Operator] = {
    np.dtype(name): _from_vectors_of(name) for name in ("int32", "int64")
}


@routine
def _read_vectors(converting: Converting, index: int, scratch: Array) -> bool:
    shop = shop_at(converting.tables, 0, False, False, PAPER_MEASURES)
    rows = shop.operations.size
    jobs = converting.sequences[index * rows :][:rows]
    machines = converting.machines[index * rows :][:rows]
    genes = converting.genes[index * rows :][:rows]
    next_operation, _ = carve(scratch, shop.jobs.size)
    _rewind(shop, next_operation)
    for row in range(rows):
        job = uint64(jobs[row])
        if job >= uint64(shop.jobs.size):
            return False
        operation = uint32(next_operation[job])
        next_operation[job] = operation + 1
        if operation >= rows or uint64(machines[operation]) >= uint64(shop.machines.size):
            return False
        gene = _gene_of(shop, converting.gene_of, operation, uint32(machines[operation]))
        if gene == NO_GENE:
            return False
        genes[row] = gene

    is_whole = True
    for one in range(shop.jobs.size):
        stop = shop.jobs[one].first_operation + shop.jobs[one].operation_count
        is_whole &= next_operation[one] == stop
    return is_whole


@routine
def _gene_of(shop: Shop, table: Array, operation: uint32, machine: uint32) -> int:
    if table.size:
        return int64(table[uint32(operation * shop.machines.size + machine)])  # type: ignore[return-value]
    first = shop.operations[operation].first_option
    for gene in range(first, first + shop.operations[operation].option_count):
        if shop.options[gene].machine == machine:
            return gene
    return NO_GENE


@routine
def _rewind(shop: Shop, next_operation: Array) -> None:
    for job in range(shop.jobs.size):
        next_operation[job] = shop.jobs[job].first_operation


@operator(scratch_words=lambda sizes: (3 + _BUCKETS) * sizes.operations + sizes.jobs)
def from_keys(converting: Converting, index: int, scratch: Array) -> None:
    """The first key of each operation gives its job a row. The second picks one of its machines."""
    shop = shop_at(converting.tables, 0, False, False, PAPER_MEASURES)
    rows = shop.operations.size
    bits = converting.sequences[2 * index * rows :][: 2 * rows]
    genes = converting.genes[index * rows :][:rows]
    keys, scratch = carve(scratch, 2 * rows)

    is_malformed = False
    for place in range(2 * rows):
        keys[place] = _fixed_point(bits[place])
        is_outside = uint64(bits[place]) > uint64(_BITS_OF_ONE)
        is_malformed |= is_outside & (bits[place] != _BITS_OF_MINUS_ZERO)
    converting.is_malformed[index] = is_malformed
    if is_malformed:
        return

    _sort_jobs(shop, keys[:rows], genes, scratch)
    choices = keys[rows:]
    next_operation, _ = carve(scratch, shop.jobs.size)
    _rewind(shop, next_operation)
    for row in range(rows):
        job = genes[row]
        operation = uint32(next_operation[job])
        next_operation[job] = operation + 1
        record = shop.operations[operation]
        genes[row] = record.first_option + (choices[operation] * record.option_count >> KEY_BITS)


@routine
def _fixed_point(bits: int) -> int:
    """Of a float from 0 to 1, rounded down and kept below 1."""
    exponent = (bits >> _FRACTION_BITS & 2 * _EXPONENT_BIAS + 1) - _EXPONENT_BIAS
    digits = bits & 2**_FRACTION_BITS - 1 | 2**_FRACTION_BITS
    shift = min(max(_FRACTION_BITS - KEY_BITS - exponent, 0), _FRACTION_BITS + 1)
    return min(digits >> shift, 2**KEY_BITS - 1)


@routine
def _sort_jobs(shop: Shop, keys: Array, jobs: Array, scratch: Array) -> None:
    """Each operation's job, by rising key. Buckets leave only near neighbours out of order."""
    ranked, scratch = carve(scratch, keys.size)
    bucket_next, _ = carve(scratch, _BUCKETS * keys.size)
    least = most = keys[0]
    for operation in range(keys.size):
        least = min(least, keys[operation])
        most = max(most, keys[operation])
    scale = (bucket_next.size << 32) // (most - least + 1)

    fill(bucket_next, 0)
    for operation in range(keys.size):
        bucket_next[uint32((keys[operation] - least) * scale >> 32)] += 1
    total = 0
    for place in range(bucket_next.size):
        total, bucket_next[place] = total + bucket_next[place], total
    for operation in range(keys.size):
        bucket = uint32((keys[operation] - least) * scale >> 32)
        row = uint32(bucket_next[bucket])
        bucket_next[bucket] = row + 1
        ranked[row] = keys[operation]
        jobs[row] = shop.operations[operation].job

    for unsorted in range(1, keys.size):
        key, job, place = ranked[unsorted], jobs[unsorted], unsorted
        while place > 0 and ranked[uint32(place - 1)] > key:
            ranked[uint32(place)] = ranked[uint32(place - 1)]
            jobs[uint32(place)] = jobs[uint32(place - 1)]
            place -= 1
        ranked[uint32(place)] = key
        jobs[uint32(place)] = job
