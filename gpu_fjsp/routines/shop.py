"""Light views into packed memory: one shop's tables, one chromosome, a piece of scratch."""

from typing import NamedTuple

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import Array, Breeding, Tables


class Shop(NamedTuple):
    jobs: Array
    machines: Array
    operations: Array
    options: Array
    option_operations: Array
    setups: Array
    classes: int
    attached: int
    has_setups: bool
    """A constant in code that is compiled for one kind of shop, which then drops what it guards."""


class Sizes(NamedTuple):
    """What a routine's memory and time depend on."""

    jobs: int
    machines: int
    operations: int
    options: int


@routine
def sizes_of(shop: Shop) -> Sizes:
    return Sizes(shop.jobs.size, shop.machines.size, shop.operations.size, shop.options.size)


@routine
def shop_at(tables: Tables, index: int, has_setups: bool) -> Shop:
    shop = tables.shops[index]
    return Shop(
        tables.jobs[shop.first_job :][: shop.job_count],
        tables.machines[shop.first_machine :][: shop.machine_count],
        tables.operations[shop.first_operation :][: shop.operation_count],
        tables.options[shop.first_option :][: shop.option_count],
        tables.option_operations[shop.first_option :][: shop.option_count],
        tables.setups[shop.first_setup :][: shop.setup_count],
        shop.classes,
        shop.attached,
        has_setups,
    )


@routine
def open_slot(breeding: Breeding, index: int) -> tuple[Shop, Array]:
    """A slot's shop, and the chromosome in it."""
    slot = breeding.slots[index]
    shop = shop_at(breeding.tables, slot.shop, breeding.tables.shops[slot.shop].classes > 0)
    return shop, breeding.genes[slot.offset :][: shop.operations.size]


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
