"""The moves of tabu search in a shop with workers: an option, and a row. Nothing is pruned."""

from typing import NamedTuple

REACH, OPTIONS = 12, 7


class Niche(NamedTuple):
    """A place on a machine or with a worker."""

    owner: str | None
    before: tuple | None = None
    behind: tuple | None = None


NO_NICHE = Niche(None)


def staffed_moves(around, operation):
    plan, problem = around.plan, around.problem
    own_row, (first, last) = plan.order.index(operation), plan.window(operation)
    for gene in {plan.gene[operation], *problem.ranked(operation)[:OPTIONS]}:
        walks = Walk(around, operation, gene), Walk(around, operation, gene)
        moves = [StaffedMove(walks[0], own_row)]
        for other in walks[0].met(plan.order[own_row + 1 : last]):
            walks[0].pass_later(other)
            moves.append(StaffedMove(walks[0], plan.order.index(other) + 1))
        for other in walks[1].met(plan.order[first:own_row][::-1]):
            walks[1].pass_earlier(other)
            moves.append(StaffedMove(walks[1], plan.order.index(other)))
        yield from (move for move in moves if move.made or move.extra_time < 0)


class Walk:
    """From an operation's own row, past the operations of an option's machine and worker."""

    def __init__(self, around, operation, gene):
        self.around, self.plan, self.problem = around, around.plan, around.problem
        self.operation, self.gene, plan = operation, gene, around.plan
        self.machine, self.worker = self.problem.machine(gene), self.problem.worker(gene)
        self.home = self.niche_of(operation, "machine"), self.niche_of(operation, "worker")
        self.stand_before(plan.order.index(operation))
        self.ready, self.tails = self.ends_before(*self.station), self.tails_behind(*self.station)

        self.longest, (machine, before, behind) = 0, self.home[0]
        if machine != self.machine and behind:
            setup = self.problem.setup(machine, before, behind)
            start = around.start(behind, around.end(before, machine), setup)
            self.longest = start + around.tail[behind]
        if self.home[1].owner != self.worker:
            past_gap = self.ends_before(*self.home)[1] + self.tails_behind(*self.home)[1]
            self.longest = max(self.longest, past_gap)

    def sequence(self, kind, owner):
        sequences = self.plan.sequences if kind == "machine" else self.plan.worker_sequences
        return sequences.get(owner, [])

    def niche(self, kind, owner, row, *absent):
        """In front of a row, as if the mover were gone."""
        others = [one for one in self.sequence(kind, owner) if one not in (self.operation, *absent)]
        earlier = sum(self.plan.order.index(one) < row for one in others)
        return Niche(owner, *[None, *others, None][earlier : earlier + 2])

    def niche_of(self, operation, kind):
        owner = getattr(self.plan.at[operation], kind)
        if operation not in self.sequence(kind, owner):
            return NO_NICHE
        return self.niche(kind, owner, self.plan.order.index(operation), operation)

    def stand_before(self, row):
        self.station = (
            self.niche("machine", self.machine, row),
            self.niche("worker", self.worker, row),
        )

    def met(self, operations):
        shared = self.sequence("machine", self.machine) + self.sequence("worker", self.worker)
        return [one for one in operations if one in shared][:REACH]

    def ends_before(self, on_machine, with_worker):
        machine_free = self.around.end(on_machine.before, on_machine.owner)
        return [machine_free, self.plan.let_go(with_worker.before)]

    def tail_with_setup(self, operation):
        return self.plan.setup(operation) + self.around.tail[operation]

    def tails_behind(self, on_machine, with_worker):
        return [self.around.tail[on_machine.behind], self.tail_with_setup(with_worker.behind)]

    def pass_later(self, other):
        around, plan = self.around, self.plan
        on_machine, of_worker = (niche.behind == other for niche in self.station)
        ready = self.ends_before(self.niche_of(other, "machine"), self.niche_of(other, "worker"))
        setup = plan.setup(other)
        if on_machine:
            ready[0] = self.ready[0]
            setup = self.problem.setup(self.machine, self.station[0].before, other)
        if of_worker:
            ready[1] = self.ready[1]
        start = around.start(other, max(ready), setup)
        self.longest = max(self.longest, start + plan.time(other) + around.job_tail[other])
        if on_machine:
            self.ready[0] = start + plan.time(other)
        if of_worker:
            self.ready[1] = start + plan.held(other)
        self.stand_before(plan.order.index(other) + 1)
        self.tails = self.tails_behind(*self.station)

    def pass_earlier(self, other):
        around, plan = self.around, self.plan
        on_machine, of_worker = (niche.before == other for niche in self.station)
        by_machine, by_worker = (
            self.tail_with_setup(self.niche_of(other, kind).behind)
            for kind in ("machine", "worker")
        )
        if on_machine:
            by_machine = self.problem.setup(self.machine, other, self.station[0].behind)
            by_machine += self.tails[0]
        if of_worker:
            by_worker = self.tails[1]
        tail = max(
            plan.time(other) + max(around.job_tail[other], by_machine), plan.held(other) + by_worker
        )
        self.longest = max(self.longest, plan.job_ready(other) + tail)
        if on_machine:
            self.tails[0] = tail
        if of_worker:
            self.tails[1] = plan.setup(other) + tail
        self.stand_before(plan.order.index(other))
        self.ready = self.ends_before(*self.station)


