"""A chromosome with everything that the searches want to know of it."""

from collections import Counter
from functools import cached_property

from gpu_fjsp.model.measures import MEASURES
from tests import reference

LANES, ONE, MOST_TRIED = 32, 256, 48


class Problem:
    def __init__(self, shop, weights=(1, 0), caps=(), steepness=0):
        self.shop, self.steepness, self.transport = shop, steepness, shop.transport
        self.weights = Counter(dict(zip(MEASURES, weights, strict=False)))
        self.caps = dict(zip(MEASURES, caps, strict=False))
        self.setups = shop.setups
        self.options = reference.options(shop)
        self.attached = shop.setup_mode == "attached"
        steps = list(dict.fromkeys(option[:2] for option in self.options))
        self.predecessors = {one: sorted(reference.predecessors(shop, *one)) for one in steps}
        self.successors = {
            one: [other for other in steps if one in self.predecessors[other]] for one in steps
        }
        self.strands = []
        for job, step in steps:
            is_alone = self.predecessors[job, step] == [(job, step - 1)]
            if not (is_alone and self.successors[job, step - 1] == [(job, step)]):
                self.strands.append([])
            self.strands[-1].append((job, step))

    def operation(self, gene):
        return self.options[gene][:2]

    def machine(self, gene):
        return self.options[gene][2]

    def time(self, gene):
        job, step, machine = self.options[gene][:3]
        operation = self.shop.jobs[job].operations[step]
        return reference.staff(self.shop, operation, machine)[self.worker(gene)]

    def worker(self, gene):
        return self.options[gene][3] if self.shop.workers else None

    def wait(self, operation):
        return self.shop.jobs[operation[0]].operations[operation[1]].wait

    def node(self, operation):
        """Its number in a search's graph."""
        nodes = [one for strand in self.strands for one in (None, *strand)]
        return nodes.index(operation)

    def learned(self, time, position):
        """On a machine, counted from 1."""
        learning = self.shop.learning
        return (time * round(position**learning.rate * 2**32) + 2**31) >> 32 if learning else time

    def travel(self, source, target):
        return self.transport.get(source, {}).get(target, 0)

    def genes_of(self, operation):
        return [gene for gene, option in enumerate(self.options) if option[:2] == operation]

    def ranked(self, operation):
        by_time = sorted(self.genes_of(operation), key=self.time)

        def handicapped(gene):
            quicker = [self.machine(one) for one in by_time[: by_time.index(gene)]]
            return self.time(gene) * (20 + quicker.count(self.machine(gene))), gene

        return sorted(by_time, key=handicapped)

    def tried(self, operation):
        """The options that a rule looks at, in its order."""
        return (
            self.ranked(operation)[:MOST_TRIED] if self.shop.workers else self.genes_of(operation)
        )

    def strand_of(self, operation):
        return next(number for number, one in enumerate(self.strands) if operation in one)

    def next_in_strand(self, operation):
        strand = [*self.strands[self.strand_of(operation)], None]
        return strand[strand.index(operation) + 1]

    def is_free(self, operation, genes):
        """Whether those hold all that it waits for."""
        return {*self.predecessors[operation]} <= {*map(self.operation, genes)}

    def next_operations(self, genes, strands):
        """Of those of the strands that are unfinished."""
        done = set(map(self.operation, genes))
        rests = ([one for one in self.strands[strand] if one not in done] for strand in strands)
        return [rest[0] for rest in rests if rest]

    def free_operations(self, genes):
        waiting = self.next_operations(genes, range(len(self.strands)))
        return [one for one in waiting if self.is_free(one, genes)]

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
        """Along its strand."""
        padded = [None, *next(one for one in self.problem.strands if operation in one), None]
        place = padded.index(operation)
        return padded[place - 1], padded[place + 1]

    @cached_property
    def worker_sequences(self):
        shop = self.problem.shop
        held = [one for one in self.order if reference.holds_worker(shop, self.at[one])]
        return {name: [one for one in held if self.at[one].worker == name] for name in shop.workers}

    def worker_neighbours(self, operation):
        padded = [None, *self.worker_sequences.get(self.at[operation].worker, []), None]
        if operation not in padded:
            return None, None
        return padded[padded.index(operation) - 1], padded[padded.index(operation) + 1]

    def let_go(self, operation):
        if operation is None:
            return 0
        row = self.at[operation]
        return row.end if reference.stays_on(self.problem.shop, row) else row.start

    def held(self, operation):
        return self.let_go(operation) - self.start(operation)

    def window(self, operation):
        """The first and the last row that it may go in front of."""
        problem, row = self.problem, self.order.index
        first = max((row(one) + 1 for one in problem.predecessors[operation]), default=0)
        return first, min(map(row, problem.successors[operation]), default=len(self.order))

    def moved(self, operation, gene, row):
        genes = [None if one == operation else self.gene[one] for one in self.order]
        genes.insert(row, gene)
        genes.remove(None)
        return Plan(self.problem, genes)

    def sorted(self, sort_point):
        """With its rows nearer to the order in which they run."""
        problem, genes = self.problem, list(self.genes)

        def moment(gene):
            operation = problem.operation(gene)
            row = self.at[operation]
            has_setter = row.worker and not reference.stays_on(problem.shop, row)
            return (
                self.start(operation) + self.time(operation) * (not has_setter) * sort_point // ONE
            )

        for first in (0, LANES // 2):
            for row in range(first, len(genes) - first, LANES):
                genes[row : row + LANES] = sorted(genes[row : row + LANES], key=moment)
        return Plan(problem, genes)

    def setup(self, operation):
        return self.at[operation].setup if operation else 0

    def time(self, operation):
        """With any wait for breaks."""
        return self.at[operation].end - self.start(operation)

    def start(self, operation):
        """Were there no breaks on its own way."""
        row, (before, _) = self.at[operation], self.machine_neighbours(operation)
        ready = self.at[before].end if before else self.problem.shop.ready_times.get(row.machine, 0)
        ready = max(ready, self.let_go(self.worker_neighbours(operation)[0]))
        return max(self.job_ready(operation) + self.problem.attached * row.setup, ready + row.setup)

    def travel(self, operation):
        before, _ = self.job_neighbours(operation) if operation else (None, None)
        if before is None:
            return 0
        return self.problem.travel(self.at[before].machine, self.at[operation].machine)

    def arrival(self, before, operation):
        travel = self.problem.travel(self.at[before].machine, self.at[operation].machine)
        return self.at[before].end + self.problem.wait(before) + travel

    def job_ready(self, operation):
        arrivals = (self.arrival(one, operation) for one in self.problem.predecessors[operation])
        return max([self.problem.shop.jobs[operation[0]].release, *arrivals])

    def tails(self, after_job=lambda job: 0):
        """For each operation: the longest path from its start, and from its end by its job."""
        problem, tail, job_tail = self.problem, {None: 0}, {}
        for operation in reversed(self.order):
            by_arcs = [
                self.arrival(operation, one)
                - self.at[operation].end
                + problem.attached * self.setup(one)
                + tail[one]
                for one in problem.successors[operation]
            ]
            if self.job_neighbours(operation)[1] is None:
                by_arcs.append(problem.wait(operation) + after_job(operation[0]))
            job_tail[operation] = max(by_arcs)
            _, by_machine = self.machine_neighbours(operation)
            _, by_worker = self.worker_neighbours(operation)
            onward = max(job_tail[operation], self.setup(by_machine) + tail[by_machine])
            tail[operation] = max(
                self.time(operation) + onward,
                self.held(operation) + self.setup(by_worker) + tail[by_worker],
            )
        return tail, job_tail
