"""Tabu search that estimates every move, with no pruning and no lanes.

An estimate keeps each operation's time and setup as they were last timed: after learning, and with
any wait for breaks. A setup between new neighbours is taken as listed.
"""

from functools import partial
from itertools import pairwise

from tests.naive.plan import Plan
from tests.naive.random import derive, draw
from tests.naive.staffing import staffed_moves

ONE, TABU, LEAST_ENTRIES, REACH = 256, 2**62, 512, 24
SORT, STRAND, TIES, SAMPLE, TENURE = range(-5, 0)


def tabu_search(
    problem,
    genes,
    key,
    steps,
    min_tenure,
    tenures,
    path_sample,
    time_penalty,
    setup_penalty,
    without=None,
):
    """It can do `without` its "memory" or its "reach", or estimate without "learning",
    "transport" or "waits"."""
    plan = best = Plan(problem, genes)
    best_makespan, tags, until = plan.makespan, {}, {}
    for step in range(steps):
        step_key, offers = derive(key, step), []
        if problem.shop.workers:
            plan = plan.sorted(draw(step_key, SORT, ONE))
        for move in Neighbourhood(plan, step_key, path_sample, without).moves():
            entries = [table_entry(problem, *arc) for arc in move.made]
            is_banned = any(tags.get(at) == tag and until[at] > step for at, tag in entries)
            estimate = move.makespan + move.extra_time * time_penalty // ONE
            estimate += move.setup_price(setup_penalty)
            if without != "memory" and is_banned and move.makespan >= best_makespan:
                estimate = TABU
            signed_hash = (derive(step_key, move.number) + 2**63) % 2**64
            offers.append((estimate, signed_hash, move))
        if not offers:
            break
        *_, move = min(offers)
        for arc in move.broken:
            entry, tag = table_entry(problem, *arc)
            tags[entry] = tag
            until[entry] = step + 1 + min_tenure + draw(step_key, TENURE, tenures)
        plan = move.apply()
        best_makespan = min(best_makespan, plan.makespan)
        best = plan if plan.cost < best.cost else best
    return best


def table_entry(problem, owner, before, behind):
    bits = (before * 0x9E3779B1 + behind * 0x85EBCA6B + owner * 0xC2B2AE35) % 2**32
    entries = max(LEAST_ENTRIES, 2 * problem.shop.operation_count)
    return bits * entries >> 32, bits % 2**15


