"""A shop as a model for CP-SAT. All times are in ticks."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, permutations, product
from typing import Any, TypeVar

import numpy as np
from ortools.sat.python import cp_model

from gpu_fjsp.errors import InputError
from gpu_fjsp.model.chromosome import Chromosome
from gpu_fjsp.model.extensions.transport import NOWHERE
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.jobs import NEVER_DUE
from gpu_fjsp.model.measures import MEASURES, PLACES, Reads, mask_reading
from gpu_fjsp.model.objective import Objective, most_measures
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.model.setup_ranges import obeys_triangle_inequality

Item = TypeVar("Item")

_START_ROW = -1
_ITEMS_PER_QUESTION = 100


class OutOfTime(Exception):
    """The run had to stop while its model was being built."""


class ShopModel:
    """A large one takes seconds to build, so it keeps asking whether the run `goes_on`."""

    def __init__(
        self, instance: Instance, objective: Objective, least_cost: int, goes_on: Callable[[], bool]
    ) -> None:
        self._goes_on = goes_on
        self.model = model = cp_model.CpModel()
        self._shop = instance
        self._operation, self._machine, self._time = (
            instance.options[field].tolist() for field in ("operation", "machine", "time")
        )
        self._starts, self._ends = (
            self._times(instance.operation_count),
            self._times(instance.operation_count),
        )
        self._is_chosen = [model.new_bool_var("") for _ in self._in_time(self._time)]
        self._setups: list[list[Any]] = [[past] for past in instance.past.setups.tolist()]
        """The terms of each machine's setup time."""
        self._ranks = self._starts
        """They rise along every job and machine. With zero times the starts need not."""
        if not all(self._time) and instance.has_setups:
            self._ranks = [model.new_int_var(0, len(self._starts), "") for _ in self._starts]

        self._add_jobs()
        reads_setups = objective.measures & mask_reading(Reads.SETUPS) and instance.has_setups
        needs_order = reads_setups or self._ranks is not self._starts
        for machine in range(instance.machine_count):
            self._add_machine(machine, bool(needs_order))
        cost = sum(weight * self._with_past(name) for name, weight in objective.weighted.items())
        model.add(cost >= least_cost)
        model.minimize(cost)

    def _in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        for number, item in enumerate(items):
            if number % _ITEMS_PER_QUESTION == 0 and not self._goes_on():
                raise OutOfTime
            yield item

    def _times(self, count: int) -> list[Any]:
        return [
            self.model.new_int_var(0, self._shop.horizon, "") for _ in self._in_time(range(count))
        ]

    def _genes_of(self, operation: int) -> range:
        return range(*self._shop.first_option[operation : operation + 2].tolist())

    def _add_jobs(self) -> None:
        model, shop = self.model, self._shop
        self._arrivals = self._times(shop.operation_count)
        for operation in self._in_time(range(shop.operation_count)):
            genes = self._genes_of(operation)
            model.add_exactly_one(self._is_chosen[gene] for gene in genes)
            time = sum(self._time[gene] * self._is_chosen[gene] for gene in genes)
            model.add(self._ends[operation] == self._starts[operation] + time)
            model.add(self._starts[operation] >= self._arrivals[operation])
            self._add_arrival(operation)

    def _add_arrival(self, operation: int) -> None:
        model, shop, arrival = self.model, self._shop, self._arrivals[operation]
        job, before = shop.operation_job[operation], operation - 1
        is_first = not shop.precedence.predecessors[operation]
        free = int(shop.release[job]) if is_first else self._ends[before]
        if not is_first and self._ranks is not self._starts:
            model.add(self._ranks[operation] > self._ranks[before])
        if not shop.has_transport:
            model.add(arrival == free)
            return
        model.add(arrival >= free)
        sources: list[tuple[int, list[Any]]] = [(shop.past.origins[job], [])]
        if not is_first:
            sources = [
                (self._machine[gene], [self._is_chosen[gene]]) for gene in self._genes_of(before)
            ]
        for (source, there), gene in self._in_time(product(sources, self._genes_of(operation))):
            travel = int(shop.transport_table[source, self._machine[gene]])
            model.add(arrival >= free + travel).only_enforce_if([*there, self._is_chosen[gene]])

    def _add_machine(self, machine: int, needs_order: bool) -> None:
        model, shop = self.model, self._shop
        genes = np.flatnonzero(shop.options["machine"] == machine).tolist()
        intervals = []
        for gene in self._in_time(genes):
            start, is_chosen = self._starts[self._operation[gene]], self._is_chosen[gene]
            model.add(start >= int(shop.machine_ready[machine])).only_enforce_if(is_chosen)
            intervals.append(
                model.new_optional_fixed_size_interval_var(start, self._time[gene], is_chosen, "")
            )
        model.add_no_overlap(intervals)
        if not (genes and shop.setup_tables[shop.machine_table[machine]].any()) and not needs_order:
            return
        if (
            needs_order
            or shop.setup_mode == "attached"
            or not obeys_triangle_inequality(shop, machine)
        ):
            self._add_circuit(machine, genes)
        else:
            self._separate_pairs(genes)

    def _add_circuit(self, machine: int, genes: list[int]) -> None:
        """An arc for each option that may follow another at once. Node 0 is the start row."""
        model = self.model
        nodes = dict(enumerate([_START_ROW, *genes]))
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, gene in list(nodes.items())[1:]:
            arcs += [(node, node, ~self._is_chosen[gene]), (node, 0, model.new_bool_var(""))]
            model.add_implication(self._is_chosen[gene], ~arcs[0][2])
        for tail, head in self._in_time(permutations(nodes, 2)):
            if head and self._may_follow(nodes[tail], nodes[head]):
                arcs.append((tail, head, follows := model.new_bool_var("")))
                setup = self._add_setup(nodes[tail], nodes[head], [follows])
                self._setups[machine].append(setup * follows)
        model.add_circuit(arcs)

    def _separate_pairs(self, genes: list[int]) -> None:
        """Under the triangle inequality a setup holds between any two, not only neighbours."""
        for gene in genes:
            self._add_setup(_START_ROW, gene, [self._is_chosen[gene]])
        for one, other in self._in_time(combinations(genes, 2)):
            both = [self._is_chosen[one], self._is_chosen[other]]
            if self._may_follow(other, one):
                both.append(in_order := self.model.new_bool_var(""))
                self._add_setup(other, one, [*both[:2], ~in_order])
            self._add_setup(one, other, both)

    def _may_follow(self, before: int, after: int) -> bool:
        jobs = self._shop.options["job"]
        return before < after or bool(jobs[before] != jobs[after])

    def _add_setup(self, before: int, after: int, conditions: list[Any]) -> int:
        shop, operation, machine = self._shop, self._operation[after], self._machine[after]
        previous, ready = _START_ROW, int(shop.machine_ready[machine])
        if before != _START_ROW:
            earlier = self._operation[before]
            previous, ready = shop.operation_class[earlier], self._ends[earlier]
            if self._ranks is not self._starts:
                self.model.add(self._ranks[operation] > self._ranks[earlier]).only_enforce_if(
                    conditions
                )
        table = shop.setup_tables[shop.machine_table[machine]]
        setup = min(int(table[previous, shop.operation_class[operation]]), shop.horizon + 1)
        waits_for = [ready, self._arrivals[operation]] if shop.setup_mode == "attached" else [ready]
        for moment in waits_for:
            self.model.add(self._starts[operation] >= moment + setup).only_enforce_if(conditions)
        return setup

    def _with_past(self, name: str) -> Any:
        shop, measure, terms = self._shop, MEASURES[name], self._terms_of(name)
        past = 0 if measure.is_of_machines else int(shop.past.measures[PLACES[name]])
        if not measure.is_largest:
            return sum(terms) + past
        largest = self.model.new_int_var(past, most_measures(shop, shop.horizon)[name], "")
        self.model.add_max_equality(largest, [*terms, past])
        return largest

    def _terms_of(self, measure: str) -> list[Any]:
        """Their sum or their largest is the measure."""
        shop = self._shop
        completions = [self._ends[last] for last in shop.first_operation[1:] - 1]
        match measure:
            case "makespan":
                return completions
            case "total_tardiness" | "weighted_tardiness" | "max_tardiness" | "late_jobs":
                dated = np.flatnonzero(shop.due != NEVER_DUE).tolist()
                return [self._lateness(measure, job, completions[job]) for job in dated]
            case "total_flow_time":
                return [*completions, -int(shop.release.sum())]
            case "total_setup_time":
                return list(map(sum, self._setups))
            case "total_workload" | "max_workload":
                return self._loads()
            case "moved_operations":
                homes = shop.past.homes[self._operation]
                is_away = (homes != NOWHERE) & (homes != self._machine)
                return [self._is_chosen[gene] for gene in np.flatnonzero(is_away)]
            case "energy":
                makespan, setups = self._with_past("makespan"), map(sum, self._setups)
                machines = zip(shop.power_table.tolist(), self._loads(), setups, strict=True)
                return [
                    work * load + setup * set_up + idle * (makespan - load - set_up)
                    for (work, setup, idle), load, set_up in machines
                ]
        raise InputError(f"cpsat cannot model {measure}")

    def _loads(self) -> list[Any]:
        loads = self._shop.past.loads.tolist()
        for machine, time, is_chosen in zip(
            self._machine, self._time, self._is_chosen, strict=True
        ):
            loads[machine] += time * is_chosen
        return loads

    def _lateness(self, measure: str, job: int, completion: Any) -> Any:
        due = int(self._shop.due[job])
        if measure == "late_jobs":
            self.model.add(completion <= due).only_enforce_if(
                ~(is_late := self.model.new_bool_var(""))
            )
            return is_late
        tardiness = self.model.new_int_var(0, self._shop.horizon + self._shop.overdue, "")
        self.model.add_max_equality(tardiness, [completion - due, 0])
        return tardiness * (int(self._shop.weights[job]) if measure == "weighted_tardiness" else 1)

    def start_from(self, schedule: Schedule) -> None:
        chosen = set(schedule.chromosome.tolist())
        for gene, is_chosen in enumerate(self._is_chosen):
            self.model.add_hint(is_chosen, gene in chosen)
        for gene, start in zip(schedule.chromosome.tolist(), schedule.starts.tolist(), strict=True):
            self.model.add_hint(self._starts[self._operation[gene]], start)

    def chromosome(self, solution: Any) -> Chromosome:
        genes = [
            gene for gene, is_chosen in enumerate(self._is_chosen) if solution.value(is_chosen)
        ]
        ranks, ends = (list(map(solution.value, times)) for times in (self._ranks, self._ends))
        return np.array(genes, np.int32)[np.lexsort((ends, ranks))]
