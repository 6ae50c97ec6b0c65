"""A plain first schedule. Among setups and ties, CP-SAT can search for long without finding one."""

import numpy as np

from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.instance import Instance


def first_guess(shop: Instance) -> Chromosome:
    """Operations go by their earliest starts, each to its least loaded machine and worker."""
    times, precedence = shop.options["time"], shop.precedence
    heads = precedence.heads(shop.least_option(times) + shop.waits, shop.strand_releases)
    machines, workers = shop.options["machine"], shop.option_workers
    loads = shop.machine_ready.copy()
    tasks = np.zeros(len(shop.workers) + 1, np.int64)  # the last is nobody's
    genes = []
    for operation in precedence.order[heads[precedence.order].argsort(kind="stable")]:
        own = np.arange(*shop.first_option[operation : operation + 2])
        gene = own[np.lexsort((tasks[workers[own]], loads[machines[own]] + times[own]))[0]]
        loads[machines[gene]] += times[gene]
        tasks[workers[gene]] += 1
        genes.append(gene)
    return np.array(genes, np.int32)
