"""The `numba` backend's decoder.

One decode is a chain of loads that each wait for a recent store, so a core decodes two chromosomes
at once, a row of each in turn. With more, the loop runs out of registers.
"""

from functools import cache
from typing import NamedTuple

from gpu_fjsp.model.measures import PAPER_MEASURES
from gpu_fjsp.routines.compilation import Compiled, routine
from gpu_fjsp.routines.decode import (
    admit,
    clear,
    clear_progress,
    floor_in,
    floor_words,
    place,
    time_wanted,
    write_measures,
)
from gpu_fjsp.routines.records import Array, DecodeOrder, Decoding, Record, Tables
from gpu_fjsp.routines.shop import Shop, Sizes, carve, copy, shop_at, sizes_of


def scratch_words(sizes: Sizes) -> int:
    """Two floors in use, and a cleared copy of both."""
    return 4 * floor_words(sizes._replace(has_extras=True), with_progress=True)


class Variant(NamedTuple):
    """What is compiled in, so that what is not needed costs nothing. The default serves all."""

    has_setups: bool = True
    attached: int | None = None
    """None where the shops differ in it."""
    learning: bool = True
    transport: bool = True
    breaks: bool = True
    all_measures: bool = True
    validate: bool = True
    times: bool = True


@cache
def decoder_loop(variant: Variant) -> Compiled:
    has_setups, attached, learning, transport, breaks, all_measures, validate, times = variant
    has_extras = learning or transport or breaks or all_measures
    is_mode_known, mode = attached is not None, attached or 0

    def loop(
        context: tuple[Tables, Decoding, DecodeOrder], first: int, stop: int, scratch: Array
    ) -> None:
        tables, decoding, order = context
        for index in range(first, stop):
            tile = decoding.tiles[index]
            shop = shop_at(tables, tile.shop, has_setups, has_extras, order.measures)
            narrowed = (
                mode if is_mode_known else shop.attached,
                learning & shop.has_learning,
                transport & shop.has_transport,
                breaks & shop.has_breaks,
                shop.measure_count if all_measures else PAPER_MEASURES,
            )
            shop = Shop(*shop[:-5], *narrowed)
            is_sound = _decode_tile(shop, decoding, order, tile, scratch, validate, times)
            if order.validate:
                decoding.malformed[index] = not is_sound

    return Compiled(loop, "_".join(map(str, ("_decode", *variant))))


@routine
def _decode_tile(
    shop: Shop,
    decoding: Decoding,
    order: DecodeOrder,
    tile: Record,
    scratch: Array,
    validate: bool,
    times: bool,
) -> bool:
    """Each floor takes one half of the tile, and so reads memory in one stream."""
    words = floor_words(sizes_of(shop), validate)
    in_use, scratch = carve(scratch, 2 * words)
    cleared, _ = carve(scratch, 2 * words)
    left, right = floor_in(in_use[:words], shop)[0], floor_in(in_use[words:], shop)[0]
    for floor in (left, right):
        clear(shop, floor)
        if validate:
            clear_progress(shop, floor)
    copy(cleared, in_use)  # to copy a cleared floor is quicker than to clear one

    half = (tile.count + 1) // 2  # of an odd number, both floors take the middle one
    for left_index in range(tile.first, tile.first + half):
        right_index = left_index + tile.count - half
        left_offset, right_offset = decoding.offsets[left_index], decoding.offsets[right_index]
        left_genes, right_genes = decoding.genes[left_offset:], decoding.genes[right_offset:]
        copy(in_use, cleared)
        for row in range(shop.operations.size):
            left_gene, right_gene = left_genes[row], right_genes[row]
            if validate and not (admit(shop, left, left_gene) and admit(shop, right, right_gene)):
                return False
            left_times = place(shop, left, left_gene)
            right_times = place(shop, right, right_gene)
            if times:
                decoding.times[left_offset + row] = time_wanted(order.times, left_times)
                decoding.times[right_offset + row] = time_wanted(order.times, right_times)
        write_measures(shop, left, decoding, order, left_index)
        write_measures(shop, right, decoding, order, right_index)
    return True
