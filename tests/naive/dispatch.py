"""Dispatching forwards and backwards, with lists that are sorted whenever they are read."""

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
    priority = {}
    for number, job in enumerate(problem.shop.jobs):
        times = [shortest(problem, (number, step)) for step in range(len(job.operations))]
        slack = (NO_DUE_DATE if job.due is None else job.due) * urgency // FULL_WEIGHT
        for step, time in enumerate(times):
            priority[number, step] = sum(times[step:]) - draw(key, len(priority), time + 1) - slack
    return priority


def one_pass(problem, priority, gene_of, is_forwards, waste_weight, candidates):
    """Each operation's end, in the order of their starts. The first pass fills `gene_of`.

    No pass knows an extension, and one backwards knows no setup, release or ready time.
    """
    shop = problem.shop
    ready = {machine: shop.ready_times.get(machine, 0) for machine in shop.machines}
    backlog, queues = dict(ready), {machine: [] for machine in shop.machines}
    to_come = [
        [(number, step) for step in range(len(job.operations))][:: 1 if is_forwards else -1]
        for number, job in enumerate(shop.jobs)
    ]
    events = [(job.release * is_forwards, number, None) for number, job in enumerate(shop.jobs)]
    ends, last = {}, {}

    def enqueue(operation, now):
        def score(gene):
            return max(backlog[problem.machine(gene)], now) + waste_weight * problem.time(gene)

        gene = gene_of.setdefault(operation, min(problem.genes_of(operation), key=score))
        machine = problem.machine(gene)
        backlog[machine] = max(backlog[machine], now) + problem.time(gene)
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
        events.append((ends[operation], operation[0], machine))

    while events:
        now, touched = min(events)[0], []
        for event in sorted(one for one in events if one[0] == now):
            events.remove(event)
            _, job, freed = event
            if freed:
                touched.append(freed)
            if to_come[job]:
                touched.append(enqueue(to_come[job].pop(0), now))
        for machine in touched:
            if queues[machine] and all(machine != busy for *_, busy in events):
                start_next(machine, now)
    return ends
