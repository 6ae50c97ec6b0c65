"""The searches that order whole jobs, with every partial schedule decoded in full."""

import math
from functools import cache
from typing import NamedTuple

from gpu_fjsp.model.setup_ranges import cheap_setup
from tests import reference
from tests.naive.cooling import allowance
from tests.naive.plan import Plan
from tests.naive.random import derive, draw

ONE, PRIORITIES, CHILDREN, NO_DUE_DATE = 256, 1024, 4, 2**31 - 1
OF_DUE_DATES = "total_tardiness", "weighted_tardiness", "max_tardiness", "late_jobs"


def job_list(problem, work, work_weight, blur, key):
    jobs, weights = problem.shop.jobs, problem.shop.weights.tolist()

    @cache
    def date(strand):
        later = map(problem.strand_of, problem.successors[problem.strands[strand][-1]])
        return min([own_date(strand), *(date(one) - 1 for one in later)])

    def own_date(strand):
        number, lightness = problem.strands[strand][0][0], ONE
        job = jobs[number]
        if problem.weights["weighted_tardiness"] and any(weights):
            mean = ONE * sum(weights) // len(jobs)
            lightness = min(mean // weights[number], 16 * ONE) if weights[number] else 16 * ONE
        due = job.release
        if any(problem.weights[name] for name in OF_DUE_DATES):
            due = max(NO_DUE_DATE if job.due is None else min(job.due, NO_DUE_DATE), due)
        return due + work[strand] * work_weight * lightness // ONE**2 + draw(key, strand, blur + 1)

    return sorted(range(len(problem.strands)), key=date)


def rows_of(problem, genes):
    return reference.place(problem.shop, problem.setups, [problem.options[one] for one in genes])


def anneal_jobs(problem, genes, key, steps, work_weight, blur, start_temperature, longest_wait):
    gene_of = {problem.operation(one): one for one in genes}
    work = [sum(problem.time(gene_of[one]) for one in strand) for strand in problem.strands]
    order = job_list(problem, work, work_weight, blur, derive(key, -1))
    priorities = [PRIORITIES * order.index(strand) // len(order) for strand in sorted(order)]

    @cache
    def bid_start(genes):
        last = rows_of(problem, genes)[-1]
        return last.end - last.time

    def dispatch(priorities):
        """A bid stands until its machine is taken."""
        chosen, bids = (), {}
        while waiting := problem.free_operations(chosen):
            for operation in waiting:
                gene, priority = gene_of[operation], priorities[problem.strand_of(operation)]
                if gene not in bids:
                    bids[gene] = PRIORITIES * bid_start((*chosen, gene)) + longest_wait * priority
            chosen += (min(sorted(bids), key=bids.get),)
            taken = problem.machine(chosen[-1])
            bids = {gene: bid for gene, bid in bids.items() if problem.machine(gene) != taken}
        return Plan(problem, chosen)

    best, cost = Plan(problem, genes), math.inf
    for step in range(steps):
        own_key = derive(key, step)
        plan = dispatch(moved := move(priorities, own_key))
        if plan.cost - allowance(start_temperature, step, steps, draw(own_key, 3, ONE)) <= cost:
            priorities, cost = moved, plan.cost
            best = plan if plan.cost < best.cost else best
    return best


def move(priorities, key):
    job, moved = draw(key, 0, len(priorities)), list(priorities)
    if draw(key, 1, ONE) >= 77:
        moved[job] = min(max(moved[job] + draw(key, 2, 513) - 256, 0), PRIORITIES - 1)
        return moved
    rivals = [one for count in range(3) if (one := draw(key, 4 + count, len(moved))) != job]
    nearest = min(rivals, key=lambda one: abs(moved[one] - moved[job]), default=job)
    moved[job], moved[nearest] = moved[nearest], moved[job]
    return moved


class Partial(NamedTuple):
    score: int = 0
    genes: tuple = ()
    now: int = 0


def beam_search(
    problem, genes, key, steps, work_weight, blur, width, window, overtaking, spare_jobs, without=""
):
    beam = Beam(problem, width, spare_jobs, without)
    best, best_pass, rule = Plan(problem, genes), None, (window, overtaking, work_weight)
    per_pass = len(genes) * width
    for step in range(0, steps - per_pass + 1, per_pass):
        own_key = derive(key, step)
        own_rule = varied(rule, own_key) if step else rule
        order = job_list(problem, beam.work, own_rule[2], blur, own_key)
        plan = Plan(problem, beam.one_pass(order, *own_rule[:2]))
        if best_pass is None or plan.cost < best_pass.cost:
            best_pass, rule = plan, own_rule
        best = plan if plan.cost < best.cost else best
    return best


def varied(rule, key):
    def vary(number, counter, most):
        change = draw(key, counter, 141) - 70
        return min((number * (ONE + change) + (ONE - change) // 2) // (ONE - change), most)

    return tuple(map(vary, rule, (-1, -2, -3), (256, 2**31 - 1, 2**16)))


class Beam:
    def __init__(self, problem, width, spare_jobs, without):
        self.problem, self.width, self.spare_jobs, self.without = (
            problem,
            width,
            spare_jobs,
            without,
        )
        self.cheap_setup = min(cheap_setup(problem.shop), 2**30 - 1)
        self.usual, self.credit = cache(self.usual), cache(self.credit)
        self.work = [sum(map(self.usual, strand)) for strand in problem.strands]

    def usual(self, operation):
        genes = self.problem.genes_of(operation)
        return self.cheap_setup + min(self.problem.time(one) - self.credit(one) for one in genes)

    def credit(self, gene):
        problem = self.problem
        operation, machine = problem.operation(gene), problem.machine(gene)
        after = problem.next_in_strand(operation)
        if problem.setups is None or self.without == "credit":
            return 0
        stays = (one for one in problem.tried(after) if problem.machine(one) == machine)
        setup = problem.setup(machine, operation, after)
        saved = (self.usual(after) - setup - problem.time(one) + self.credit(one) for one in stays)
        return max([0, *saved])

    def one_pass(self, order, window, overtaking):
        beam, rows = [Partial()], self.problem.shop.operation_count
        for row in range(rows):
            jobs_left = self.problem.shop.job_count * (rows - row) // rows
            charge = overtaking // (jobs_left + self.spare_jobs)
            children = [one for old in beam for one in self.children(old, order, window, charge)]
            distinct = {}
            for child in sorted(children, key=lambda one: one.score):
                done = frozenset(map(self.problem.operation, child.genes))
                distinct.setdefault(child if self.without == "merging" else done, child)
            beam = list(distinct.values())[: self.width]
        return beam[0].genes

    def children(self, partial, order, window, charge):
        problem, shop = self.problem, self.problem.shop
        ends = shop.ready_times | {row.machine: row.end for row in rows_of(problem, partial.genes)}
        free = {machine: max(ends.get(machine, 0), partial.now) for machine in shop.machines}
        credits = {problem.machine(gene): self.credit(gene) for gene in partial.genes}
        children, most_idling = [], math.inf
        for place, operation in enumerate(problem.next_operations(partial.genes, order)[:window]):
            for gene in problem.tried(operation) * problem.is_free(operation, partial.genes):
                genes, machine = (*partial.genes, gene), problem.machine(gene)
                idling = sum(max(free[machine] - other, 0) for other in free.values())
                if idling > most_idling:
                    continue
                row = rows_of(problem, genes)[-1]
                taken = idling + row.setup_start - free[machine] + row.setup + row.time
                waste = taken - self.usual(operation) - self.credit(gene) + credits.get(machine, 0)
                score = partial.score + ONE * waste + charge * place
                children.append(Partial(score, genes, free[machine]))
                lowest = min(child.score for child in children)
                most_idling = max((lowest - partial.score) // ONE + self.cheap_setup, 0)
        return sorted(children, key=lambda one: one.score)[:CHILDREN]
