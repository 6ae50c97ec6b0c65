"""Random numbers that are addressed, not consumed: each is a hash of a key and a counter."""

from numpy import int64, uint64

from gpu_fjsp.routines.compilation import routine


@routine
def derive(key: uint64, counter: int) -> uint64:
    """The `counter`-th output of SplitMix64 seeded with `key`; it serves as a key in turn."""
    bits = uint64(key) + uint64(counter + 1) * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@routine
def below(bits: uint64, limit: int) -> int:
    """A number from 0 to `limit` − 1, for a limit below 2³²."""
    return int64((bits >> uint64(32)) * uint64(limit) >> uint64(32))  # type: ignore[return-value]


@routine
def draw(key: uint64, counter: int, limit: int) -> int:
    return below(derive(key, counter), limit)
