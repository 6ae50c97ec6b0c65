"""Plain job shops, in the layouts of the OR-Library and of Taillard."""

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, ReadOptions
from gpu_fjsp.formats.text.tokens import Choices, Tokens, looks_like_numbers
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance


def read_or_library(source: Source, options: ReadOptions) -> Instance:
    """A line of `machine time` pairs for each job."""
    tokens = Tokens(source, options)
    job_count, machines = _read_header(tokens, (2,))
    jobs = []
    for _ in range(job_count):
        job: list[Choices] = [
            {tokens.machine(machines): tokens.number("a processing time")} for _ in range(machines)
        ]
        jobs.append(_visiting_each_machine(tokens, job))
    tokens.finish("the last job")
    return tokens.instance(tokens.machine_labels(machines, usual_first=0), jobs)


def read_taillard(source: Source, options: ReadOptions) -> Instance:
    """A matrix of times, then a matrix of machines; the header may add seeds and bounds."""
    tokens = Tokens(source, options)
    job_count, machines = _read_header(tokens, (2, 4, 6))
    tokens.skip_title("times")
    times = [[tokens.number("a time") for _ in range(machines)] for _ in range(job_count)]
    tokens.skip_title("machines")
    jobs = [
        _visiting_each_machine(tokens, [{tokens.machine(machines): time} for time in job])
        for job in times
    ]
    tokens.finish("the last job")
    return tokens.instance(tokens.machine_labels(machines, usual_first=1), jobs)


def _read_header(tokens: Tokens, lengths: tuple[int, ...]) -> tuple[int, int]:
    tokens.header("jobs machines", lengths)
    jobs = tokens.size("the number of jobs", limits.JOBS)
    machines = tokens.size("the number of machines", limits.MACHINES)
    tokens.enforce(limits.OPERATIONS, jobs * machines)
    tokens.skip_line()
    return jobs, machines


def _visiting_each_machine(tokens: Tokens, job: list[Choices]) -> list[Choices]:
    """This is what tells a job shop from other files, unless the user has said that it is one."""
    if tokens.options.format is None and len(set().union(*job)) < len(job):
        tokens.fail("a job visits a machine twice; if that is meant, name the layout with --format")
    return job


OR_LIBRARY = Format("orlib", looks_like_numbers, read_or_library)
TAILLARD = Format("taillard", looks_like_numbers, read_taillard)
