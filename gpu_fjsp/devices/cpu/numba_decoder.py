"""The `numba` backend's decoder. A thread decodes one chromosome after another."""

from gpu_fjsp.routines.floor import admit_rows, clear, place_rows, write_measures
from gpu_fjsp.routines.jit import Compiled
from gpu_fjsp.routines.records import Array, Decoding


@Compiled
def decode_tiles(decoding: Decoding, first: int, stop: int, floor: Array) -> None:
    tables, validate = decoding.tables, decoding.order.validate
    for index in range(first, stop):
        tile, is_sound = decoding.tiles[index], True
        shop = tables.shops[tile.shop]
        for chromosome in range(tile.first, tile.first + tile.count):
            offset = decoding.offsets[chromosome]
            genes = decoding.genes[offset : offset + shop.operation_count]
            clear(tables, shop, floor)
            if validate and not admit_rows(tables, shop, floor, genes):
                is_sound = False
                break
            place_rows(decoding, shop, floor, genes, decoding.times[offset:])
            write_measures(decoding, shop, floor, chromosome)
        if validate:
            decoding.malformed[index] = not is_sound
