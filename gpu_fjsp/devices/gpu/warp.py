"""The GPU's forms of `routines/team.py`: a team is one warp, and a block holds no other."""

from collections.abc import Callable
from typing import Any

from numba import cuda, int64

from gpu_fjsp.routines import team
from gpu_fjsp.routines.records import WARP

_ALL_LANES = 0xFFFFFFFF
_DISTANCES = (16, 8, 4, 2, 1)


def member() -> int:
    return int64(cuda.threadIdx.x)


def members() -> int:
    return WARP


def sync() -> None:
    cuda.syncwarp(_ALL_LANES)


def least(value: int) -> int:
    lowest = int64(value)
    for distance in _DISTANCES:
        lowest = min(lowest, cuda.shfl_xor_sync(_ALL_LANES, lowest, distance))
    return lowest


def anyone(condition: bool) -> bool:
    return cuda.any_sync(_ALL_LANES, condition)


def from_leader(value: int) -> int:
    return cuda.shfl_sync(_ALL_LANES, int64(value), 0)


def count_before(condition: bool) -> tuple[int, int]:
    holders = int64(cuda.ballot_sync(_ALL_LANES, condition)) & _ALL_LANES
    before = holders & ((1 << cuda.threadIdx.x) - 1)
    return cuda.popc(before), cuda.popc(holders)


GPU_FORMS: dict[Callable[..., Any], Callable[..., Any]] = {
    getattr(team, form.__name__): form
    for form in (member, members, sync, least, anyone, from_leader, count_before)
}
