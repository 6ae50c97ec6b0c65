"""Tabu search that estimates every move, with no pruning and no lanes.

It is for shops whose machines have fewer places than the search's reach.
"""

from graphlib import TopologicalSorter
from itertools import pairwise

from tests.naive.plan import Plan
from tests.naive.random import derive, draw

ONE, TABU, ENTRIES, LEAST_TENURE = 256, 2**62, 512, 3
JOB, TIES, SAMPLE, TENURE = range(-4, 0)


def tabu_search(problem, genes, key, steps, tenure, path_sample, time_penalty, remembers=True):
    plan = best = Plan(problem, genes)
    best_makespan, tags, until = plan.makespan, {}, {}
    for step in range(steps):
        step_key, offers = derive(key, step), []
        for move in Neighbourhood(plan, step_key, path_sample).moves():
            entries = [table_entry(problem, *arc) for arc in move.made]
            is_banned = any(tags.get(at) == tag and until[at] > step for at, tag in entries)
            estimate = move.makespan + move.extra_time * time_penalty // ONE
            if remembers and is_banned and move.makespan >= best_makespan:
                estimate = TABU
            signed_hash = (derive(step_key, move.number) + 2**63) % 2**64
            offers.append((estimate, signed_hash, move))
        if not offers:
            break
        *_, move = min(offers)
        for arc in move.broken:
            entry, tag = table_entry(problem, *arc)
            tags[entry] = tag
            until[entry] = step + 1 + LEAST_TENURE + draw(step_key, TENURE, tenure)
        plan = move.apply()
        best_makespan = min(best_makespan, plan.makespan)
        best = plan if plan.cost < best.cost else best
    return best


def table_entry(problem, machine, *operations):
    jobs = problem.shop.jobs
    before, behind = (
        0 if one is None else sum(len(job.operations) + 1 for job in jobs[: one[0]]) + one[1] + 1
        for one in operations
    )
    number = problem.shop.machines.index(machine)
    bits = (before * 0x9E3779B1 + behind * 0x85EBCA6B + number * 0xC2B2AE35) % 2**32
    return bits * ENTRIES >> 32, bits % 2**15


class Neighbourhood:
    def __init__(self, plan, key, sample):
        self.plan, self.problem, self.key, self.sample = plan, plan.problem, key, sample
        self.tail, self.job_tail = plan.tails()

    def end(self, operation, machine):
        ready = self.problem.shop.ready_times.get(machine, 0)
        return self.plan.at[operation].end if operation else ready

    def start(self, operation, machine_ready, setup):
        held = self.problem.attached * setup
        return max(self.plan.job_ready(operation) + held, machine_ready + setup)

    def critical_path(self):
        """From its end back."""
        plan, jobs = self.plan, self.problem.shop.jobs
        first = draw(self.key, JOB, len(jobs))
        lasts = [(job, len(one.operations) - 1) for job, one in enumerate(jobs)]
        operation = next(op for op in lasts[first:] + lasts if plan.at[op].end == plan.makespan)
        path = []
        while operation:
            by_job, by_machine = (
                plan.job_neighbours(operation)[0],
                plan.machine_neighbours(operation)[0],
            )
            setup = plan.setup(operation)
            job_allows = plan.job_ready(operation) + self.problem.attached * setup
            machine_allows = self.end(by_machine, plan.at[operation].machine) + setup
            coin = derive(self.key, TIES) >> len(path) % 64 & 1
            path.append(operation)
            operation = by_job if job_allows + coin > machine_allows else by_machine
        return path

    def moves(self):
        plan, path, first = self.plan, self.critical_path(), 0
        if len(path) > self.sample:
            first = draw(self.key, SAMPLE, len(path) + self.sample) - self.sample
            first = min(max(first, 0), len(path) - self.sample)
        blocks = [[path[0]]]
        for later, earlier in pairwise(path):
            if plan.machine_neighbours(later)[0] != earlier:
                blocks.append([])
            blocks[-1].insert(0, earlier)
        for operation in path[first : first + self.sample]:
            block = next(one for one in blocks if operation in one)
            for gene in self.problem.genes_of(operation):
                sequence = plan.sequences[self.problem.machine(gene)]
                for index, (before, behind) in enumerate(pairwise([None, *sequence, None])):
                    is_tried = gene != plan.gene[operation] or self.is_near(operation, block, index)
                    if is_tried and self.is_safe(operation, before, behind):
                        yield Move(self, operation, gene, index)

    def is_near(self, operation, block, index):
        """Whether it may go in front of the one at `index` on its own machine."""
        sequence = self.plan.sequences[self.plan.at[operation].machine]
        first, own, last = map(sequence.index, (block[0], operation, block[-1]))
        is_whole_in_view = len(block) <= self.sample and not self.problem.shop.has_setups
        if is_whole_in_view and first < own < last and first < index <= last:
            return False
        is_swap_with_earlier = index == own - 1 and first < own
        return (
            first - 1 <= index <= last + 2
            and index not in (own, own + 1)
            and not is_swap_with_earlier
        )

    def is_safe(self, operation, before, behind):
        plan = self.plan
        predecessor, successor = plan.job_neighbours(operation)
        if predecessor and behind:
            least_tail = plan.time(predecessor) + self.job_tail[predecessor]
            is_later = (
                plan.at[behind].end > plan.at[predecessor].start or self.tail[behind] < least_tail
            )
            if behind == predecessor or not is_later:
                return False
        if successor and before:
            most_rest = self.job_tail[operation] - plan.time(successor)
            is_earlier = (
                plan.at[before].end < plan.at[successor].end or self.tail[before] > most_rest
            )
            if before == successor or not is_earlier:
                return False
        return True


