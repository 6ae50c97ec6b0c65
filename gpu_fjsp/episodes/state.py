"""What a policy sees after a step."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gpu_fjsp.episodes.copies import Copies
from gpu_fjsp.episodes.records import Observation
from gpu_fjsp.episodes.tables import ShopTables

_START, _END, _SETUP = range(3)


@dataclass(frozen=True)
class StateCosts:
    """What each copy's schedule costs so far. Once it is done, that is what its chromosome costs.

    Until then, a job counts as complete at its `job_ready`.

    Attributes:
        makespan: [copy].
        total_tardiness: [copy].
        objective: [copy]: floats, as a `Result` has it.
        measures: By name: those two, the objective's, and any that the environment was asked for.
    """

    makespan: Any
    total_tardiness: Any
    objective: Any
    measures: dict[str, Any]


def _time(ticks_of: Callable[[Observation], Any]) -> "cached_property[Any]":
    return cached_property(lambda state: state._copies.time(ticks_of(state._seen)))


class State:
    """Every copy after some steps. Its arrays are its own: no later step changes or reads them.

    They are NumPy's on the CPU, and CuPy's on a GPU. Times are in the instance's unit: integers, or
    floats if any instance has fractional times. Where a shop is padded, they hold 0.

    Attributes:
        mask: [copy, option]: whether it may be the next action.
        start: [copy, option]: when it would start processing if it came next; 0 if it cannot.
        end: [copy, option]: likewise, when it would end.
        setup: [copy, option]: likewise, the length of its setup.
        job_ready: [copy, job]: its latest end so far, with any wait; at first its release.
        work_left: [copy, job]: the sum of the shortest times of its operations that are not placed.
        operations_left: [copy, job]: how many those are.
        machine_ready: [copy, machine]: the end of its last operation; at first its ready time.
        machine_load: [copy, machine]: its processing time so far.
        worker_ready: [copy, worker]: when the last operation lets go.
        assigned: [copy, operation]: its option; -1 until it is placed, and where it is padding.
        operation_end: [copy, operation]: its end; 0 until it is placed.
        done: [copy]: whether all its operations are placed.
        reward: [copy]: floats, by how much the last step lowered the objective. The first step
            also bears what it was at the start, so an episode's rewards sum to minus its objective.
        costs: The `StateCosts`.
        tables: The environment's `ShopTables`, which all its states share.
    """

    def __init__(self, seen: Observation, copies: Copies) -> None:
        self._seen = seen
        self._copies = copies
        self.mask = seen.mask
        self.operations_left = seen.operations_left
        self.assigned = seen.assigned
        self.done = seen.done

    # Ticks are converted when they are first read, so that a step is one launch.
    start = _time(lambda seen: seen.option_times[_START])
    end = _time(lambda seen: seen.option_times[_END])
    setup = _time(lambda seen: seen.option_times[_SETUP])
    job_ready = _time(lambda seen: seen.job_ready)
    work_left = _time(lambda seen: seen.work_left)
    machine_ready = _time(lambda seen: seen.machine_ready)
    machine_load = _time(lambda seen: seen.machine_load)
    worker_ready = _time(lambda seen: seen.worker_ready)
    operation_end = _time(lambda seen: seen.operation_end)

    @cached_property
    def reward(self) -> Any:
        return self._copies.value(self._seen.reward)

    @cached_property
    def costs(self) -> StateCosts:
        measures = self._copies.measured(self._seen.measures)
        objective = self._copies.value(self._seen.cost)
        return StateCosts(measures["makespan"], measures["total_tardiness"], objective, measures)

    @property
    def tables(self) -> ShopTables:
        return self._copies.tables
