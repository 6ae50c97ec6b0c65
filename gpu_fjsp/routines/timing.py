"""When an operation starts: the one statement of it for all compiled Python.

Its twins are `devices/cpu/numpy_decoder.py`, `kernels/decode.cu` and `model/checking/`.
Times may be single numbers or lanes.
"""

from numpy import uint32

from gpu_fjsp.routines.compilation import routine
from gpu_fjsp.routines.lanes import Lanes, narrowed, true_lanes, where, widened
from gpu_fjsp.routines.shop import Shop


@routine
def attached_part(shop: Shop, setup: Lanes) -> Lanes:
    """How much of a setup holds the job as well as the machine: all of it, or none."""
    return setup & (shop.attached if shop.has_setups else 0)


@routine
def start_after(shop: Shop, job_ready: Lanes, machine_ready: Lanes, setup: Lanes) -> Lanes:
    """The earliest start of processing, were there no breaks."""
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


@routine
def learned(shop: Shop, ticks: Lanes, position: int) -> Lanes:
    """A factor has 32 bits behind its point."""
    return narrowed(widened(ticks) * shop.factors[position] + 2**31 >> 32, ticks)


@routine
def travel(shop: Shop, source: int, target: int) -> int:
    return shop.transport[widened(source) * shop.machines.size + widened(target)]


@routine
def times_after(
    shop: Shop,
    machine: int,
    next_break: int,
    job_ready: Lanes,
    machine_ready: Lanes,
    setup: Lanes,
    time: Lanes,
) -> tuple[Lanes, Lanes, Lanes]:
    """The start of the setup, the start of processing, and the end.

    The machine's breaks before `next_break` must be over by `machine_ready`.
    """
    start = start_after(shop, job_ready, machine_ready, setup)
    if shop.has_breaks:
        stop = shop.machines[uint32(machine)].break_stop
        if _begins_by(shop, next_break, stop, start + time):
            if not shop.avoids_breaks:
                return _paused(shop, next_break, stop, job_ready, machine_ready, setup, time)
            start = _in_gap(shop, next_break, stop, start - setup, setup + time) + setup
    return start - setup, start, start + time


@routine
def _paused(
    shop: Shop, first: int, stop: int, job_ready: Lanes, ready: Lanes, setup: Lanes, time: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Take the breaks out of the time, apply the plain rule, and put them back."""
    arrival = max(job_ready, ready)
    worked_at_arrival, worked_when_ready = arrival, ready
    index = first
    while _begins_by(shop, index, stop, arrival):
        begin, end = _break_at(shop, index)
        worked_at_arrival = worked_at_arrival - (min(max(arrival, begin), end) - begin)
        worked_when_ready = worked_when_ready - (min(max(ready, begin), end) - begin)
        index += 1

    start = start_after(shop, worked_at_arrival, worked_when_ready, setup)
    setup_start, done = start - setup, start + time
    index = first
    while _begins_by(shop, index, stop, done):
        begin, end = _break_at(shop, index)
        setup_start = where(setup_start >= begin, setup_start + (end - begin), setup_start)
        start = where(start >= begin, start + (end - begin), start)
        done = where(done > begin, done + (end - begin), done)
        index += 1
    return setup_start, start, max(start, done)


@routine
def _in_gap(shop: Shop, index: int, stop: int, start: Lanes, length: Lanes) -> Lanes:
    """The earliest start of a block that overlaps no break."""
    while _begins_by(shop, index, stop, start + length):
        begin, end = _break_at(shop, index)
        start = where((start < end) & (start + length > begin), end, start)
        index += 1
    return start


@routine
def pass_breaks(shop: Shop, machine: int, index: int, time: Lanes) -> int:
    """The machine's first break from that index on that is not over at the time, in some lane."""
    stop = shop.machines[uint32(machine)].break_stop
    while index < stop and not true_lanes(time < _break_at(shop, index)[1]):
        index += 1
    return index


@routine
def find_break(shop: Shop, machine: int, time: int) -> int:
    """As `pass_breaks` from the machine's first, by bisection."""
    record = shop.machines[uint32(machine)]
    index, count = widened(record.first_break), widened(record.break_stop - record.first_break)
    while count > 1:
        half = count >> 1
        index = where(_break_at(shop, index + half - 1)[1] <= time, index + half, index)
        count -= half
    return pass_breaks(shop, machine, index, time)


@routine
def begin_of_break(shop: Shop, machine: int, index: int) -> int:
    """Behind the machine's last break, the latest time that there is."""
    is_left = index < shop.machines[uint32(machine)].break_stop
    return _break_at(shop, index)[0] if is_left else 2**31 - 1


@routine
def _begins_by(shop: Shop, index: int, stop: int, time: Lanes) -> bool:
    return index < stop and true_lanes(time >= _break_at(shop, index)[0]) != 0


@routine
def _break_at(shop: Shop, index: int) -> tuple[int, int]:
    return shop.breaks[2 * index], shop.breaks[2 * index + 1]