class Move:
    """Of an operation to in front of the one at `index` on its gene's machine."""

    def __init__(self, around, operation, gene, index):
        plan, problem = around.plan, around.problem
        self.around, self.plan, self.operation, self.gene = around, plan, operation, gene
        self.machine, self.old_machine = problem.machine(gene), plan.at[operation].machine
        self.extra_time = problem.time(gene) - plan.time(operation)
        sequence = plan.sequences[self.machine]
        self.before, self.behind = [None, *sequence, None][index : index + 2]
        self.old_before, self.old_behind = plan.machine_neighbours(operation)
        self.sequence = [
            *(one for one in sequence[:index] if one != operation),
            operation,
            *(one for one in sequence[index:] if one != operation),
        ]
        self.made = [
            (self.machine, self.before, operation),
            (self.machine, operation, self.behind),
            (self.old_machine, self.old_before, self.old_behind),
        ]
        self.broken = [
            (self.old_machine, self.old_before, operation),
            (self.old_machine, operation, self.old_behind),
            (self.machine, self.before, self.behind),
        ]
        earlier = problem.shop.machines[: problem.shop.machines.index(self.machine)]
        self.number = gene << 20 | sum(len(plan.sequences[one]) + 1 for one in earlier) + index
        if self.machine == self.old_machine:
            self.makespan = self.on_own_machine(sequence.index(operation))
        else:
            self.makespan = self.on_other_machine()

    def through(self, ready, tail):
        around, problem = self.around, self.around.problem
        setup = problem.setup(self.machine, self.before, self.operation)
        end = around.start(self.operation, ready, setup) + problem.time(self.gene)
        setup = problem.setup(self.machine, self.operation, self.behind)
        return end + max(around.job_tail[self.operation], setup + tail)

    def from_job(self, before, operation, tail):
        held = self.around.problem.attached * self.around.problem.setup(
            self.machine, before, operation
        )
        return self.plan.job_ready(operation) + held + tail if held else 0

    def start_behind_gap(self):
        around = self.around
        setup = around.problem.setup(self.old_machine, self.old_before, self.old_behind)
        return around.start(self.old_behind, around.end(self.old_before, self.old_machine), setup)

    def on_other_machine(self):
        around, tail = self.around, self.around.tail[self.behind]
        past_gap = self.start_behind_gap() + around.tail[self.old_behind] if self.old_behind else 0
        through = self.through(around.end(self.before, self.machine), tail)
        return max(past_gap, through, self.from_job(self.operation, self.behind, tail))

    def on_own_machine(self, old_index):
        """The operations passed are timed again. The screen takes them all to gain alike."""
        around, plan, setup = self.around, self.plan, self.around.problem.setup
        new_index, padded = self.sequence.index(self.operation), [None, *self.sequence, None]
        ready, tail, paths = around.end(self.before, self.machine), around.tail[self.behind], []
        if new_index > old_index:
            gain = plan.at[self.old_behind].start - self.start_behind_gap()
            paths.append(self.through(ready - gain, tail))
            ready = around.end(self.old_before, self.machine)
            for before, passed in pairwise(padded[old_index : new_index + 1]):
                ready = around.start(
                    passed, ready, setup(self.machine, before, passed)
                ) + plan.time(passed)
                paths.append(ready + around.job_tail[passed])
        else:
            old_tail, tail = tail, around.tail[self.old_behind]
            for passed, behind in reversed(list(pairwise(padded[new_index + 2 : old_index + 3]))):
                paths.append(self.from_job(passed, behind, tail))
                onward = max(around.job_tail[passed], setup(self.machine, passed, behind) + tail)
                tail = plan.time(passed) + onward
                paths.append(plan.job_ready(passed) + tail)
                if passed == self.old_before:
                    paths.append(self.through(ready, old_tail - (around.tail[passed] - tail)))
        return max(
            *paths, self.through(ready, tail), self.from_job(self.operation, self.behind, tail)
        )

    def apply(self):
        """It raises an error if the move makes a cycle."""
        plan = self.plan
        sequences = {
            machine: [one for one in sequence if one != self.operation]
            for machine, sequence in plan.sequences.items()
        } | {self.machine: self.sequence}
        graph = TopologicalSorter(
            {one: set(plan.job_neighbours(one)[:1]) - {None} for one in plan.order}
        )
        for sequence in sequences.values():
            for before, behind in pairwise(sequence):
                graph.add(behind, before)
        gene = plan.gene | {self.operation: self.gene}
        return Plan(plan.problem, [gene[one] for one in graph.static_order()])
