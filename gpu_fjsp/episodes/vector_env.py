"""Episodes behind Gymnasium's vector interface. Only this file imports that package."""

from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from gpu_fjsp.episodes.state import State
from gpu_fjsp.episodes.stepping import Episodes
from gpu_fjsp.episodes.tables import ShopTables
from gpu_fjsp.model.limits import MAX_TICKS
from gpu_fjsp.routines.records import NO_GENE

_NUMBERS = (
    *("start", "end", "setup", "job_ready", "work_left", "operations_left"),
    *("machine_ready", "machine_load", "worker_ready", "assigned", "operation_end"),
)


class ShopVectorEnv(VectorEnv):
    """`state` is the `State` behind the last observation."""

    def __init__(self, episodes: Episodes) -> None:
        self._episodes = episodes
        self.state = episodes.reset()
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self.num_envs, options = self.state.mask.shape
        # A shop without workers has no clocks of theirs.
        self._names = [name for name in _NUMBERS if getattr(self.state, name).size]
        numbers = {name: _box(name, getattr(self.state, name)) for name in self._names}
        self.single_observation_space = spaces.Dict(mask=spaces.MultiBinary(options), **numbers)
        self.single_action_space = spaces.Discrete(options)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    @property
    def tables(self) -> ShopTables:
        return self.state.tables

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        super().reset(seed=seed, options=options)
        return self._observed(self._episodes.reset()), {}

    def step(self, actions: Any) -> tuple[dict[str, Any], Any, Any, Any, dict[str, Any]]:
        state = self._episodes.step(actions, restarts=True)
        site = self._episodes.copies.site
        with site.working():
            is_truncated = site.library.zeros(self.num_envs, bool)
        return self._observed(state), state.reward, state.done, is_truncated, {}

    def _observed(self, state: State) -> dict[str, Any]:
        self.state = state
        numbers = {name: getattr(state, name) for name in self._names}
        return {"mask": state.mask.view(np.int8), **numbers}


def _box(name: str, array: Any) -> spaces.Box:
    lowest = NO_GENE if name == "assigned" else 0
    return spaces.Box(lowest, MAX_TICKS, array.shape[1:], array.dtype)
