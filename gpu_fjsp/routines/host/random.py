"""The addressed random numbers of `kernels/core/random.h`."""

from numpy import int64, uint64

from gpu_fjsp.routines.jit import helper


@helper
def derive(key: uint64, counter: int) -> uint64:
    bits = uint64(key) + uint64(counter + 1) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@helper
def draw(key: uint64, counter: int, limit: int) -> int64:
    return int64((derive(key, counter) >> uint64(32)) * uint64(limit) >> uint64(32))
