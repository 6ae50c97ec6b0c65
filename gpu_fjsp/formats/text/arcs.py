"""The arc list: `operations arcs machines`, a line per precedence, then each operation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import WHOLE_FILE, Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import Tokens, looks_like_numbers, operation_of
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.precedence import cycle


def read(source: Source, options: ReadOptions) -> Instance:
    tokens = Tokens(source, options)
    tokens.header("operations arcs machines", (2, 3))
    if tokens.words_in_line == 3:
        return _read_body(tokens)
    try:  # the published files for learning begin with two numbers that mean nothing here
        tokens.skip_line()
        tokens.header("operations arcs machines", (3,))
        return _read_body(tokens)
    except Misfit as misfit:  # so does a damaged job shop, which its own reader explains better
        raise Misfit(str(misfit)) from None


def _read_body(tokens: Tokens) -> Instance:
    count = tokens.size("the number of operations", limits.OPERATIONS)
    arc_count = tokens.whole("the number of arcs")
    tokens.enforce(limits.ARCS, arc_count)
    machines = tokens.size("the number of machines", limits.MACHINES)

    arcs = []
    for _ in range(arc_count):
        before, after = tokens.whole("an arc's first operation"), tokens.whole("its second")
        arcs.append((before, after))
        if not tokens.at_line_end:
            tokens.skip_word()  # the job's number or label
        if not tokens.at_line_end or max(before, after) >= count:
            tokens.fail(f"an arc is `before after [job]`, with operations from 0 to {count - 1}")
    operations = [tokens.choices(machines) for _ in range(count)]
    tokens.finish("the last operation")

    jobs = jobs_of(dict(enumerate(map(operation_of, operations))), arcs)
    name, round_to = tokens.source.path.stem, tokens.options.round_to
    return Instance(
        tokens.machine_labels(machines, usual_first=0), jobs, name=name, round_to=round_to
    )


def jobs_of(operations: Mapping[int, Operation], arcs: Iterable[tuple[int, int]]) -> list[Job]:
    """The connected parts of the graph. Operations go by number, as far as the arcs allow."""
    earlier: dict[int, set[int]] = {number: set() for number in operations}
    linked: dict[int, list[int]] = {number: [] for number in operations}
    for before, after in arcs:
        earlier[after].add(before)
        linked[before].append(after)
        linked[after].append(before)
    place: dict[int, int] = {}
    jobs: dict[int, list[Operation]] = defaultdict(list)
    part = _parts(linked)
    for number in _in_order(earlier):
        job = jobs[part[number]]
        job.append(replace(operations[number], after=[place[one] for one in earlier[number]]))
        place[number] = len(job)
    return list(map(Job, jobs.values()))


def _parts(linked: Mapping[int, list[int]]) -> dict[int, int]:
    """For each operation, one that stands for all that it is connected to."""
    part: dict[int, int] = {}
    for root in linked:
        reached = [root]
        while reached:
            if (number := reached.pop()) not in part:
                part[number] = root
                reached += linked[number]
    return part


def _in_order(earlier: Mapping[int, set[int]]) -> Iterator[int]:
    sorter, ready = TopologicalSorter(earlier), list[int]()
    try:
        sorter.prepare()
    except CycleError as error:
        members = [f"operation {number}" for number in error.args[1]]
        raise Misfit(str(cycle(members)), WHOLE_FILE) from None
    while sorter.is_active():
        for number in sorter.get_ready():
            heappush(ready, number)
        sorter.done(number := heappop(ready))
        yield number


FORMAT = Format("arcs", looks_like_numbers, read)
