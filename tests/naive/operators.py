"""The operators that draw, on lists."""

from gpu_fjsp.model.setup_ranges import cheap_setup
from tests import reference
from tests.naive.plan import Plan
from tests.naive.random import derive, draw


def at_random(problem, key):
    jobs = []
    for row, job in enumerate(j for j, one in enumerate(problem.shop.jobs) for _ in one.operations):
        other = draw(key, 2 * row, row + 1)
        jobs.append(job)
        jobs[row], jobs[other] = jobs[other], jobs[row]
    choices = (problem.genes_of((job, jobs[:row].count(job))) for row, job in enumerate(jobs))
    return [genes[draw(key, 2 * row + 1, len(genes))] for row, genes in enumerate(choices)]


def next_operations(problem, genes):
    done = [problem.operation(gene)[0] for gene in genes]
    jobs = enumerate(problem.shop.jobs)
    return [(job, done.count(job)) for job, one in jobs if done.count(job) < len(one.operations)]


def appended(problem, genes, gene):
    choices = [problem.options[one] for one in [*genes, gene]]
    return reference.place(problem.shop, problem.setups, choices)[-1]


def shortest(problem, operation):
    return min(map(problem.time, problem.genes_of(operation)))


def by_rule(problem, key, rule, noise):
    genes = []
    while waiting := next_operations(problem, genes):
        operation = min(waiting, key=lambda one: rule * shortest(problem, one))

        def blurred_end(gene):
            blur = draw(derive(key, len(genes)), gene, problem.time(gene) + 1)
            return appended(problem, genes, gene).end + noise * blur

        genes.append(min(problem.genes_of(operation), key=blurred_end))
    return genes


def regret(problem, gene):
    def cost(option):
        job, step = operation = problem.operation(option)
        machine, after = problem.machine(option), (job, step + 1)
        savings = [
            cheap_setup(problem.shop)
            - problem.setup(machine, operation, after)
            - regret(problem, one)
            for one in problem.genes_of(after)
            if problem.machine(one) == machine
        ]
        return problem.time(option) - max([0, *savings])

    return cost(gene) - min(map(cost, problem.genes_of(problem.operation(gene))))


def greedily(problem, key, noise, urgency):
    waste_weight, work_weight, genes = 20 + draw(key, -1, 44), 2 + draw(key, -2, 10), []

    def score(gene):
        row, time = appended(problem, genes, gene), problem.time(gene)
        job = problem.shop.jobs[row.job]
        left = [shortest(problem, (row.job, step)) for step in range(row.step, len(job.operations))]
        waste = regret(problem, gene) + row.setup
        slack = urgency * (2**31 - 1 if job.due is None else job.due) - work_weight * sum(left)
        blur = draw(derive(key, len(genes)), gene, time + 1 if time else 8)
        start = row.end - row.time  # a pause counts as a later start
        return 16 * start + waste_weight * waste + slack + noise * blur

    while waiting := next_operations(problem, genes):
        genes.append(min((gene for one in waiting for gene in problem.genes_of(one)), key=score))
    return genes


def job_crossover(problem, key, first, second):
    def is_from_second(gene):
        return draw(key, problem.operation(gene)[0], 2)

    others = filter(is_from_second, second)
    return [next(others) if is_from_second(gene) else gene for gene in first]


def shake(problem, key, genes, row_moves, machine_changes):
    genes = list(genes)
    for own_key in (derive(key, 2 * move) for move in range(row_moves)):
        row = draw(own_key, 0, len(genes))
        gene = genes.pop(row)
        job = problem.operation(gene)[0]
        own = [place for place, one in enumerate(genes) if problem.operation(one)[0] == job]
        earliest = max((place + 1 for place in own if place < row), default=0)
        latest = min((place for place in own if place >= row), default=len(genes))
        genes.insert(earliest + draw(own_key, 1, latest - earliest + 1), gene)
    for own_key in (derive(key, 2 * move + 1) for move in range(machine_changes)):
        row = draw(own_key, 0, len(genes))
        if others := [
            g for g in problem.genes_of(problem.operation(genes[row])) if g != genes[row]
        ]:
            genes[row] = others[draw(own_key, 1, len(others))]
    return genes


def balance_mutation(problem, key, genes):
    genes, load = list(genes), dict.fromkeys(problem.shop.machines, 0)
    for gene in genes:
        load[problem.machine(gene)] += problem.time(gene)
    busiest = max(load, key=load.get)
    others = [[g for g in problem.genes_of(problem.operation(one)) if g != one] for one in genes]
    rows = [
        row for row, gene in enumerate(genes) if problem.machine(gene) == busiest and others[row]
    ]
    if rows:
        row = rows[draw(key, 0, len(rows))]
        genes[row] = min(others[row], key=lambda gene: load[problem.machine(gene)])
    return genes


def distance(problem, first, second):
    one, other, rows = Plan(problem, first), Plan(problem, second), len(first)
    shifts = sum(abs(one.order.index(op) - other.order.index(op)) for op in one.order)
    moved = sum(one.gene[op] != other.gene[op] for op in one.order)
    return -(-256 * (shifts + moved * (rows // 2)) // rows)
