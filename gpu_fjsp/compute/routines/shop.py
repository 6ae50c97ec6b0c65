"""Light views into packed memory: one shop's tables, one chromosome, a piece of scratch."""

from typing import NamedTuple

from gpu_fjsp.compute.compilation import routine
from gpu_fjsp.compute.records import Array, Breeding, Record, Tables


class Shop(NamedTuple):
    jobs: Array
    machines: Array
    operations: Array
    options: Array
    option_operations: Array
    setups: Array
    classes: int
    attached: int


@routine
def shop_at(tables: Tables, index: int) -> Shop:
    shop = tables.shops[index]
    return Shop(
        part(tables.jobs, shop.first_job, shop.job_count),
        part(tables.machines, shop.first_machine, shop.machine_count),
        part(tables.operations, shop.first_operation, shop.operation_count),
        part(tables.options, shop.first_option, shop.option_count),
        part(tables.option_operations, shop.first_option, shop.option_count),
        part(tables.setups, shop.first_setup, shop.setup_count),
        shop.classes,
        shop.attached,
    )


@routine
def target_of(breeding: Breeding, task: Record) -> tuple[Shop, Array]:
    """A task's shop, and the chromosome that it works on."""
    shop = shop_at(breeding.tables, breeding.slots[task.target].shop)
    return shop, chromosome_in(breeding, shop, task.target)


@routine
def chromosome_in(breeding: Breeding, shop: Shop, slot: int) -> Array:
    return part(breeding.genes, breeding.slots[slot].offset, shop.operations.size)


@routine
def part(array: Array, first: int, count: int) -> Array:
    return array[first : first + count]


@routine
def carve(scratch: Array, count: int) -> tuple[Array, Array]:
    """`count` words of scratch, and the rest of it."""
    return scratch[:count], scratch[count:]


@routine
def fill(array: Array, value: int) -> None:
    for index in range(array.size):
        array[index] = value


@routine
def copy(target: Array, source: Array) -> None:
    for index in range(target.size):
        target[index] = source[index]
