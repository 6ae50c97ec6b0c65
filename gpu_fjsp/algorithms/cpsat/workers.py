"""Each worker does one thing at a time."""

from collections import defaultdict
from typing import Any, NamedTuple

from gpu_fjsp.algorithms.cpsat.machines import Setup
from gpu_fjsp.algorithms.cpsat.variables import Variables
from gpu_fjsp.model.extensions.workers import NO_WORKER


class _Task(NamedTuple):
    """An operation for one worker, on all machines that have the same attendance."""

    operation: int
    stays: bool
    """For the processing."""
    genes: list[int]
    is_held: Any


class _Setup(NamedTuple):
    """That of an operation, on whichever machine it runs."""

    start: Any
    ticks: Any
    longest: int
    takes_time: Any


class Workers:
    def __init__(self, variables: Variables, setups: list[list[Setup]]) -> None:
        self._of, self._model, self._shop = variables, variables.model, variables.shop
        self._workers = self._shop.option_workers.tolist()
        self._stays = self._shop.holds_worker_throughout.tolist()
        self.setups = [self._setup(one, setups[one]) for one in variables.operations()]
        self._tasks: list[list[_Task]] = [[] for _ in self._shop.workers]
        """By worker."""
        for operation in variables.operations():
            self._add_tasks(operation)
        for tasks, free in zip(self._tasks, self._shop.past.worker_free.tolist(), strict=True):
            self._add_worker(tasks, free)
        if len(self._shop.workers) < self._shop.machine_count:
            self._add_head_count()

    def _setup(self, operation: int, possible: list[Setup]) -> _Setup:
        model, start = self._model, self._of.starts[operation]
        lengths = {0, *(setup.ticks for setup in possible)}
        if not (longest := max(lengths)):
            return _Setup(start, 0, 0, False)
        setup = _Setup(self._of.moment(), self._of.one_of(lengths), longest, model.new_bool_var(""))
        model.add(setup.ticks == sum(ticks * is_made for ticks, is_made in possible))
        model.add(setup.start + setup.ticks == start)
        model.add(setup.ticks > 0).only_enforce_if(setup.takes_time)
        model.add(setup.ticks == 0).only_enforce_if(~setup.takes_time)
        return setup

    def _add_tasks(self, operation: int) -> None:
        model, setup = self._model, self.setups[operation]
        options = defaultdict(list)
        for gene in self._of.genes_of(operation):
            if self._workers[gene] != NO_WORKER and (self._stays[gene] or setup.longest):
                options[self._workers[gene], self._stays[gene]].append(gene)
        for (worker, stays), genes in self._of.in_time(options.items()):
            is_held = is_chosen = self._of.chooses_any(genes)
            if not stays:
                is_held = model.new_bool_var("")
                model.add_bool_and(is_chosen, setup.takes_time).only_enforce_if(is_held)
                model.add_bool_or(~is_chosen, ~setup.takes_time, is_held)
            self._tasks[worker].append(_Task(operation, stays, genes, is_held))

    def _add_worker(self, tasks: list[_Task], free: int) -> None:
        model, intervals = self._model, []
        for task in self._of.in_time(tasks):
            begin, length, end = self._span(task.operation, task.stays, task.genes)
            intervals.append(model.new_optional_interval_var(begin, length, end, task.is_held, ""))
            if free:
                model.add(begin >= free).only_enforce_if(task.is_held)
        model.add_no_overlap(intervals)
        if self._of.ranks:
            model.add_no_overlap([self._ranked(task) for task in self._of.in_time(tasks)])

    def _span(self, operation: int, stays: bool, genes: list[int]) -> tuple[Any, Any, Any]:
        """From when, how long and until when a worker is held, under one of these options."""
        of, setup = self._of, self.setups[operation]
        if not stays:
            return setup.start, setup.ticks, of.starts[operation]
        length = time = of.time_of(genes)
        if setup.longest:
            longest = setup.longest + max(of.time[gene] for gene in genes)
            length = self._model.new_int_var(0, longest, "")
            self._model.add(length == setup.ticks + time)
        return setup.start, length, of.ends[operation]

    def _ranked(self, task: _Task) -> Any:
        """Its interval on a finer scale, on which each tick has a place for every rank.

        A chromosome is one order for workers, machines and jobs, so tasks that start together must
        follow their ranks.
        """
        of, model, setup = self._of, self._model, self.setups[task.operation]
        places = self._shop.operation_count + 2  # the last is no rank's, and setups begin there
        start, end = of.starts[task.operation], of.ends[task.operation]
        own = start * places + of.ranks[task.operation]
        begin, length, stop = (
            model.new_int_var(0, (self._shop.horizon + 1) * places, "") for _ in range(3)
        )
        model.add_min_equality(begin, [own, (setup.start + 1) * places - 1])
        model.add_max_equality(stop, [own + 1, (end if task.stays else start) * places])
        return model.new_optional_interval_var(begin, length, stop, task.is_held, "")

    def _add_head_count(self) -> None:
        """It is implied, but binds before it is settled who does what."""
        intervals = []
        for operation in self._of.operations():
            genes = list(self._of.genes_of(operation))
            stays = all(self._stays[gene] for gene in genes)
            is_attended = all(self._workers[gene] != NO_WORKER for gene in genes)
            if is_attended and (stays or self.setups[operation].longest):
                span = self._span(operation, stays, genes)
                intervals.append(self._model.new_interval_var(*span, ""))
        self._model.add_cumulative(intervals, [1] * len(intervals), len(self._shop.workers))

    def loads(self) -> list[Any]:
        """For each worker, the time for which it is held."""
        pasts = self._shop.past.worker_loads.tolist()
        return [
            past + sum(map(self._load, self._of.in_time(tasks)))
            for past, tasks in zip(pasts, self._tasks, strict=True)
        ]

    def _load(self, task: _Task) -> Any:
        of, model, setup = self._of, self._model, self.setups[task.operation]
        processing = sum(of.time[gene] * of.is_chosen[gene] for gene in task.genes if task.stays)
        if not setup.longest:
            return processing
        setting_up = model.new_int_var(0, setup.longest, "")
        model.add(setting_up == setup.ticks).only_enforce_if(task.is_held)
        model.add(setting_up == 0).only_enforce_if(~task.is_held)
        return processing + setting_up
