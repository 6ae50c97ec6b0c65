"""Annealing and descent, with every neighbour built and decoded in full."""

from tests import reference
from tests.naive.cooling import allowance
from tests.naive.plan import LANES, ONE, Plan
from tests.naive.random import derive

MOST_DRAWS = 4


def anneal(
    problem,
    genes,
    key,
    steps,
    start_temperature,
    focus,
    moves_per_survey,
    sort_point,
    kept_options,
    brevity,
    work_penalty,
):
    def work(plan):
        return sum(map(problem.time, plan.genes))

    plan = best = Plan(problem, genes)
    moves, penalty = moves_per_survey, work_penalty * bool(problem.shop.workers)
    for step in range(0, steps, LANES):
        if moves == moves_per_survey:
            plan, critical = survey(plan, sort_point)
            moves = 0
        scored = []
        for lane in range(min(LANES, steps - step)):
            neighbour, luck = random_neighbour(
                plan, critical, focus, key, step + lane, kept_options, brevity
            )
            if neighbour:
                charge = penalty and penalty * (work(neighbour) - work(plan))
                score = neighbour.cost - allowance(start_temperature, step, steps, luck, charge)
                scored.append((score, lane, neighbour))
        if scored and min(scored)[0] <= plan.cost:
            plan = min(scored)[2]
            moves += 1
            best = min(best, plan, key=lambda one: (one.cost, penalty and work(one)))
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
    problem, plan = plan.problem, plan.sorted(sort_point)

    def after_job(job):
        own, weights = problem.shop.jobs[job], problem.weights
        end = reference.completions(problem.shop, plan.at.values())[job]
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
        own = plan.worker_sequences.get(plan.at[one].worker, [])
        if problem.weights["max_worker_load"] and one in own:
            rows = (plan.at[other] for other in own)
            load = sum(row.setup + row.time * reference.stays_on(problem.shop, row) for row in rows)
            is_on_busiest |= load == plan.measures["max_worker_load"]
        return is_on_busiest or plan.start(one) + tail[one] == plan.makespan

    tail, _ = plan.tails(after_job)
    return plan, list(filter(is_critical, plan.order))


def random_neighbour(plan, critical, focus, key, step, kept_options=0, brevity=1):
    for attempt in range(MOST_DRAWS):
        high, low = divmod(derive(key, step * MOST_DRAWS + attempt), 2**32)
        pool = critical if low % ONE < focus else plan.order
        index, rest = divmod(high * len(pool), 2**32)
        operation = pool[index]
        choices, rank = plan.problem.genes_of(operation), rest
        if plan.problem.shop.workers:
            is_kept = rest // ONE % ONE < kept_options
            choices = [plan.gene[operation]] if is_kept else plan.problem.ranked(operation)
            for _ in range(brevity - 1):
                rank = rank * rest >> 32
        first, last = plan.window(operation)
        row = first + (low * (last - first + 1) >> 32)
        neighbour = plan.moved(operation, choices[rank * len(choices) >> 32], row)
        if any(
            getattr(neighbour, one) != getattr(plan, one)
            for one in ("gene", "sequences", "worker_sequences")
        ):
            return neighbour, low // ONE % ONE
    return None, 0