class Neighbourhood:
    def __init__(self, plan, key, sample, without):
        self.plan, self.problem, self.key, self.sample = plan, plan.problem, key, sample
        self.without, self.reach = without, len(plan.order) if without == "reach" else REACH
        self.tail, self.job_tail = plan.tails()

    def end(self, operation, machine):
        ready = self.problem.shop.ready_times.get(machine, 0)
        return self.plan.at[operation].end if operation else ready

    def start(self, operation, machine_ready, setup):
        held = self.problem.attached * setup
        return max(self.plan.job_ready(operation) + held, machine_ready + setup)

    def earlier_rows(self, operation, machine):
        """How many of a machine's operations come before this one in the chromosome."""
        plan = self.plan
        earlier = plan.order[: plan.order.index(operation)]
        return sum(plan.at[one].machine == machine for one in earlier)

    def time_with(self, operation, gene):
        """On another machine it learns as if it kept its row, and changes two journeys."""
        plan, problem = self.plan, self.problem
        if gene == plan.gene[operation]:
            return plan.at[operation].time if self.without == "waits" else plan.time(operation)
        machine, time = problem.machine(gene), problem.time(gene)
        if self.without != "learning":
            time = problem.learned(time, self.earlier_rows(operation, machine) + 1)
        if self.without != "transport":
            predecessor, successor = plan.job_neighbours(operation)
            if predecessor:
                time += problem.travel(plan.at[predecessor].machine, machine)
            if successor:
                time += problem.travel(machine, plan.at[successor].machine)
            time -= plan.travel(operation) + plan.travel(successor)
        return time

    def critical_path(self):
        """From its end back."""
        plan, problem = self.plan, self.problem
        lasts = [strand[-1] for strand in problem.strands]
        lasts = lasts[draw(self.key, STRAND, len(lasts)) :] + lasts
        operation = next(op for op in lasts if plan.at[op].end + problem.wait(op) == plan.makespan)
        path = []
        while operation:
            ready, setup = plan.job_ready(operation), plan.setup(operation)
            earlier = problem.predecessors[operation]
            by_job = next((one for one in earlier if plan.arrival(one, operation) == ready), None)
            holder = plan.machine_neighbours(operation)[0]
            free = self.end(holder, plan.at[operation].machine)
            coins = derive(self.key, TIES)
            job_coin, worker_coin = (coins >> (len(path) - back) % 64 & 1 for back in (0, 1))
            if operation in plan.worker_sequences.get(plan.at[operation].worker, []):
                before = plan.worker_neighbours(operation)[0]
                if plan.let_go(before) + worker_coin > free:
                    holder, free = before, plan.let_go(before)
            path.append(operation)
            operation = (
                by_job if ready + problem.attached * setup + job_coin > free + setup else holder
            )
        return path

    def sampled(self, path):
        first = 0
        if len(path) > self.sample:
            first = draw(self.key, SAMPLE, len(path) + self.sample) - self.sample
            first = min(max(first, 0), len(path) - self.sample)
        return path[first : first + self.sample]

    def moves(self):
        plan, path = self.plan, self.critical_path()
        if self.problem.shop.workers:
            for operation in self.sampled(path):
                yield from staffed_moves(self, operation)
            return
        blocks = [[path[0]]]
        for later, earlier in pairwise(path):
            if plan.machine_neighbours(later)[0] != earlier:
                blocks.append([])
            blocks[-1].insert(0, earlier)
        for operation in self.sampled(path):
            block = next(one for one in blocks if operation in one)
            for gene in self.problem.genes_of(operation):
                sequence = plan.sequences[self.problem.machine(gene)]
                if gene == plan.gene[operation]:
                    tried = self.near_block(operation, block)
                else:
                    tried = self.near_row(operation, self.problem.machine(gene))
                for index, (before, behind) in enumerate(pairwise([None, *sequence, None])):
                    if index in tried and self.is_safe(operation, before, behind):
                        yield Move(self, operation, gene, index)

    def near_row(self, operation, machine):
        """The indices on another machine that it may go in front of."""
        count, centre = len(self.plan.sequences[machine]), self.earlier_rows(operation, machine)
        if count <= 2 * self.reach:
            return range(count + 1)
        return range(centre - self.reach, centre + self.reach + 1)

    def near_block(self, operation, block):
        """The indices on its own machine that it may go in front of."""
        sequence = self.plan.sequences[self.plan.at[operation].machine]
        first, own, last = map(sequence.index, (block[0], operation, block[-1]))
        is_whole_in_view = len(block) <= self.sample and not self.problem.shop.has_setups
        must_leave = is_whole_in_view and first < own < last
        earlier = range(first - 1, own - 1 if first < own else own)  # a swap is the other's move
        later = range(own + 2, last + 3)
        if must_leave:
            earlier = [index for index in earlier if index <= first]
            later = [index for index in later if index > last]
        return [*earlier[-self.reach :], *later[: self.reach]]

    def is_safe(self, operation, before, behind):
        plan = self.plan
        for predecessor in self.problem.predecessors[operation] if behind else ():
            least_tail = plan.time(predecessor) + self.job_tail[predecessor]
            is_later = (
                plan.at[behind].end > plan.start(predecessor) or self.tail[behind] < least_tail
            )
            if behind == predecessor or not is_later:
                return False
        for successor in self.problem.successors[operation] if before else ():
            rest = self.tail[successor] - plan.time(successor)
            is_earlier = plan.at[before].end < plan.at[successor].end or self.tail[before] > rest
            if before == successor or not is_earlier:
                return False
        return True


