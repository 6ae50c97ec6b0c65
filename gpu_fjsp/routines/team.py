"""The threads that run one local search together: one on a CPU, a warp of 32 on a GPU.

Every member runs the same code, and keeps its own copy of the search's variables. Members do not
run in step. So a cell that one writes may be used by another only after a `sync`, and all of them
must reach every `sync`, `least` and `anyone`.

These are the CPU's forms. `devices/gpu/warp.py` has the GPU's.
"""

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.records import LANES, RUN

NO_VALUE = 2**63 - 1
"""What a member with nothing to offer gives to `least`."""


@routine
def member() -> int:
    """This thread's number, from 0."""
    return 0


@routine
def members() -> int:
    return 1


@routine
def sync() -> None:
    """Wait for the others, and see what they wrote."""


@routine
def least(value: int) -> int:
    """The least of the members' values."""
    return value


@routine
def anyone(condition: bool) -> bool:
    return condition


@routine
def from_leader(value: int) -> int:
    """The value that member 0 has."""
    return value


@routine
def count_before(condition: bool) -> tuple[int, int]:
    """For how many members before this one the condition holds, and for how many in all."""
    return 0, 1 if condition else 0


@routine
def is_leader() -> bool:
    return member() == 0


@routine
def squads() -> int:
    """A squad is the members that hold the lanes of one `RUN`."""
    return max(members() // RUN, 1)


@routine
def squad() -> int:
    return member() // RUN


@routine
def own_lanes() -> int:
    """A bit for each of the `LANES` lanes that this member looks after."""
    return 2**LANES - 1 if members() == 1 else 1 << member()


@routine
def share(first: int, stop: int) -> range:
    """This member's part of `range(first, stop)`."""
    return range(first + member(), stop, members())
