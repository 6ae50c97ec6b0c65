"""The CPU's shells around operators and searches. Each is loop(context, first, stop, scratch)."""

from collections.abc import Callable
from functools import cache
from typing import Any

from gpu_fjsp.routines.compilation import Compiled
from gpu_fjsp.routines.kinds import Kind
from gpu_fjsp.routines.memory import cells_of, from_cell
from gpu_fjsp.routines.operators.operator import OperatorRoutine
from gpu_fjsp.routines.records import Array
from gpu_fjsp.routines.search.state import Searching
from gpu_fjsp.routines.shop import shop_at


@cache
def operator_loop(do_task: OperatorRoutine) -> Compiled:
    def loop(context: Any, first: int, stop: int, scratch: Array) -> None:
        for index in range(first, stop):
            do_task(context, index, scratch)

    return Compiled(loop, f"_{do_task.__name__}")


@cache
def search_loop(advance: Callable[..., None], kind: Kind) -> Compiled:
    has_setups, has_extras = kind.has_setups, kind.has_extras
    time_type, index_type = kind.time_type, kind.index_type

    def loop(searching: Searching, first: int, stop: int, scratch: Array) -> None:
        for search in searching.searches[first:stop]:
            if not search.is_loaded or search.step < search.steps:
                shop = shop_at(
                    searching.tables, search.shop, has_setups, has_extras, search.measure_count
                )
                memory = from_cell(cells_of(searching.words), search.first_word)
                advance(searching, search, shop, memory, time_type, index_type)

    return Compiled(loop, f"_{advance.__name__}_{kind}")
