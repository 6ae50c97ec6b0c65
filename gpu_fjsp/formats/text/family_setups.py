"""The job shops with family setups of Brucker and Thiele (1996)."""

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import Tokens, looks_like_numbers
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import OTHER_MACHINES, Job, Operation, Setups, SetupTable


def read(source: Source, options: ReadOptions) -> Instance:
    try:
        return _read(Tokens(source, options))
    except Misfit as misfit:  # an .fjs has the same header, and its own reader explains it better
        raise Misfit(str(misfit)) from None


def _read(tokens: Tokens) -> Instance:
    tokens.header("machines jobs families", (3,))
    machines = tokens.size("the number of machines", limits.MACHINES)
    job_count = tokens.size("the number of jobs", limits.JOBS)
    count = tokens.whole("the number of families", 1)
    tokens.enforce(limits.SETUP_CELLS, count**2)
    jobs, operations = [], 0
    for _ in range(job_count):
        length = tokens.whole("a job's number of operations", 1)
        tokens.enforce(limits.OPERATIONS, operations := operations + length)
        jobs.append(Job([_operation(tokens, machines, count) for _ in range(length)]))
        if not tokens.at_line_end:
            tokens.fail("a job must end with its line")
    initial, *matrix = (
        [tokens.number("a setup time") for _ in range(count)] for _ in range(count + 1)
    )
    if not tokens.at_end():
        _require_chains(tokens, jobs)
    tokens.finish("the successors")
    families = [str(number) for number in range(1, count + 1)]
    tables = {OTHER_MACHINES: SetupTable(matrix, initial)}
    return Instance(
        tokens.machine_labels(machines, usual_first=1),
        jobs,
        Setups(tables, "anticipatory", "family", families),
        name=tokens.source.path.stem,
        round_to=tokens.options.round_to,
    )


def _operation(tokens: Tokens, machines: int, families: int) -> Operation:
    time, machine = tokens.number("a processing time"), tokens.machine(machines)
    if (family := tokens.whole("a family", 1)) > families:
        tokens.fail(f"there is no family {family}: the header has {families}")
    return Operation({str(machine): time}, str(family))


def _require_chains(tokens: Tokens, jobs: list[Job]) -> None:
    """Each operation lists its successors, counted from 1 over the whole shop."""
    number = 0
    for job in jobs:
        for left in reversed(range(len(job.operations))):
            number += 1
            successors = [
                tokens.whole("a successor") for _ in range(min(tokens.whole("a count"), left + 1))
            ]
            if successors not in ([number + 1][:left], list(range(number + 1, number + 1 + left))):
                tokens.fail(f"the successors of operation {number} are not those of a chain")


FORMAT = Format("family-setups", looks_like_numbers, read, is_last_resort=True)
