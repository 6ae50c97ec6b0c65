"""A kernel's basic blocks, in the order in which a warp's threads come together again."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


@dataclass
class BasicBlock:
    code: list[str] = field(default_factory=list)
    instructions: int = 0
    successors: list[str] = field(default_factory=list)


def in_flow_order(blocks, labels):
    """The labels, such that each follows all that lead to it, but for the way back in a loop.

    A loop's blocks stay together, behind its head. Ties keep the order of the PTX.
    """
    place = {label: index for index, label in enumerate(labels)}
    edges = [(place[a], place[b]) for a in labels for b in blocks[a].successors if b in place]
    if not edges:
        return labels
    graph = coo_array((np.ones(len(edges)), tuple(np.array(edges).T)), shape=(len(labels),) * 2)
    _, component = connected_components(graph, connection="strong")
    waits_for = {one: set() for one in component}
    for origin, target in edges:
        if component[origin] != component[target]:
            waits_for[component[target]].add(component[origin])

    ordered, done = [], set()
    while waits_for:
        ready = next(one for one in waits_for if waits_for[one] <= done)
        del waits_for[ready]
        done.add(ready)
        members = [labels[index] for index in np.flatnonzero(component == ready)]
        entered = {to for at in blocks.keys() - set(members) for to in blocks[at].successors}
        head = next((label for label in members if label in entered), members[0])
        ordered += [head, *in_flow_order(blocks, [one for one in members if one != head])]
    return ordered
