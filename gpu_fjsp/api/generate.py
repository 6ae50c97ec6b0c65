"""A random shop, or random parts for one that exists."""

from numbers import Integral
from typing import Any

from gpu_fjsp.datasets import generator
from gpu_fjsp.datasets.generator import Range
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.model.instance import Instance


def generate(
    jobs: int | None = None,
    operations: int | None = None,
    machines: int | None = None,
    *,
    seed: int = 0,
    paper_class: int | None = None,
    source: InstanceLike | None = None,
    setups: bool | None = None,
    due_dates: bool | None = None,
    times: Range | None = None,
    eligible: int | None = None,
    setup_times: Range | None = None,
    initial_times: Range | None = None,
    setup_mode: str | None = None,
    tightness: float | None = None,
    spread: float | None = None,
    weights: bool = False,
    learning: float | None = None,
    transport: bool = False,
    transport_times: Range | None = None,
    breaks: int | None = None,
    breakdowns: int | None = None,
    break_times: Range | None = None,
    break_mode: str | None = None,
    arrivals: float | None = None,
    power: bool = False,
    workers: int | None = None,
    attendance: str | None = None,
    assemblies: bool = False,
    waits: float | None = None,
    wait_times: Range | None = None,
) -> Instance:
    """A shop of the paper's kind, as the command `generate` makes it. A range is (low, high).

    Args:
        jobs: How many jobs.
        operations: How many each job has.
        machines: How many machines.
        seed: The same seed gives the same shop.
        paper_class: In place of the three sizes: one of the paper's classes, from 1 to 4.
        source: In place of either: an instance to add parts to.
        setups: Whether to add setups; by default, to a new shop.
        due_dates: Likewise.
        times: The range of processing times; by default (20, 100).
        eligible: The most machines for an operation; by default all.
        setup_times: Their range; by default (20, 60).
        initial_times: That of the start row; by default (20, 40).
        setup_mode: "attached", the default, or "anticipatory".
        tightness: T of the due dates; by default 0.2. More is later.
        spread: R of the due dates; by default 1.
        weights: Give the jobs weights from 1 to 4.
        learning: A rate, such as -0.2.
        transport: Add transport times.
        transport_times: Their range; by default (5, 30).
        breaks: Add so many for each machine.
        breakdowns: Likewise.
        break_times: The range of the lengths of both; by default (20, 60).
        break_mode: "pause", the default, or "avoid".
        arrivals: The share of the jobs that are released after 0.
        power: Give the machines power: 8 to 20 for work, 3 to 8 for setup, and 1 to 3 idle.
        workers: Add so many, with random skills. Every machine has someone.
        attendance: Whether they are held for the whole "operation", the default, or the "setup".
        assemblies: Let operations fork and merge within jobs, and some jobs wait for others.
        waits: The share of the operations that a wait follows.
        wait_times: Their range; by default (20, 200).
    """
    sizes = _given(jobs=jobs, operations=operations, machines=machines)
    counts = _given(eligible=eligible, breaks=breaks, breakdowns=breakdowns, workers=workers)
    _require_counts(**sizes, **counts, seed=seed)
    if (
        len(sizes) not in (0, 3)
        or [bool(sizes), paper_class is not None, source is not None].count(True) != 1
    ):
        raise InputError(
            "give one of: a class; the jobs, operations and machines; or an instance to start from"
        )
    _require_flags(
        setups=setups,
        due_dates=due_dates,
        weights=weights,
        transport=transport,
        power=power,
        assemblies=assemblies,
    )
    if attendance is not None and not workers:
        raise InputError("attendance needs workers; say how many to add")
    if wait_times is not None and waits is None:
        raise InputError("wait times need waits; say what share of the operations has one")
    transport = transport or transport_times is not None
    is_new = source is None
    if source is None:
        size = sizes.values() or _size_of_class(paper_class)
        shop = generator.random_shop(
            *size, seed=seed, **_given(times=times, most_eligible=eligible)
        )
    elif any([power, workers, assemblies, waits]) or any(
        [setups, due_dates, weights, learning, transport, breaks, breakdowns, break_mode, arrivals]
    ):
        shop = read(source)  # it is no longer a set's member
        shop = shop.replace(name=f"{shop.name.rpartition('/')[2]}-{seed}")
    else:
        raise InputError("say what to add to the instance, such as setups or due dates")

    if is_new if setups is None else setups:
        own = _given(times=setup_times, initial=initial_times, mode=setup_mode)
        shop = generator.add_setups(shop, seed=seed, **own)
    if assemblies:
        shop = generator.add_assemblies(shop, seed=seed)
    if waits is not None:
        shop = generator.add_waits(shop, waits, seed=seed, **_given(times=wait_times))
    if is_new if due_dates is None else due_dates:
        shop = generator.add_due_dates(
            shop, seed=seed, **_given(tightness=tightness, spread=spread)
        )
    if weights:
        shop = generator.add_weights(shop, seed=seed)
    if power:
        shop = generator.add_power(shop, seed=seed)
    if arrivals is not None:
        shop = generator.add_arrivals(shop, arrivals, seed=seed)
    if transport:
        shop = generator.add_transport(shop, seed=seed, **_given(times=transport_times))
    for part, count in (("breaks", breaks), ("breakdowns", breakdowns)):
        if count:
            shop = generator.add_breaks(shop, part, count, seed=seed, **_given(times=break_times))
    if workers:  # last, because more options would shift what the other parts draw
        shop = generator.add_workers(shop, workers, seed=seed, **_given(attendance=attendance))
    if break_mode:
        shop = shop.replace(break_mode=break_mode)
    return read(shop, learning=learning)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _require_counts(**counts: Any) -> None:
    for name, count in counts.items():
        if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 0:
            raise InputError(
                f"{name} must be a whole number that is not negative, not {excerpt(count)}"
            )


def _require_flags(**flags: Any) -> None:
    for name, flag in flags.items():
        if flag not in (None, False, True):
            raise InputError(f"{name} must be True or False, not {excerpt(flag)}")


def _size_of_class(number: Any) -> tuple[int, int, int]:
    if number not in generator.CLASSES:
        raise unknown("class", number, map(str, generator.CLASSES))
    return generator.CLASSES[number]
