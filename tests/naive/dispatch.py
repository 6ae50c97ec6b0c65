"""Dispatching forwards and backwards, with lists that are sorted whenever they are read."""

from collections import Counter
from functools import cache

from gpu_fjsp.model.setup_ranges import cheap_setup
from tests.naive.operators import shortest
from tests.naive.random import draw

FULL_WEIGHT, NO_DUE_DATE = 16, 2**31 - 1


def by_dispatch(problem, key, urgency, round_trips=8, candidates=8):
    priority, gene_of = first_priorities(problem, key, urgency), {}
    waste_weight, forward_passes = 2 + draw(key, -1, 10), []
    for turn in range(1 if urgency else 2 * round_trips + 1):
        is_forwards = turn % 2 == 0
        ends = one_pass(problem, priority, gene_of, is_forwards, waste_weight, candidates)
        if is_forwards:
            forward_passes.append(ends)
        priority = ends
    return [gene_of[one] for one in min(forward_passes, key=lambda ends: max(ends.values()))]


def first_priorities(problem, key, urgency):
    """The work left in the job, blurred, less a share of its due date."""

    @cache
    def work_left(operation):
        onward = max(map(work_left, problem.successors[operation]), default=0)
        return shortest(problem, operation) + onward

    priority = {}
    for number, operation in enumerate(problem.predecessors):
        due = problem.shop.jobs[operation[0]].due
        slack = (NO_DUE_DATE if due is None else due) * urgency // FULL_WEIGHT
        blur = draw(key, number, shortest(problem, operation) + 1)
        priority[operation] = work_left(operation) - blur - slack
    return priority


def one_pass(problem, priority, gene_of, is_forwards, waste_weight, candidates):
    """Each operation's end, in the order of their starts. The first pass fills `gene_of`.

    No pass knows an extension, and one backwards knows no setup, release or ready time.
    """
    shop = problem.shop
    ready = {machine: shop.ready_times.get(machine, 0) for machine in shop.machines}
    backlog, queues = dict(ready), {machine: [] for machine in shop.machines}
    to_come = [strand[:: 1 if is_forwards else -1] for strand in problem.strands]
    awaited = problem.predecessors if is_forwards else problem.successors
    unmet = [{problem.strand_of(one) for one in awaited[strand[0]]} for strand in to_come]
    events, ends, last, worker_backlog = [], {}, {}, Counter()

    def announce(strand, now):
        release = shop.jobs[to_come[strand][0][0]].release
        events.append((max(release * is_forwards, now), strand, None))

    def choose(operation, now):
        def worker_free(gene):
            return max(worker_backlog[problem.worker(gene)], now)

        def score(gene):
            free = max(backlog[problem.machine(gene)], worker_free(gene))
            return free + waste_weight * problem.time(gene)

        gene = min(problem.tried(operation), key=score)
        if worker := problem.worker(gene):
            held = problem.time(gene) * (problem.machine(gene) not in shop.attendance)
            worker_backlog[worker] = worker_free(gene) + cheap_setup(shop) + held
        return gene

    def enqueue(operation, now):
        if operation not in gene_of:
            gene_of[operation] = choose(operation, now)
        machine = problem.machine(gene_of[operation])
        backlog[machine] = max(backlog[machine], now) + problem.time(gene_of[operation])
        queues[machine].append(operation)
        return machine

    def start_next(machine, now):
        def setup(operation):
            return problem.setup(machine, last.get(machine), operation) * is_forwards

        queue = sorted(queues[machine], key=lambda one: (-priority[one], one))
        operation = min(queue[:candidates], key=setup)
        queues[machine].remove(operation)
        start = max(now, ready[machine] * is_forwards) + setup(operation)
        ends[operation], last[machine] = start + problem.time(gene_of[operation]), operation
        events.append((ends[operation], problem.strand_of(operation), machine))

    for strand, others in enumerate(unmet):
        if not others:
            announce(strand, 0)
    while events:
        now, touched = min(events)[0], []
        while events and (event := min(events))[0] == now:
            events.remove(event)
            _, strand, freed = event
            if freed:
                touched.append(freed)
            if to_come[strand]:
                touched.append(enqueue(to_come[strand].pop(0), now))
                continue
            for other, others in enumerate(unmet):
                if others == {strand}:
                    announce(other, now)
                others.discard(strand)
        for machine in touched:
            if queues[machine] and all(machine != busy for *_, busy in events):
                start_next(machine, now)
    return ends
