"""Light views into packed memory: one shop's tables, one chromosome, a piece of scratch."""

from typing import NamedTuple

from gpu_fjsp.model.measures import ALL_MEASURES, PAPER_MEASURES
from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.memory import Cells, cells_of, from_cell
from gpu_fjsp.routines.records import Array, Breeding, Tables


class Shop(NamedTuple):
    """Code that is compiled for one kind of shop has constant flags, and drops what they guard."""

    jobs: Array
    machines: Array
    operations: Array
    options: Array
    option_operations: Array
    setups: Array
    past: Cells
    factors: Cells
    transport: Cells
    breaks: Cells
    classes: int
    learns_setups: bool
    avoids_breaks: bool
    has_setups: bool
    has_extras: bool
    """Whether there is room for extensions, and for more than the paper's measures."""
    # The CPU's decoder puts constants in place of these last ones.
    attached: int
    has_learning: bool
    has_transport: bool
    has_breaks: bool
    measure_count: int
    """The measures behind so many need not be right."""


class Sizes(NamedTuple):
    """What a routine's memory and time depend on."""

    jobs: int
    machines: int
    operations: int
    options: int
    has_extras: bool


@routine
def sizes_of(shop: Shop) -> Sizes:
    return Sizes(
        shop.jobs.size, shop.machines.size, shop.operations.size, shop.options.size, shop.has_extras
    )


@routine
def shop_at(
    tables: Tables, index: int, has_setups: bool, has_extras: bool, measure_count: int
) -> Shop:
    shop = tables.shops[index]
    extras = from_cell(cells_of(tables.extras), shop.first_extra)
    return Shop(
        tables.jobs[shop.first_job :][: shop.job_count],
        tables.machines[shop.first_machine :][: shop.machine_count],
        tables.operations[shop.first_operation :][: shop.operation_count],
        tables.options[shop.first_option :][: shop.option_count],
        tables.option_operations[shop.first_option :][: shop.option_count],
        tables.setups[shop.first_setup :][: shop.setup_count],
        extras,
        from_cell(extras, shop.factors_at),
        from_cell(extras, shop.transport_at),
        from_cell(extras, shop.breaks_at),
        shop.classes,
        shop.learns_setups > 0,
        shop.avoids_breaks > 0,
        has_setups,
        has_extras,
        shop.attached,
        has_extras & (shop.factors_at > 0),
        has_extras & (shop.transport_at > 0),
        has_extras & (shop.breaks_at > 0),
        measure_count if has_extras else PAPER_MEASURES,
    )


@routine
def any_shop_at(tables: Tables, index: int, measure_count: int) -> Shop:
    """For code that is compiled once for all kinds."""
    shop = tables.shops[index]
    has_extras = (shop.extra_count > ALL_MEASURES) | (measure_count > PAPER_MEASURES)
    return shop_at(tables, index, shop.classes > 0, has_extras, measure_count)


@routine
def open_slot(breeding: Breeding, index: int) -> tuple[Shop, Array]:
    """A slot's shop, and the chromosome in it."""
    slot = breeding.slots[index]
    shop = any_shop_at(breeding.tables, slot.shop, PAPER_MEASURES)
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
