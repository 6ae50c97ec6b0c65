"""The environment for learned dispatching policies."""

import os
from collections.abc import Iterable
from functools import partial
from importlib.util import find_spec
from numbers import Integral
from typing import Any

from gpu_fjsp.datasets.names import InstanceLike, read_all
from gpu_fjsp.devices.placement import ANY_WIDTH, Request
from gpu_fjsp.episodes.state import State
from gpu_fjsp.episodes.stepping import SEMI_ACTIVE, Episodes
from gpu_fjsp.episodes.tables import ShopTables
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.model.goal import Goal, WeightedSum, known_measures
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import mask_of
from gpu_fjsp.model.objective import Objective, require_measures
from gpu_fjsp.runs.counting import count_evaluations

_MOST_COPIES = 2**24


class Environment:
    """Many episodes side by side. Use it from one thread at a time.

    A step appends one operation to each copy, as decoding does. So an episode is a chromosome,
    with the same costs. Inside a user's algorithm, each counts as one of that run's evaluations.

    Args:
        instances: One or several: an `Instance`, a file, a set or a pattern. Their list is kept as
            `instances`. Smaller shops are padded to the largest.
        copies: How many episodes in all, which take the instances in turn. By default one of each.
        device: "cpu", a GPU's index, or "auto" for GPU 0 if it can be used.
        threads: CPU threads; by default every core.
        mask: "semi-active" allows each option of every operation that can come next. "non-delay"
            allows those of them that begin first, with their setups.
        alpha: What the reward is of, as in `solve`; by default the makespan.
        objective: Likewise.
        measures: The names of further ones for `StateCosts.measures`.
    """

    def __init__(
        self,
        instances: InstanceLike | Iterable[InstanceLike],
        copies: int | None = None,
        device: str | int = "cpu",
        threads: int | None = None,
        *,
        mask: str = SEMI_ACTIVE,
        alpha: float | str | None = None,
        objective: WeightedSum | None = None,
        measures: Iterable[str] = (),
    ) -> None:
        self.instances = shops = _shops_in(instances)
        self.copies = _valid_copies(len(shops) if copies is None else copies, len(shops))
        goal, names = Goal.of(alpha, objective), known_measures(measures)
        objectives = [Objective.of(shop, goal) for shop in shops]
        for shop in shops:
            for name in names:
                require_measures(shop, [name], asked_by=name)
        placement = Request(device, None, threads).open_one(ANY_WIDTH)
        self.device = placement.open().name
        self._new_episodes = partial(
            Episodes,
            shops,
            objectives,
            self.copies,
            mask,
            placement,
            mask_of(names),
            count_evaluations,
        )
        self._episodes = self._new_episodes()

    def reset(self) -> State:
        """Begin every episode anew. Returns the first state."""
        return self._episodes.reset()

    def step(self, actions: Any) -> State:
        """Append an operation to each copy that is not done. Returns the next state.

        An action that the mask does not allow is refused by copy and cause, and then no copy moves.

        Args:
            actions: An option's index for each copy. A copy that is done ignores its own. It is an
                integer array on the host, or one on this GPU that offers DLPack or the CUDA array
                interface.
        """
        return self._episodes.step(actions)

    def population(self) -> Any:
        """The chromosomes as [copy, row], once all copies are done. Shorter ones end in -1."""
        return self._episodes.population()

    @property
    def tables(self) -> ShopTables:
        """The `ShopTables`. They are made when they are first read."""
        return self._episodes.copies.tables

    def as_gymnasium(self) -> Any:
        """Such an environment as a `gymnasium.vector.VectorEnv`, with episodes of its own.

        An observation is a dict of the state's arrays. A copy that is done begins anew at the next
        step. It needs gymnasium 1.1 or later.
        """
        if not find_spec("gymnasium"):
            raise InputError("gymnasium is not installed; run pip install gymnasium")
        from gpu_fjsp.episodes.vector_env import ShopVectorEnv

        return ShopVectorEnv(self._new_episodes())


def _shops_in(instances: Any) -> tuple[Instance, ...]:
    """One that is named twice is there twice, so that copies keep to the given order."""
    is_one = isinstance(instances, str) or not isinstance(instances, Iterable)
    listed = [instances] if is_one else list(instances)
    for stranger in (one for one in listed if not isinstance(one, Instance | str | os.PathLike)):
        raise InputError(f"an instance is an Instance, a name or a path, not {excerpt(stranger)}")
    if not listed:
        raise InputError("name at least one instance")
    return tuple(shop for one in listed for shop in read_all([one], ReadOptions()))


def _valid_copies(copies: Any, shops: int) -> int:
    is_whole = isinstance(copies, Integral) and not isinstance(copies, bool)
    if not is_whole or not shops <= copies <= _MOST_COPIES:
        raise InputError(
            f"copies must be a whole number from {shops:,}, one for each instance, to "
            f"{_MOST_COPIES:,}, not {excerpt(copies)}"
        )
    return int(copies)
