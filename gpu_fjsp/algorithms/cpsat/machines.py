"""The sequence on each machine, and the setups that follow from it."""

from itertools import combinations, permutations
from typing import Any, NamedTuple

from gpu_fjsp.algorithms.cpsat.variables import Post, Variables
from gpu_fjsp.model.extensions.workers import NO_WORKER
from gpu_fjsp.model.precedence import Precedence
from gpu_fjsp.model.setup_ranges import obeys_triangle_inequality

_START_ROW = -1


class Setup(NamedTuple):
    ticks: int
    is_made: Any


class Machines:
    def __init__(self, variables: Variables, *, needs_order: bool) -> None:
        """With `needs_order`, every machine gets a circuit."""
        self._of, self._model, self._shop = variables, variables.model, variables.shop
        shop = self._shop
        self.setup_terms: list[list[Any]] = [[past] for past in shop.past.setups.tolist()]
        """The terms of each machine's setup time."""
        self.setups: list[list[Setup]] = [[] for _ in variables.starts]
        """Those that each operation may have on machines with a circuit. At most one is made."""
        self._earlier_strands = _earlier_strands(shop.precedence) if shop.has_setups else []
        self._attended = set(shop.options["machine"][shop.option_workers != NO_WORKER].tolist())
        posts: list[list[Post]] = [[] for _ in shop.machines]
        for post in (post for own in variables.posts for post in own):
            posts[post.machine].append(post)
        for machine, own in enumerate(posts):
            self._add_machine(machine, own, needs_order)

    def _add_machine(self, machine: int, posts: list[Post], needs_order: bool) -> None:
        shop = self._shop
        self._model.add_no_overlap([self._processing(post) for post in self._of.in_time(posts)])
        if not (posts and shop.setup_tables[shop.machine_table[machine]].any()) and not needs_order:
            return
        if (
            needs_order
            or machine in self._attended
            or shop.setup_mode == "attached"
            or not obeys_triangle_inequality(shop, machine)
        ):
            self._add_circuit(machine, posts)
        else:
            self._separate_pairs(posts)

    def _processing(self, post: Post) -> Any:
        of, model = self._of, self._model
        start, end = of.starts[post.operation], of.ends[post.operation]
        ready = int(self._shop.machine_ready[post.machine])
        model.add(start >= ready).only_enforce_if(post.is_chosen)
        time = of.time_of(post.genes)
        if isinstance(time, int):
            return model.new_optional_fixed_size_interval_var(start, time, post.is_chosen, "")
        return model.new_optional_interval_var(start, time, end, post.is_chosen, "")

    def _add_circuit(self, machine: int, posts: list[Post]) -> None:
        """An arc for each post that may follow another at once. Node 0 is the start row."""
        model = self._model
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, post in enumerate(posts, 1):
            arcs += [(node, node, ~post.is_chosen), (node, 0, model.new_bool_var(""))]
            model.add_implication(post.is_chosen, ~arcs[0][2])
        for tail, head in self._of.in_time(permutations(range(len(posts) + 1), 2)):
            before, after = posts[tail - 1] if tail else None, posts[head - 1]
            if head and (before is None or self._may_follow(before, after)):
                arcs.append((tail, head, follows := model.new_bool_var("")))
                setup = self._add_setup(before, after, [follows])
                self.setup_terms[machine].append(setup * follows)
                self.setups[after.operation].append(Setup(setup, follows))
        model.add_circuit(arcs)

    def _separate_pairs(self, posts: list[Post]) -> None:
        """Under the triangle inequality a setup holds between any two, not only neighbours."""
        for post in posts:
            self._add_setup(None, post, [post.is_chosen])
        for one, other in self._of.in_time(combinations(posts, 2)):
            if not self._may_follow(one, other):
                one, other = other, one
            both = [one.is_chosen, other.is_chosen]
            if self._may_follow(other, one):
                both.append(in_order := self._model.new_bool_var(""))
                self._add_setup(other, one, [*both[:2], ~in_order])
            self._add_setup(one, other, both)

    def _may_follow(self, before: Post, after: Post) -> bool:
        """It may, unless a path of precedences leads the other way."""
        strands = self._shop.operation_strand
        own, other = int(strands[before.operation]), int(strands[after.operation])
        if own == other:
            return before.operation < after.operation
        return not self._earlier_strands[own] >> other & 1

    def _add_setup(self, before: Post | None, after: Post, conditions: list[Any]) -> int:
        of, shop, operation = self._of, self._shop, after.operation
        previous, ready = _START_ROW, int(shop.machine_ready[after.machine])
        if before is not None:
            earlier = before.operation
            previous, ready = shop.operation_class[earlier], of.ends[earlier]
            if of.ranks:
                self._model.add(of.ranks[operation] > of.ranks[earlier]).only_enforce_if(conditions)
        table = shop.setup_tables[shop.machine_table[after.machine]]
        setup = min(int(table[previous, shop.operation_class[operation]]), shop.horizon + 1)
        waits_for = [ready, of.arrivals[operation]] if shop.setup_mode == "attached" else [ready]
        for moment in waits_for:
            self._model.add(of.starts[operation] >= moment + setup).only_enforce_if(conditions)
        return setup


def _earlier_strands(precedence: Precedence) -> list[int]:
    """For each strand, a bit for each that it waits for, directly or not."""
    masks = [0] * precedence.strand_count
    for later in precedence.strand_order.tolist():
        for before in precedence.predecessors[precedence.first_in_strand[later]]:
            earlier = int(precedence.strand[before])
            masks[later] |= masks[earlier] | 1 << earlier
    return masks
