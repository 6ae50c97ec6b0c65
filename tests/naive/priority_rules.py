"""The priority rules as docs/research/algorithms.md words them. Every choice decodes anew."""

import math
from fractions import Fraction
from functools import cache
from statistics import fmean

from tests import reference
from tests.episodes import next_rows


class Dispatcher:
    def __init__(self, shop, rule, machine_rule="earliest-end", k1=2, k2=1):
        self.shop, self.machine_rule, self.k1, self.k2 = shop, machine_rule, k1, k2
        self.priority = getattr(self, rule)
        self.table = reference.options(shop)
        self.operations = list(dict.fromkeys(one[:2] for one in self.table))
        self.longest_path, self.latest_end = cache(self.longest_path), cache(self.latest_end)

    def priorities(self, genes):
        """By gene, for the options that compete after these rows. The least goes first."""
        self.rows = {row[:2]: row for row in reference.decode(self.shop, genes)}
        rows, routed = next_rows(self.shop, genes), {}
        for gene in sorted(rows, key=lambda gene: (self.route(gene, rows[gene]), rows[gene].end)):
            routed.setdefault(rows[gene][:2], gene)
        now = min(rows[gene].setup_start for gene in routed.values())
        self.competing = {
            gene: rows[gene] for gene in sorted(routed.values()) if rows[gene].setup_start == now
        }
        return {gene: self.priority(gene, row) for gene, row in self.competing.items()}

    def route(self, gene, row):
        load = sum(one.time for one in self.rows.values() if one.machine == row.machine)
        return {
            "earliest-end": row.end,
            "earliest-start": row.setup_start,
            "shortest-time": self.time(gene),
            "least-load": load,
        }[self.machine_rule]

    def fifo(self, gene, row):
        before = (self.rows[one] for one in reference.predecessors(self.shop, *row[:2]))
        left = (reference.left_at(self.shop, one) for one in before)
        return max([self.shop.jobs[row.job].release, *left])

    def mwkr(self, gene, row):
        return -self.longest_path(row[:2], self.mean_time)

    def mopnr(self, gene, row):
        return -self.longest_path(row[:2], lambda operation: 1)

    def edd(self, gene, row):
        return self.due(row.job)

    def atcs(self, gene, row):
        """Whether it goes last, and minus the logarithm of its index."""
        weight, due = self.shop.jobs[row.job].weight, self.latest_end(row[:2])
        is_last = weight == 0 or due == math.inf
        weight, due = (1, 0) if is_last else (weight, due)
        mean_time = fmean(max(self.time(one), 1) for one in self.competing)
        mean_setup = fmean(one.setup for one in self.competing.values())
        slack = max(due - self.time(gene) - row.setup_start, 0)
        of_setup = row.setup / (self.k2 * mean_setup) if mean_setup else 0
        ratio = weight / max(self.time(gene), 1)
        return is_last, slack / (self.k1 * mean_time) + of_setup - math.log(ratio)

    def due(self, job):
        return math.inf if self.shop.jobs[job].due is None else self.shop.jobs[job].due

    def time(self, gene):
        job, step, machine, worker = (*self.table[gene], None)[:4]
        return reference.staff(self.shop, self.shop.jobs[job].operations[step], machine)[worker]

    def times(self, operation):
        return [self.time(gene) for gene, one in enumerate(self.table) if one[:2] == operation]

    def mean_time(self, operation):
        return Fraction(sum(self.times(operation)), len(self.times(operation)))

    def successors(self, operation):
        return [
            one for one in self.operations if operation in reference.predecessors(self.shop, *one)
        ]

    def longest_path(self, operation, length):
        onward = (self.longest_path(one, length) for one in self.successors(operation))
        return length(operation) + max(onward, default=0)

    def latest_end(self, operation):
        job, step = operation
        starts = (self.latest_end(one) - min(self.times(one)) for one in self.successors(operation))
        return min([self.due(job), *starts]) - self.shop.jobs[job].operations[step].wait
