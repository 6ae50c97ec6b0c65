"""The variables that all parts of the model share. All times are in ticks."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

from ortools.sat.python import cp_model

from gpu_fjsp.model.instance import Instance

Item = TypeVar("Item")

_ITEMS_PER_QUESTION = 100


class OutOfTime(Exception):
    """The run had to stop while its model was being built."""


class Post(NamedTuple):
    """An operation on a machine, whoever its worker is."""

    operation: int
    machine: int
    genes: list[int]
    is_chosen: Any


class Variables:
    """A large model takes seconds to build, so it keeps asking whether the run `goes_on`."""

    def __init__(self, shop: Instance, goes_on: Callable[[], bool]) -> None:
        self.shop, self._goes_on = shop, goes_on
        self.model = model = cp_model.CpModel()
        self.operation, self.machine, self.time = (
            shop.options[field].tolist() for field in ("operation", "machine", "time")
        )
        self.starts = self._moments()
        self.ends = self._moments()
        self.is_chosen = [model.new_bool_var("") for _ in self.in_time(self.time)]
        self.ranks: list[Any] = []
        """They order operations that start together, where zero times and setups make it matter."""
        if not all(self.time) and shop.has_setups:
            self.ranks = [model.new_int_var(0, shop.operation_count, "") for _ in self.starts]
        self.arrivals = self._moments()
        self.posts = [self._posts_of(operation) for operation in self.operations()]
        """By operation."""

    def in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        for number, item in enumerate(items):
            if number % _ITEMS_PER_QUESTION == 0 and not self._goes_on():
                raise OutOfTime
            yield item

    def operations(self) -> Iterator[int]:
        return self.in_time(range(self.shop.operation_count))

    def genes_of(self, operation: int) -> range:
        return range(*self.shop.first_option[operation : operation + 2].tolist())

    def moment(self) -> Any:
        return self.model.new_int_var(0, self.shop.horizon, "")

    def one_of(self, values: Iterable[int]) -> Any:
        """A variable that takes one of these values; or the value, if there is no other."""
        first, *others = distinct = sorted(set(values))
        if not others:
            return first
        return self.model.new_int_var_from_domain(cp_model.Domain.from_values(distinct), "")

    def time_of(self, genes: list[int]) -> Any:
        """That of the chosen one of these options; the shortest, if none is."""
        times = [self.time[gene] for gene in genes]
        time, least = self.one_of(times), min(times)
        if not isinstance(time, int):
            extras = ((self.time[gene] - least) * self.is_chosen[gene] for gene in genes)
            self.model.add(time == least + sum(extras))
        return time

    def chooses_any(self, genes: list[int]) -> Any:
        """The literal that one of these options, all of one operation, is chosen."""
        if len(genes) == 1:
            return self.is_chosen[genes[0]]
        literal = self.model.new_bool_var("")
        self.model.add_exactly_one([~literal, *(self.is_chosen[gene] for gene in genes)])
        return literal

    def _moments(self) -> list[Any]:
        return [self.moment() for _ in self.operations()]

    def _posts_of(self, operation: int) -> list[Post]:
        posts = []
        for machine, own in self.in_time(
            groupby(self.genes_of(operation), self.machine.__getitem__)
        ):
            genes = list(own)
            posts.append(Post(operation, machine, genes, self.chooses_any(genes)))
        return posts
