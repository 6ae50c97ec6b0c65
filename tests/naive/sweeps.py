"""Annealing in sweeps, with a list for each machine. Its times know no break and no learning."""

from tests.naive.cooling import allowance
from tests.naive.plan import Plan
from tests.naive.random import derive

ONE = 256


def anneal_in_sweeps(problem, genes, key, steps, start_temperature, time_penalty):
    best, floor = Plan(problem, genes), Floor(problem, genes)
    for step in range(steps):

        def accepts(old, new, bits, step=step):
            rise = new[0] - old[0] + (new[1] - old[1]) * time_penalty // ONE
            return rise <= allowance(start_temperature, step, steps, bits % ONE)

        for is_forwards in (False, True):
            floor.sweep(is_forwards, accepts, derive(key, 2 * step + 2 + is_forwards))
        plan = Plan(problem, [floor.gene[one] for one in floor.passed])
        best = plan if plan.cost < best.cost else best
    return best


class Floor:
    """Operations are (job, step). A machine's are `behind` the sweep or `ahead`, in its order."""

    def __init__(self, problem, genes):
        self.problem, self.gene = problem, {problem.operation(one): one for one in genes}
        self.end, self.tail, self.passed, self.is_forwards = {}, {}, [], True
        self.behind = {machine: [] for machine in problem.shop.machines}
        self.ahead = {
            one: [op for op in self.gene if self.machine(op) == one] for one in self.behind
        }
        for operation in self.gene:
            self.go_past(operation)

    def machine(self, operation):
        return self.problem.machine(self.gene[operation])

    def time(self, operation):
        return self.problem.time(self.gene[operation])

    def sweep(self, is_forwards, accepts, key):
        times = self.tail if is_forwards else self.end
        rest = {one: times[one] - self.time(one) for one in self.passed}
        scale = (len(rest) << 32) // (max(rest.values()) + 1)
        order = sorted(self.passed, key=lambda one: rest[one] * scale >> 32)[::-1]
        self.ahead = {machine: ones[::-1] for machine, ones in self.behind.items()}
        self.behind = {machine: [] for machine in self.ahead}
        self.passed, self.is_forwards = [], is_forwards
        for row, operation in enumerate(order):
            if operation in self.passed:
                continue
            bits = derive(key, row)
            self.try_other_machine(operation, accepts, derive(bits, 0))
            while self.let_next_overtake(operation, accepts, bits):
                bits = bits >> 8 | bits % 256 << 56
            self.go_past(operation)

    def try_other_machine(self, operation, accepts, bits):
        genes, old = self.problem.genes_of(operation), self.gene[operation]
        if (new := genes[(bits >> 32) * len(genes) >> 32]) == old:
            return
        source, target = self.problem.machine(old), self.problem.machine(new)

        def both(one, other):
            return max(one[0], other[0]), one[1] + other[1]

        before = both(self.length(source, [old], replaced=1), self.length(target, [], replaced=0))
        after = both(self.length(source, [], replaced=1), self.length(target, [new], replaced=0))
        if accepts(before, after, bits):
            self.gene[operation] = new
            self.ahead[target].insert(0, self.ahead[source].pop(0))

    def let_next_overtake(self, operation, accepts, bits):
        queue = self.ahead[machine := self.machine(operation)]
        if len(queue) < 2:
            return False
        job, step = queue[1]
        waited_for = job, step - 1 if self.is_forwards else step + 1
        if waited_for in self.gene and waited_for not in self.passed:
            return False
        pair = [self.gene[one] for one in queue[:2]]
        if not accepts(self.length(machine, pair, 2), self.length(machine, pair[::-1], 2), bits):
            return False
        queue[:2] = queue[1::-1]
        self.go_past(queue[0])
        return True

    def length(self, machine, genes, replaced):
        """The longest path and the work, were these the next in place of so many."""
        problem = self.problem
        last = next(reversed(self.behind[machine]), None)
        following = next(iter(self.ahead[machine][replaced:]), None)
        if not self.is_forwards:
            last, following, genes = following, last, genes[::-1]
        end, longest, work = self.ready(machine, last), 0, 0
        for gene in genes:
            setup = problem.setup(machine, last, last := problem.operation(gene))
            end = self.end_of(gene, end, setup)
            longest, work = (
                max(longest, end + self.job_tail(gene)),
                work + setup + problem.time(gene),
            )
        setup = problem.setup(machine, last, following)
        return max(longest, end + setup + self.tail.get(following, 0)), work + setup

    def ready(self, machine, last):
        return self.end[last] if last else self.problem.shop.ready_times.get(machine, 0)

    def end_of(self, gene, ready, setup):
        job, step, machine = self.problem.options[gene]
        arrival = self.problem.shop.jobs[job].release
        if step:
            travel = self.problem.travel(self.machine((job, step - 1)), machine)
            arrival = self.end[job, step - 1] + travel
        return max(arrival + self.problem.attached * setup, ready + setup) + self.problem.time(gene)

    def job_tail(self, gene):
        job, step, machine = self.problem.options[gene]
        if (successor := (job, step + 1)) not in self.gene:
            return 0
        target = self.machine(successor)
        sequence = (self.behind[target] + self.ahead[target])[:: 1 if self.is_forwards else -1]
        setup = self.problem.setup(target, [None, *sequence][sequence.index(successor)], successor)
        held = self.problem.travel(machine, target) + self.problem.attached * setup
        return held + self.tail[successor]

    def go_past(self, operation):
        gene, machine = self.gene[operation], self.machine(operation)
        last = next(reversed(self.behind[machine]), None)
        if self.is_forwards:
            setup = self.problem.setup(machine, last, operation)
            self.end[operation] = self.end_of(gene, self.ready(machine, last), setup)
        else:
            by_machine = self.problem.setup(machine, operation, last) + self.tail.get(last, 0)
            self.tail[operation] = self.time(operation) + max(self.job_tail(gene), by_machine)
        self.behind[machine].append(self.ahead[machine].pop(0))
        self.passed.append(operation)
