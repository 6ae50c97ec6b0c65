"""The worker-flexible `.fjs` of Hutter et al. (2025): each machine lists workers and times."""

from gpu_fjsp.errors import counted
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import WHOLE_FILE, Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import Tokens, looks_like_numbers
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation
from gpu_fjsp.model.ticks import Number

_PREFIX = "W"
"""Machines go by their bare numbers."""


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self.jobs: list[Job] = []
        self._operations = self._options = 0
        self._workers_seen: dict[int, int] = {}
        """Each worker's number, and the first line that has it."""

    def read(self) -> Instance:
        tokens = self._tokens
        tokens.header("jobs machines workers", (3,))
        job_count = tokens.size("the number of jobs", limits.JOBS)
        self._machines = tokens.size("the number of machines", limits.MACHINES)
        self._workers = tokens.size("the number of workers", limits.WORKERS)
        for number in range(1, job_count + 1):
            self.jobs.append(self._job(number))
        tokens.finish("the last job")
        return Instance(
            tokens.machine_labels(self._machines, usual_first=1),
            self.jobs,
            name=tokens.source.path.stem,
            round_to=tokens.options.round_to,
            workers=self._worker_labels(),
        )

    def _job(self, number: int) -> Job:
        tokens = self._tokens
        length = tokens.whole(f"job {number}'s number of operations", 1)
        self._operations += length
        tokens.enforce(limits.OPERATIONS, self._operations)
        job = Job([self._operation() for _ in range(length)])
        if not tokens.at_line_end:
            tokens.finish(f"the {counted(length, 'operation')} of job {number}")
        return job

    def _operation(self) -> Operation:
        tokens, times = self._tokens, {}
        for _ in range(tokens.whole("an operation's number of machines", 1)):
            if (machine := str(tokens.machine(self._machines))) in times:
                tokens.fail(f"an operation lists machine {machine} twice")
            times[machine] = self._times_by_worker()
        return Operation(times)

    def _times_by_worker(self) -> dict[str, Number]:
        tokens, times = self._tokens, dict[str, Number]()
        count = tokens.whole("a machine's number of workers", 1)
        self._options += count
        tokens.enforce(limits.OPTIONS_WITH_WORKERS, self._options)
        for _ in range(count):
            if (worker := tokens.whole("a worker's number")) > self._workers:
                tokens.fail(f"there is no worker {worker}: the header has {self._workers}")
            self._workers_seen.setdefault(worker, tokens.line)
            time = tokens.number("a processing time")
            if times.setdefault(f"{_PREFIX}{worker}", time) != time:
                tokens.fail(f"worker {worker} has two different times on one machine")
        return times

    def _worker_labels(self) -> list[str]:
        first = 0 if 0 in self._workers_seen else 1
        if first == 0 and (line := self._workers_seen.get(self._workers)):
            among = f"among {counted(self._workers, 'worker')} numbered from 0"
            raise Misfit(f"line {line}: there is no worker {self._workers} {among}", WHOLE_FILE)
        return [f"{_PREFIX}{first + index}" for index in range(self._workers)]


def read(source: Source, options: ReadOptions) -> Instance:
    reader = _Reader(Tokens(source, options))
    try:
        return reader.read()
    except Misfit as misfit:
        if reader.jobs:
            raise
        # A plain .fjs has the same header, and its own reader explains it better.
        raise Misfit(str(misfit)) from None


FORMAT = Format("fjs-workers", looks_like_numbers, read, is_last_resort=True)
