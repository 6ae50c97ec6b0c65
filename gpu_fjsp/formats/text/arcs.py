"""The arc list: `operations arcs machines`, a line per precedence, then each operation."""

from collections.abc import Iterable

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import WHOLE_FILE, Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import Tokens, looks_like_numbers
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance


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
    machines = tokens.size("the number of machines", limits.MACHINES)

    arcs = []
    for _ in range(arc_count):
        before, after = tokens.whole("an arc's first operation"), tokens.whole("its second")
        arcs.append((before, after, f"line {tokens.line}"))
        if not tokens.at_line_end:
            tokens.skip_word()  # the job's number or label
        if not tokens.at_line_end or max(before, after) >= count:
            tokens.fail(f"an arc is `before after [job]`, with operations from 0 to {count - 1}")
    operations = [tokens.choices(machines) for _ in range(count)]
    tokens.finish("the last operation")

    jobs = [[operations[index] for index in chain] for chain in chains(range(count), arcs)]
    return tokens.instance(tokens.machine_labels(machines, usual_first=0), jobs)


def chains(operations: Iterable[int], arcs: Iterable[tuple[int, int, str]]) -> list[list[int]]:
    """The jobs that arcs (before, after, where written) make of the operations."""
    successor: dict[int, int] = {}
    predecessor: dict[int, int] = {}
    for before, after, place in arcs:
        for links, one, other, kind in (
            (successor, before, after, "successors"),
            (predecessor, after, before, "predecessors"),
        ):
            if links.setdefault(one, other) != other:
                raise Misfit(
                    f"{place}: operation {one} has two {kind}, {links[one]} and {other}; "
                    "jobs must be chains, not assembly graphs",
                    WHOLE_FILE,
                )
    listed = list(operations)
    jobs = [[first] for first in listed if first not in predecessor]
    for job in jobs:
        while job[-1] in successor:
            job.append(successor[job[-1]])
    if sum(map(len, jobs)) < len(listed):
        raise Misfit("the precedences form a cycle; jobs must be chains", WHOLE_FILE)
    return jobs


FORMAT = Format("arcs", looks_like_numbers, read)
