"""The `numba` backend's decoder.

One decode is a chain of loads that each wait for a recent store, so a core decodes two chromosomes
at once, a row of each in turn. With more, the loop runs out of registers.
"""

from functools import cache

from gpu_fjsp.routines.compilation import Compiled, routine
from gpu_fjsp.routines.decode import MALFORMED, Floor, admit, clear, costs, floor_in, place
from gpu_fjsp.routines.records import Array, Decoding, Record, Tables
from gpu_fjsp.routines.shop import Shop, copy, shop_at

LANES = 2
FLOORS = 2
"""The one in use, and a cleared one."""


@cache
def tile_loop(validate: bool, starts: bool) -> Compiled:
    """The flags are compiled in, and so is the kind of setup: what is not needed costs nothing."""

    def decode_tiles(context: tuple[Tables, Decoding], first: int, last: int, state: Array) -> None:
        tables, decoding = context
        for tile in decoding.tiles[first:last]:
            shop = shop_at(tables, tile.shop)
            if shop.classes == 0:
                _decode_tile(_with_setups(shop, 0, 0), decoding, tile, state, validate, starts)
            elif shop.attached:
                _decode_tile(_with_setups(shop, 1, -1), decoding, tile, state, validate, starts)
            else:
                _decode_tile(_with_setups(shop, 1, 0), decoding, tile, state, validate, starts)

    return Compiled(decode_tiles, f"_{validate}_{starts}")


@routine
def _with_setups(shop: Shop, classes: int, attached: int) -> Shop:
    return Shop(*shop[:-2], classes, attached)


@routine
def _decode_tile(
    shop: Shop, decoding: Decoding, tile: Record, state: Array, validate: bool, starts: bool
) -> None:
    """Each lane takes one half of the tile, and so reads memory in one stream."""
    floor, rest = floor_in(state, shop, LANES)
    words = state.size - rest.size - (0 if validate else floor.last_operation.size)
    clear(shop, floor, 0, validate)
    clear(shop, floor, 1, validate)
    copy(rest[:words], state)  # to copy a cleared floor is quicker than to clear one

    half = (tile.count + 1) // 2
    for left in range(tile.first, tile.first + half):
        right = left + tile.count - half  # of an odd number, both lanes take the middle one
        copy(state[:words], rest)
        if not _decode_pair(shop, decoding, (left, right), floor, validate, starts):
            decoding.makespans[left] = decoding.makespans[right] = MALFORMED
            return


@routine
def _decode_pair(
    shop: Shop,
    decoding: Decoding,
    pair: tuple[int, int],
    floor: Floor,
    validate: bool,
    starts: bool,
) -> bool:
    size, offsets = shop.operations.size, (decoding.offsets[pair[0]], decoding.offsets[pair[1]])
    left, right = decoding.genes[offsets[0] :][:size], decoding.genes[offsets[1] :][:size]
    for row in range(size):
        genes = left[row], right[row]
        if validate and not (admit(shop, floor, 0, genes[0]) and admit(shop, floor, 1, genes[1])):
            return False
        left_start, _setup = place(shop, floor, 0, genes[0])
        right_start, _setup = place(shop, floor, 1, genes[1])
        if starts:
            decoding.starts[offsets[0] + row] = left_start
            decoding.starts[offsets[1] + row] = right_start
    decoding.makespans[pair[0]], decoding.tardiness[pair[0]] = costs(shop, floor, 0)
    decoding.makespans[pair[1]], decoding.tardiness[pair[1]] = costs(shop, floor, 1)
    return True