class Move:
    """Of an operation to in front of the one at `index` on its gene's machine."""

    def __init__(self, around, operation, gene, index):
        plan, problem = around.plan, around.problem
        self.around, self.plan, self.operation, self.gene = around, plan, operation, gene
        self.machine, self.old_machine = problem.machine(gene), plan.at[operation].machine
        self.time = around.time_with(operation, gene)
        self.extra_time = self.time - around.time_with(operation, plan.gene[operation])
        sequence = plan.sequences[self.machine]
        self.before, self.behind = [None, *sequence, None][index : index + 2]
        self.old_before, self.old_behind = plan.machine_neighbours(operation)
        self.sequence = [
            *(one for one in sequence[:index] if one != operation),
            operation,
            *(one for one in sequence[index:] if one != operation),
        ]
        self.made = [
            self.arc(self.machine, self.before, operation),
            self.arc(self.machine, operation, self.behind),
            self.arc(self.old_machine, self.old_before, self.old_behind),
        ]
        self.broken = [
            self.arc(self.old_machine, self.old_before, operation),
            self.arc(self.old_machine, operation, self.old_behind),
            self.arc(self.machine, self.before, self.behind),
        ]
        earlier = problem.shop.machines[: problem.shop.machines.index(self.machine)]
        self.number = gene << 20 | sum(len(plan.sequences[one]) + 1 for one in earlier) + index
        if self.machine == self.old_machine:
            self.makespan = self.on_own_machine(sequence.index(operation))
        else:
            self.makespan = self.on_other_machine()

    def arc(self, machine, *operations):
        """In the numbers of a search's graph."""
        problem = self.plan.problem
        return problem.shop.machines.index(machine), *map(problem.node, operations)

    def setup(self, before, after):
        """On the machine that it goes to."""
        plan = self.plan
        is_there = after and plan.at[after].machine == self.machine
        if is_there and plan.machine_neighbours(after)[0] == before:
            return plan.setup(after)
        return plan.problem.setup(self.machine, before, after)

    def setup_price(self, penalty):
        """That of its new place, less that of its old one. These setups are as listed."""

        def price(machine, before, behind):
            setup, own = partial(self.plan.problem.setup, machine), self.operation
            added = setup(before, own) + setup(own, behind) - setup(before, behind)
            return max(added, 0) * penalty // ONE

        old = price(self.old_machine, self.old_before, self.old_behind)
        return price(self.machine, self.before, self.behind) - old

    def through(self, ready, tail):
        around = self.around
        setup = self.setup(self.before, self.operation)
        end = around.start(self.operation, ready, setup) + self.time
        setup = self.setup(self.operation, self.behind)
        return end + max(around.job_tail[self.operation], setup + tail)

    def from_job(self, before, operation, tail):
        held = self.plan.problem.attached * self.setup(before, operation)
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
        around, plan, setup = self.around, self.plan, self.setup
        new_index, padded = self.sequence.index(self.operation), [None, *self.sequence, None]
        ready, tail, paths = around.end(self.before, self.machine), around.tail[self.behind], []
        if new_index > old_index:
            gain = plan.start(self.old_behind) - self.start_behind_gap()
            paths.append(self.through(ready - gain, tail))
            ready = around.end(self.old_before, self.machine)
            for before, passed in pairwise(padded[old_index : new_index + 1]):
                ready = around.start(passed, ready, setup(before, passed)) + plan.time(passed)
                paths.append(ready + around.job_tail[passed])
        else:
            old_tail, tail = tail, around.tail[self.old_behind]
            for passed, behind in reversed(list(pairwise(padded[new_index + 2 : old_index + 3]))):
                paths.append(self.from_job(passed, behind, tail))
                onward = max(around.job_tail[passed], setup(passed, behind) + tail)
                tail = plan.time(passed) + onward
                paths.append(plan.job_ready(passed) + tail)
                if passed == self.old_before:
                    paths.append(self.through(ready, old_tail - (around.tail[passed] - tail)))
        return max(
            *paths, self.through(ready, tail), self.from_job(self.operation, self.behind, tail)
        )

    def apply(self):
        """It keeps its row if it can. Else it passes its new neighbour, and drags along all
        between them that depend on it. It raises an error if the move makes a cycle."""
        plan, order = self.plan, list(self.plan.order)
        sequences = {
            machine: [one for one in sequence if one != self.operation]
            for machine, sequence in plan.sequences.items()
        } | {self.machine: self.sequence}
        arcs = {arc for sequence in sequences.values() for arc in pairwise(sequence)}
        arcs |= {(one, later) for later in order for one in plan.problem.predecessors[later]}

        row = order.index(self.operation)
        if self.behind in order[:row]:
            first, backwards = order.index(self.behind), {arc[::-1] for arc in arcs}
            order[first : row + 1] = dragged(order[first : row + 1][::-1], backwards)[::-1]
        elif self.before in order[row:]:
            stop = order.index(self.before) + 1
            order[row:stop] = dragged(order[row:stop], arcs)
        assert all(order.index(before) < order.index(behind) for before, behind in arcs)
        gene = plan.gene | {self.operation: self.gene}
        return Plan(plan.problem, [gene[one] for one in order])


def dragged(operations, arcs):
    """The first goes to the end, with all that arcs lead to from it."""
    going, staying = operations[:1], []
    for one in operations[1:]:
        (going if any((other, one) in arcs for other in going) else staying).append(one)
    return staying + going
