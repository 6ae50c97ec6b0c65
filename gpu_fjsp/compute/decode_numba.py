"""The `numba` backend's decoder.

One decode is a chain of loads that each wait for the last store, so a core decodes several
chromosomes at once, a row of each in turn.
"""

from functools import cache

from gpu_fjsp.compute.compilation import Compiled, routine
from gpu_fjsp.compute.records import Array, Decoding, Tables
from gpu_fjsp.compute.routines.decode import MALFORMED, Floor, admit, clear, costs, floor_in, place
from gpu_fjsp.compute.routines.shop import Shop, part, shop_at

LANES = 4


@cache
def tile_loop(validate: bool, starts: bool) -> Compiled:
    """The flags are compiled in, so that what is not asked for costs nothing."""

    def decode_tiles(context: tuple[Tables, Decoding], first: int, last: int, state: Array) -> None:
        tables, decoding = context
        for tile in decoding.tiles[first:last]:
            shop = shop_at(tables, tile.shop)
            floor, _ = floor_in(state, shop, LANES)
            end = tile.first + tile.count
            for lead in range(tile.first, end, LANES):
                # Spare lanes repeat the last chromosome.
                group = (lead, min(lead + 1, end - 1), min(lead + 2, end - 1), min(lead + 3, end - 1))
                _decode_group(shop, floor, decoding, group, validate, starts)

    return Compiled(decode_tiles, f"_{validate}_{starts}")


@routine
def _decode_group(
    shop: Shop, floor: Floor, decoding: Decoding, group: tuple[int, ...], validate: bool, starts: bool
) -> None:
    """If one of the group is malformed, all are marked."""
    size, offsets = shop.operations.size, decoding.offsets
    chromosomes = (
        part(decoding.genes, offsets[group[0]], size),
        part(decoding.genes, offsets[group[1]], size),
        part(decoding.genes, offsets[group[2]], size),
        part(decoding.genes, offsets[group[3]], size),
    )
    for lane in range(LANES):
        clear(shop, floor, lane, validate)
        decoding.makespans[group[lane]] = MALFORMED
    for row in range(size):
        for lane in range(LANES):
            gene = chromosomes[lane][row]
            if validate and not admit(shop, floor, lane, gene):
                return
            start, _ = place(shop, floor, lane, gene)
            if starts:
                decoding.starts[offsets[group[lane]] + row] = start
    for lane in range(LANES):
        decoding.makespans[group[lane]], decoding.tardiness[group[lane]] = costs(shop, floor, lane)