class StaffedMove:
    """To in front of a row, where a walk now stands."""

    def __init__(self, walk, row):
        around, plan, problem, operation = walk.around, walk.plan, walk.problem, walk.operation
        self.plan, self.operation, self.gene, self.row = plan, operation, walk.gene, row
        self.number = walk.gene << 20 | row
        self.extra_time = problem.time(walk.gene) - problem.time(plan.gene[operation])

        (machine, before, behind), with_worker = walk.station
        arrived, job_tail = plan.job_ready(operation), around.job_tail[operation]
        predecessor, successor = plan.job_neighbours(operation)
        if predecessor:
            arrived += problem.travel(plan.at[predecessor].machine, machine)
            arrived -= plan.travel(operation)
        if successor:
            job_tail += problem.travel(machine, plan.at[successor].machine) - plan.travel(successor)

        setup = problem.setup(machine, before, operation)
        stays_on = machine not in problem.shop.attendance
        is_held = walk.worker is not None and (stays_on or setup > 0)
        ready = max(walk.ready[0], walk.ready[1] * is_held)
        start = max(arrived + problem.attached * setup, ready + setup)
        end = start + plan.time(operation) + self.extra_time
        onward = max(job_tail, problem.setup(machine, operation, behind) + walk.tails[0])
        by_worker = ((end if stays_on else start) + walk.tails[1]) * is_held
        self.makespan = max(end + onward, by_worker, walk.longest)

        self.made, self.broken = [], []
        wanted = walk.station[0], with_worker if is_held else NO_NICHE
        for kind, old, new in zip(("machine", "worker"), walk.home, wanted, strict=True):
            if old != new:
                old_arcs, new_arcs = (self.arcs(kind, niche) for niche in (old, new))
                self.made += [*new_arcs[:2], old_arcs[2]]
                self.broken += [*old_arcs[:2], new_arcs[2]]

    def arcs(self, kind, niche):
        """Into the operation, out of it, and past it: each in the numbers of a search's graph."""
        problem, shop = self.plan.problem, self.plan.problem.shop
        own, before, behind = map(problem.node, (self.operation, niche.before, niche.behind))
        if kind == "machine":
            owner = shop.machines.index(niche.owner)
        elif niche.owner is None:
            owner = -1
        else:
            worker = shop.workers.index(niche.owner)
            owner, before = shop.machine_count + worker, before or -1 - worker
        return [(owner, before, own), (owner, own, behind), (owner, before, behind)]

    def setup_price(self, penalty):
        return 0

    def apply(self):
        return self.plan.moved(self.operation, self.gene, self.row)
