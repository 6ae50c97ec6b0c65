"""When an operation starts: the one statement of it for all compiled Python.

Its twins are `devices/cpu/numpy_decoder.py`, `kernels/decode.cu` and `model/checker.py`.
Times may be single numbers or lanes.
"""

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes
from gpu_fjsp.routines.shop import Shop


@routine
def attached_part(shop: Shop, setup: Lanes) -> Lanes:
    """How much of a setup holds the job as well as the machine: all of it, or none."""
    return setup & (shop.attached if shop.has_setups else 0)


@routine
def start_after(shop: Shop, job_ready: Lanes, machine_ready: Lanes, setup: Lanes) -> Lanes:
    """The earliest start of processing."""
    if not shop.has_setups:
        return max(job_ready, machine_ready)
    return max(job_ready + attached_part(shop, setup), machine_ready + setup)


@routine
def tail_after(shop: Shop, job_tail: Lanes, next_setup: Lanes, next_tail: Lanes) -> Lanes:
    """The mirror of `start_after`: the longest path from an operation's end.

    It leaves by the job, or by the machine's next operation. A job's tail includes the
    `attached_part` of the setup of its next operation.
    """
    return max(job_tail, next_setup + next_tail if shop.has_setups else next_tail)
