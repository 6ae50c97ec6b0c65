"""Annealing and descent, with every neighbour built and decoded in full."""

from tests.naive.cooling import allowance
from tests.naive.plan import Plan
from tests.naive.random import derive

LANES, ONE, MOST_DRAWS = 32, 256, 4


def anneal(problem, genes, key, steps, start_temperature, focus, moves_per_survey, sort_point):
    plan = best = Plan(problem, genes)
    moves = moves_per_survey
    for step in range(0, steps, LANES):
        if moves == moves_per_survey:
            plan, critical = survey(plan, sort_point)
            moves = 0
        scored = []
        for lane in range(min(LANES, steps - step)):
            neighbour, luck = random_neighbour(plan, critical, focus, key, step + lane)
            if neighbour:
                score = neighbour.cost - allowance(start_temperature, step, steps, luck)
                scored.append((score, lane, neighbour))
        if scored and min(scored)[0] <= plan.cost:
            plan = min(scored)[2]
            moves += 1
            best = plan if plan.cost < best.cost else best
    return best


def descend(problem, genes, key, steps, focus):
    plan = Plan(problem, genes)
    for step in range(steps):
        if step % 16 == 0:
            plan, critical = survey(plan)
        neighbour, _ = random_neighbour(plan, critical, focus, key, step)
        if neighbour and neighbour.cost <= plan.cost:
            plan = neighbour
    return plan


def survey(plan, sort_point=0):
    """The plan with its rows nearer to start order, and its critical operations."""
    problem, genes = plan.problem, list(plan.genes)

    def moment(gene):
        operation = problem.operation(gene)
        return plan.start(operation) + plan.time(operation) * sort_point // ONE

    for first in (0, LANES // 2):
        for row in range(first, len(genes) - first, LANES):
            some = genes[row : row + LANES]
            genes[row : row + LANES] = sorted(some, key=moment)
    plan = Plan(problem, genes)

    def after_job(job):
        own, weights = problem.shop.jobs[job], problem.weights
        end = plan.at[job, len(own.operations) - 1].end
        late_by = 0 if own.due is None else end - own.due
        lateness_counts = (
            weights["total_tardiness"]
            or weights["late_jobs"]
            or weights["weighted_tardiness"] * own.weight
            or (weights["max_tardiness"] and late_by == plan.measures["max_tardiness"])
        )
        is_costly = (late_by > 0 and lateness_counts) or weights["total_flow_time"]
        return plan.makespan - end if is_costly else 0

    def is_critical(one):
        load = sum(plan.at[other].time for other in plan.sequences[plan.at[one].machine])
        is_on_busiest = problem.weights["max_workload"] and load == plan.measures["max_workload"]
        return is_on_busiest or plan.start(one) + tail[one] == plan.makespan

    tail, _ = plan.tails(after_job)
    return plan, list(filter(is_critical, plan.order))


def random_neighbour(plan, critical, focus, key, step):
    for attempt in range(MOST_DRAWS):
        high, low = divmod(derive(key, step * MOST_DRAWS + attempt), 2**32)
        pool = critical if low % ONE < focus else plan.order
        index, rest = divmod(high * len(pool), 2**32)
        operation = pool[index]
        choices = plan.problem.genes_of(operation)
        before, after = plan.job_neighbours(operation)
        first = plan.order.index(before) + 1 if before else 0
        last = plan.order.index(after) if after else len(plan.order)

        genes = [None if one == operation else plan.gene[one] for one in plan.order]
        genes.insert(first + (low * (last - first + 1) >> 32), choices[rest * len(choices) >> 32])
        genes.remove(None)
        neighbour = Plan(plan.problem, genes)
        if neighbour.sequences != plan.sequences:
            return neighbour, low // ONE % ONE
    return None, 0
