"""A chromosome with everything that the searches want to know of it."""

from functools import cached_property

from tests import reference


class Problem:
    def __init__(self, shop, weights=(1, 0)):
        self.shop, self.weights = shop, weights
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
        self.makespan, tardiness = reference.costs(problem.shop, rows)
        self.cost = problem.weights[0] * self.makespan + problem.weights[1] * tardiness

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
        return self.at[operation].start - self.at[operation].setup_start if operation else 0

    def time(self, operation):
        return self.at[operation].end - self.at[operation].start

    def job_ready(self, operation):
        before, _ = self.job_neighbours(operation)
        return self.at[before].end if before else self.problem.shop.jobs[operation[0]].release

    def tails(self, after_job=lambda job: 0):
        """For each operation: the longest path from its start, and from its end by its job."""
        tail, job_tail = {None: 0}, {}
        for operation in reversed(self.order):
            _, by_job = self.job_neighbours(operation)
            _, by_machine = self.machine_neighbours(operation)
            held = self.problem.attached * self.setup(by_job)
            job_tail[operation] = held + tail[by_job] if by_job else after_job(operation[0])
            onward = max(job_tail[operation], self.setup(by_machine) + tail[by_machine])
            tail[operation] = self.time(operation) + onward
        return tail, job_tail
