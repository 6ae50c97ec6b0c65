"""Each measure as an expression in the model's variables."""

from functools import cached_property
from typing import Any

import numpy as np

from gpu_fjsp.algorithms.cpsat.jobs import left_at
from gpu_fjsp.algorithms.cpsat.machines import Machines
from gpu_fjsp.algorithms.cpsat.variables import Variables
from gpu_fjsp.algorithms.cpsat.workers import Workers
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.jobs import NEVER_DUE
from gpu_fjsp.model.measures import MEASURES, PLACES
from gpu_fjsp.model.objective import most_measures


class Measures:
    def __init__(self, variables: Variables, machines: Machines, workers: Workers | None) -> None:
        self._of, self._model, self._shop = variables, variables.model, variables.shop
        self._setups, self._workers = machines.setup_terms, workers

    def with_past(self, name: str) -> Any:
        shop, measure, terms = self._shop, MEASURES[name], self._terms_of(name)
        past = 0 if measure.is_of_machines else int(shop.past.measures[PLACES[name]])
        if not measure.is_largest:
            return sum(terms) + past
        largest = self._model.new_int_var(past, most_measures(shop, shop.horizon)[name], "")
        self._model.add_max_equality(largest, [*terms, past])
        return largest

    def _terms_of(self, measure: str) -> list[Any]:
        """Their sum or their largest is the measure."""
        shop = self._shop
        match measure:
            case "makespan":
                return self._completions
            case "total_tardiness" | "weighted_tardiness" | "max_tardiness" | "late_jobs":
                dated = np.flatnonzero(shop.due != NEVER_DUE).tolist()
                return [self._lateness(measure, job, self._completions[job]) for job in dated]
            case "total_flow_time":
                return [*self._completions, -int(shop.release.sum())]
            case "total_setup_time":
                return list(map(sum, self._setups))
            case "total_workload" | "max_workload":
                return self._loads()
            case "max_worker_load" if self._workers:
                return self._workers.loads()
            case "moved_operations":
                homes = shop.past.homes[self._of.operation]
                is_away = (homes != NOWHERE) & (homes != self._of.machine)
                return [self._of.is_chosen[gene] for gene in np.flatnonzero(is_away)]
            case "energy":
                makespan, setups = self.with_past("makespan"), map(sum, self._setups)
                machines = zip(shop.power_table.tolist(), self._loads(), setups, strict=True)
                return [
                    work * load + setup * set_up + idle * (makespan - load - set_up)
                    for (work, setup, idle), load, set_up in machines
                ]
        raise InputError(f"cpsat cannot model {measure}")

    def _loads(self) -> list[Any]:
        loads = self._shop.past.loads.tolist()
        for machine, time, is_chosen in zip(
            self._of.machine, self._of.time, self._of.is_chosen, strict=True
        ):
            loads[machine] += time * is_chosen
        return loads

    def _lateness(self, measure: str, job: int, completion: Any) -> Any:
        due = int(self._shop.due[job])
        if measure == "late_jobs":
            self._model.add(completion <= due).only_enforce_if(
                ~(is_late := self._model.new_bool_var(""))
            )
            return is_late
        tardiness = self._model.new_int_var(0, self._shop.horizon + self._shop.overdue, "")
        self._model.add_max_equality(tardiness, [completion - due, 0])
        return tardiness * (int(self._shop.weights[job]) if measure == "weighted_tardiness" else 1)

    @cached_property
    def _completions(self) -> list[Any]:
        """By job."""
        shop = self._shop
        jobs, before, after = shop.operation_job, shop.precedence.before, shop.precedence.after
        ends: list[list[Any]] = [[past] if past else [] for past in shop.past.completions.tolist()]
        for last in np.setdiff1d(np.arange(len(jobs)), before[jobs[before] == jobs[after]]):
            ends[jobs[last]].append(left_at(self._of, last))
        return list(map(self._latest, ends))

    def _latest(self, moments: list[Any]) -> Any:
        if len(moments) == 1:
            return moments[0]
        self._model.add_max_equality(latest := self._of.moment(), moments)
        return latest
