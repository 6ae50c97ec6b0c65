"""A chromosome with everything that the searches want to know of it."""

from collections import Counter
from functools import cached_property

from gpu_fjsp.model.measures import MEASURES
from tests import reference


class Problem:
    def __init__(self, shop, weights=(1, 0), caps=(), steepness=0):
        self.shop, self.steepness, self.transport = shop, steepness, shop.transport
        self.weights = Counter(dict(zip(MEASURES, weights, strict=False)))
        self.caps = dict(zip(MEASURES, caps, strict=False))
        self.setups = shop.setups
        self.options = reference.options(shop)
        self.attached = shop.setup_mode == "attached"

    def operation(self, gene):
        return self.options[gene][:2]

    def machine(self, gene):
        return self.options[gene][2]

    def time(self, gene):
        job, step, machine = self.options[gene]
        return self.shop.jobs[job].operations[step].times[machine]

    def learned(self, time, position):
        """On a machine, counted from 1."""
        learning = self.shop.learning
        return (time * round(position**learning.rate * 2**32) + 2**31) >> 32 if learning else time

    def travel(self, source, target):
        return self.transport.get(source, {}).get(target, 0)

    def genes_of(self, operation):
        return [gene for gene, option in enumerate(self.options) if option[:2] == operation]

    def setup(self, machine, before, after):
        """Between two operations. Either may be None."""
        if self.setups is None or after is None:
            return 0
        table = self.setups.machines.get(machine, self.setups.machines.get("*"))
        own, previous = (
            one and reference.setup_class(self.shop, self.setups, *one) for one in (after, before)
        )
        return int((table.initial if before is None else table.matrix[previous])[own])


class Plan:
    """Operations are (job, step)."""

    def __init__(self, problem, genes):
        self.problem, self.genes = problem, list(genes)
        rows = reference.place(problem.shop, problem.setups, [problem.options[g] for g in genes])
        self.order = [(row.job, row.step) for row in rows]
        self.at = dict(zip(self.order, rows, strict=True))
        self.gene = dict(zip(self.order, self.genes, strict=True))
        self.measures = reference.measures(problem.shop, rows)
        self.makespan = self.measures["makespan"]
        self.cost = sum(
            problem.weights[name]
            * (value + problem.steepness * max(value - problem.caps.get(name, value), 0))
            for name, value in self.measures.items()
        )

    @cached_property
    def sequences(self):
        machines = self.problem.shop.machines
        return {one: [op for op in self.order if self.at[op].machine == one] for one in machines}

    def machine_neighbours(self, operation):
        padded = [None, *self.sequences[self.at[operation].machine], None]
        place = padded.index(operation)
        return padded[place - 1], padded[place + 1]

    def job_neighbours(self, operation):
        job, step = operation
        return [one if one in self.at else None for one in ((job, step - 1), (job, step + 1))]

    def setup(self, operation):
        return self.at[operation].setup if operation else 0

    def time(self, operation):
        """With any wait for breaks."""
        return self.at[operation].end - self.start(operation)

    def start(self, operation):
        """Were there no breaks on its own way."""
        row, (before, _) = self.at[operation], self.machine_neighbours(operation)
        ready = self.at[before].end if before else self.problem.shop.ready_times.get(row.machine, 0)
        return max(self.job_ready(operation) + self.problem.attached * row.setup, ready + row.setup)

    def travel(self, operation):
        before, _ = self.job_neighbours(operation) if operation else (None, None)
        if before is None:
            return 0
        return self.problem.travel(self.at[before].machine, self.at[operation].machine)

    def job_ready(self, operation):
        before, _ = self.job_neighbours(operation)
        return (
            self.at[before].end + self.travel(operation)
            if before
            else self.problem.shop.jobs[operation[0]].release
        )

    def tails(self, after_job=lambda job: 0):
        """For each operation: the longest path from its start, and from its end by its job."""
        tail, job_tail = {None: 0}, {}
        for operation in reversed(self.order):
            _, by_job = self.job_neighbours(operation)
            _, by_machine = self.machine_neighbours(operation)
            held = self.problem.attached * self.setup(by_job) + self.travel(by_job)
            job_tail[operation] = held + tail[by_job] if by_job else after_job(operation[0])
            onward = max(job_tail[operation], self.setup(by_machine) + tail[by_machine])
            tail[operation] = self.time(operation) + onward
        return tail, job_tail
