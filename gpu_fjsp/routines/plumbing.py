"""The functions of `kernels/host.cpp`, which explains them. Arrays must be contiguous."""

import ctypes
from typing import Any

from gpu_fjsp.routines.compilation import cpu_function
from gpu_fjsp.routines.records import Array, members_of


def _call(name: str, *arguments: Any) -> int:
    return cpu_function("host", name)(*map(ctypes.c_int64, members_of(arguments)))


def fill_keys(seeds: Array, generation: int, stream: int, keys: Array) -> None:
    _call("fill_keys", seeds, len(seeds), generation, stream, keys, keys.shape[1])


def lay_tiles(chosen: Array, slots: Array, offsets: Array, tiles: Array) -> int:
    return _call("lay_tiles", chosen, len(chosen), slots, offsets, tiles)


def copy_spans(target: Array, targets: Array, source: Array, sources: Array, sizes: Array) -> None:
    _call("copy_spans", target, targets, source, sources, sizes, len(sizes))
