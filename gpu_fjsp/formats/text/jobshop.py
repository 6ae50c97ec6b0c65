"""Plain job shops, in the layouts of the OR-Library and of Taillard."""

from itertools import islice

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import (
    Choices,
    Tokens,
    content_lines,
    is_prose,
    looks_like_numbers,
)
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance


def read_or_library(source: Source, options: ReadOptions) -> Instance:
    """As many `machine time` pairs for each job as there are machines."""
    tokens = Tokens(source, options)
    job_count, machines = _read_header(tokens, (2,))
    has_line_for_each = _count_lines(source, most=job_count + 2) == job_count + 1
    if has_line_for_each and options.format is not None:
        return read_uneven(source, options)
    tokens.enforce(limits.OPERATIONS, job_count * machines)
    jobs = []
    for _ in range(job_count):
        tokens.at_end()
        line = tokens.line
        jobs.append(
            _visiting_each_machine(tokens, [_pair(tokens, machines) for _ in range(machines)])
        )
        if has_line_for_each and tokens.line != line:
            tokens.fail(f"the job on line {line} has fewer than {machines} operations")
    tokens.finish("the last job")
    return tokens.instance(tokens.machine_labels(machines, usual_first=0), jobs)


def read_uneven(source: Source, options: ReadOptions) -> Instance:
    """A line of pairs for each job, however many it has. It may end in `-1 -1`."""
    tokens = Tokens(source, options)
    job_count, machines = _read_header(tokens, (2,))
    jobs, operations = [], 0
    try:
        for _ in range(job_count):
            tokens.at_end()
            line, job = tokens.line, [_pair(tokens, machines)]
            while tokens.line == line and not (tokens.skip_rest("-1", "-1") or tokens.at_line_end):
                job.append(_pair(tokens, machines))
                tokens.enforce(limits.OPERATIONS, operations + len(job))
            if tokens.line != line:
                tokens.fail(f"line {line} ends in a machine with no time")
            operations += len(job)
            jobs.append(job)
        tokens.finish("the last job")
        return tokens.instance(tokens.machine_labels(machines, usual_first=0), jobs)
    except Misfit as misfit:  # nearly any numbers fit for a while, so others explain them better
        raise Misfit(str(misfit)) from None


def read_headless(source: Source, options: ReadOptions) -> Instance:
    """A line of pairs for each job, perhaps behind the job's number. With no header to go by, every
    job must visit every machine once."""
    tokens = Tokens(source, options)
    tokens.skip_titles()
    machines, has_numbers = divmod(tokens.words_in_line, 2)
    jobs: list[list[Choices]] = []
    try:
        if machines < 2:
            tokens.fail("a job needs two operations")
        while not tokens.at_end():
            line = tokens.line
            if has_numbers and tokens.whole("the job's number") - len(jobs) not in (0, 1):
                tokens.fail("the jobs' numbers must count up")
            jobs.append([_pair(tokens, machines) for _ in range(machines)])
            tokens.enforce(limits.OPERATIONS, len(jobs) * machines)
            if (
                tokens.line != line
                or not tokens.at_line_end
                or len(set().union(*jobs[-1])) < machines
            ):
                tokens.fail("a job must visit each machine once")
        if len(jobs) < 2:
            tokens.fail("a shop needs two jobs")
        return tokens.instance(tokens.machine_labels(machines, usual_first=0), jobs)
    except Misfit as misfit:  # a file with a header is explained better by its own reader
        raise Misfit(str(misfit)) from None


def _count_lines(source: Source, most: int) -> int:
    lines = (line for _, line in content_lines(source.text) if not is_prose(line))
    return sum(1 for _ in islice(lines, most))


def _pair(tokens: Tokens, machines: int) -> Choices:
    return {tokens.machine(machines): tokens.number("a processing time")}


def read_taillard(source: Source, options: ReadOptions) -> Instance:
    """A matrix of times, then a matrix of machines; the header may add seeds and bounds."""
    tokens = Tokens(source, options)
    job_count, machines = _read_header(tokens, (2, 4, 6))
    tokens.enforce(limits.OPERATIONS, job_count * machines)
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
    tokens.skip_line()
    return jobs, machines


def _visiting_each_machine(tokens: Tokens, job: list[Choices]) -> list[Choices]:
    """This is what tells a job shop from other files, unless the user has said that it is one."""
    if tokens.options.format is None and len(set().union(*job)) < len(job):
        tokens.fail("a job visits a machine twice; if that is meant, name the layout with --format")
    return job


OR_LIBRARY = Format("orlib", looks_like_numbers, read_or_library)
UNEVEN = Format("orlib-uneven", looks_like_numbers, read_uneven, is_last_resort=True)
HEADLESS = Format("orlib-headless", looks_like_numbers, read_headless, is_last_resort=True)
TAILLARD = Format("taillard", looks_like_numbers, read_taillard)
