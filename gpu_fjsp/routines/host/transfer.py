"""Packing chosen chromosomes for a launch."""

from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.records import WARP, Array


@Compiled
def lay_tiles(chosen: Array, slots: Array, offsets: Array, tiles: Array) -> int:
    """Fill in the offsets and tiles of the `chosen` slots, and return the number of tiles."""
    count = 0
    for index in range(chosen.size):
        slot = slots[chosen[index]]
        offsets[index] = slot.offset
        if count == 0 or tiles[count - 1].shop != slot.shop or tiles[count - 1].count == WARP:
            tile = tiles[count]
            tile.shop, tile.first, tile.count = slot.shop, index, 0
            count += 1
        tiles[count - 1].count += 1
    return count


@Compiled
def copy_spans(target: Array, targets: Array, source: Array, sources: Array, sizes: Array) -> None:
    for span in range(sizes.size):
        into, out_of = target[targets[span] :], source[sources[span] :]
        for index in range(sizes[span]):
            into[index] = out_of[index]
