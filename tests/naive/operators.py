"""The operators that draw, on lists."""

from functools import cache

from gpu_fjsp.model.setup_ranges import cheap_setup
from tests import reference
from tests.naive.plan import Plan
from tests.naive.random import derive, draw


def at_random(problem, key):
    strands = []
    for row, strand in enumerate(map(problem.strand_of, problem.predecessors)):
        other = draw(key, 2 * row, row + 1)
        strands.append(strand)
        strands[row], strands[other] = strands[other], strands[row]
    operations = (problem.strands[one][strands[:row].count(one)] for row, one in enumerate(strands))
    choices = enumerate(map(problem.genes_of, operations))
    return mended(problem, [genes[draw(key, 2 * row + 1, len(genes))] for row, genes in choices])


def mended(problem, genes):
    """A row that comes before one that it waits for is put off."""
    placed, seen = [], []

    def place_strand(number):
        strand = problem.strands[number]
        own = [one for one in seen if problem.operation(one) in strand and one not in placed]
        placed.extend(own)
        if own and problem.operation(own[-1]) == strand[-1]:
            freed = [one for one in problem.successors[strand[-1]] if problem.is_free(one, placed)]
            for one in reversed(freed):
                place_strand(problem.strand_of(one))

    for gene in genes:
        seen.append(gene)
        if problem.is_free(problem.operation(gene), placed):
            place_strand(problem.strand_of(problem.operation(gene)))
    return placed


def appended(problem, genes, gene):
    choices = [problem.options[one] for one in [*genes, gene]]
    return reference.place(problem.shop, problem.setups, choices)[-1]


def shortest(problem, operation):
    return min(map(problem.time, problem.genes_of(operation)))


def by_rule(problem, key, rule, noise):
    genes = []
    while waiting := problem.free_operations(genes):
        operation = min(waiting, key=lambda one: rule * shortest(problem, one))

        def blurred_end(gene):
            blur = draw(derive(key, len(genes)), gene, problem.time(gene) + 1)
            return appended(problem, genes, gene).end + noise * blur

        genes.append(min(problem.genes_of(operation), key=blurred_end))
    return genes


def regret(problem, gene):
    def cost(option):
        operation, machine = problem.operation(option), problem.machine(option)
        after = problem.next_in_strand(operation)
        savings = [
            cheap_setup(problem.shop)
            - problem.setup(machine, operation, after)
            - regret(problem, one)
            for one in problem.tried(after)
            if problem.machine(one) == machine
        ]
        return problem.time(option) - max([0, *savings])

    return cost(gene) - min(map(cost, problem.genes_of(problem.operation(gene))))


def greedily(problem, key, noise, urgency):
    waste_weight, work_weight, genes = 20 + draw(key, -1, 44), 2 + draw(key, -2, 10), []

    @cache
    def work_left(operation):
        onward = max(map(work_left, problem.successors[operation]), default=0)
        return shortest(problem, operation) + problem.wait(operation) + onward

    def score(gene):
        row, time = appended(problem, genes, gene), problem.time(gene)
        job, left = problem.shop.jobs[row.job], work_left(problem.operation(gene))
        waste = regret(problem, gene) + row.setup
        slack = urgency * (2**31 - 1 if job.due is None else job.due) - work_weight * left
        blur = draw(derive(key, len(genes)), gene, time + 1 if time else 8)
        start = row.end - row.time  # a pause counts as a later start
        return 16 * start + waste_weight * waste + slack + noise * blur

    while waiting := problem.free_operations(genes):
        genes.append(min((gene for one in waiting for gene in problem.tried(one)), key=score))
    return genes


def job_crossover(problem, key, first, second):
    def is_from_second(gene):
        return draw(key, problem.operation(gene)[0], 2)

    others = filter(is_from_second, second)
    return mended(problem, [next(others) if is_from_second(gene) else gene for gene in first])


def shake(problem, key, genes, row_moves, machine_changes):
    genes = list(genes)
    for own_key in (derive(key, 2 * move) for move in range(row_moves)):
        row = draw(own_key, 0, len(genes))
        gene = genes.pop(row)
        operation = problem.operation(gene)
        neighbours = problem.predecessors[operation] + problem.successors[operation]
        own = [place for place, one in enumerate(genes) if problem.operation(one) in neighbours]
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
    choices = (problem.genes_of(problem.operation(gene)) for gene in genes)
    others = [[gene for gene in own if problem.machine(gene) != busiest] for own in choices]
    rows = [
        row for row, gene in enumerate(genes) if problem.machine(gene) == busiest and others[row]
    ]
    if rows:
        row = rows[draw(key, 0, len(rows))]
        lightest = min(map(problem.machine, others[row]), key=load.get)
        there = (gene for gene in others[row] if problem.machine(gene) == lightest)
        genes[row] = min(there, key=problem.time)
    return genes


def distance(problem, first, second):
    one, other, rows = Plan(problem, first), Plan(problem, second), len(first)
    shifts = sum(abs(one.order.index(op) - other.order.index(op)) for op in one.order)
    moved = sum(one.gene[op] != other.gene[op] for op in one.order)
    return -(-256 * (shifts + moved * (rows // 2)) // rows)
