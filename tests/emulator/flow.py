"""A kernel's basic blocks, in the order in which a warp's threads come together again."""

import heapq
from dataclasses import dataclass, field
from graphlib import TopologicalSorter


@dataclass(eq=False)
class BasicBlock:
    code: list[str] = field(default_factory=list)
    instructions: list[tuple] = field(default_factory=list)  # the source frames of each
    successors: list[str] = field(default_factory=list)


def in_flow_order(blocks):
    """The labels, such that each follows all that lead to it, but for the way back in a loop.

    A loop's blocks stay together, behind its head. Ties keep the order of the PTX.
    """
    successors = {label: block.successors for label, block in blocks.items()}
    predecessors = {label: set() for label in blocks}
    for label, targets in successors.items():
        for target in targets:
            predecessors[target].add(label)

    def ordered(labels):
        for members in components_in_order(labels, successors, predecessors):
            inside = set(members)
            head = next((one for one in members if predecessors[one] - inside), members[0])
            yield head
            if rest := [one for one in members if one != head]:
                yield from ordered(rest)

    return list(ordered(list(blocks)))


def components_in_order(labels, successors, predecessors):
    """Each loop among these blocks, and each block that is in none, as a list of labels."""
    component = strong_components(labels, successors, predecessors)
    members, sorter = {}, TopologicalSorter()
    for label in labels:
        own = component[label]
        members.setdefault(own, []).append(label)
        sorter.add(own, *({component.get(one, own) for one in predecessors[label]} - {own}))
    place = {one: index for index, one in enumerate(members)}
    ready = []
    sorter.prepare()
    while sorter.is_active():
        for one in sorter.get_ready():
            heapq.heappush(ready, (place[one], one))
        _, earliest = heapq.heappop(ready)
        sorter.done(earliest)
        yield members[earliest]


def strong_components(labels, successors, predecessors):
    """For each label, the one that stands for its component (Kosaraju's algorithm)."""
    unseen = set(labels)
    finished = [one for label in labels for one in depth_first(label, successors, unseen)]
    unseen = set(labels)
    return {
        one: root for root in reversed(finished) for one in depth_first(root, predecessors, unseen)
    }


def depth_first(root, neighbours, unseen):
    """Takes all that it can reach out of `unseen`, and yields each as the search leaves it."""
    path = [(root, iter(neighbours[root]))] if root in unseen else []
    unseen.discard(root)
    while path:
        if following := next((one for one in path[-1][1] if one in unseen), None):
            unseen.remove(following)
            path.append((following, iter(neighbours[following])))
        else:
            yield path.pop()[0]
