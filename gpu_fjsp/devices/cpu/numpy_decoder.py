"""The `numpy` backend's decoder: the semantics stated plainly, across all chromosomes at once."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.devices.device import Decoder
from gpu_fjsp.model.measures import FURTHER_MEASURES, MEASURES, PLACES, names_in
from gpu_fjsp.routines.records import (
    ENDS,
    FOR_SETUP,
    NO_TIMES,
    SETUP_STARTS,
    STARTS,
    THROUGHOUT,
    DecodeOrder,
    Decoding,
    Tables,
)

MOST_AT_ONCE = 4096
_NEVER = np.int64(2**62)

Vector = NDArray[Any]
"""An entry for each chromosome."""
Calendar = tuple[Vector, Vector]
"""Where its breaks begin and stop in the table."""
Times = dict[int, Vector]


class NumpyDecoder(Decoder):
    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def __call__(self, decoding: Decoding) -> None:
        order = decoding.order
        tiles = decoding.tiles[: order.tiles]
        tile_of = np.repeat(np.arange(order.tiles), tiles["count"])
        if order.validate:
            decoding.malformed[: order.tiles] = False
        for index in np.unique(tiles["shop"]):
            shop = NumpyShop(self.tables, index)
            own = np.flatnonzero(tiles["shop"][tile_of] == index)
            for some in np.array_split(own, -(-len(own) // MOST_AT_ONCE)):
                cells = decoding.offsets[some] + np.arange(shop.rows)[:, None]
                genes = decoding.genes[cells]
                if order.validate and not (is_sound := shop.is_well_formed(genes)).all():
                    decoding.malformed[tile_of[some[~is_sound]]] = True
                    continue
                measures, times = shop.decode(genes, order)
                decoding.measures[some + order.chromosomes * np.arange(len(measures))[:, None]] = (
                    measures
                )
                if order.times != NO_TIMES:
                    decoding.times[cells] = times


class NumpyShop:
    """One shop's tables. Its methods take genes as [row, chromosome]."""

    def __init__(self, tables: Tables, index: int) -> None:
        shop = tables.shops[index]

        def own(array: NDArray[Any], kind: str) -> NDArray[Any]:
            return array[shop[f"first_{kind}"] :][: shop[f"{kind}_count"]]

        self.jobs = own(tables.jobs, "job")
        self.machines = own(tables.machines, "machine")
        self.options = own(tables.options, "option")
        self.option_operations = own(tables.option_operations, "option")
        self.setups = own(tables.setups, "setup")
        self.operations = own(tables.operations, "operation")
        self.factors = own(tables.factors, "factor")
        self.transport = own(tables.transports, "transport")
        self.breaks = own(tables.breaks, "break")
        self.strands = own(tables.strands, "strand")
        self.arcs = own(tables.arcs, "arc")
        self.workers = own(tables.workers, "worker")
        self.ties = own(tables.ties, "tie")
        self.past = shop["past"]
        self.learns_setups = bool(shop["learns_setups"])
        self.avoids_breaks = bool(shop["avoids_breaks"])
        self.rows = int(shop["operation_count"])
        self.attached = bool(shop["attached"])

    def decode(
        self, genes: NDArray[Any], order: DecodeOrder, luck: NDArray[np.int64] | None = None
    ) -> tuple[list[Vector], NDArray[Any]]:
        """The measures with any details, and the time of each row that the order asks for.

        `luck` has a scenario's whole factors for each, as [operation, chromosome].
        """
        each = np.arange(genes.shape[1])

        def for_each(column: NDArray[Any]) -> NDArray[Any]:
            return np.tile(column, (len(each), 1))

        def arrival_from(strand: Vector, machine: Vector) -> Vector:
            left = strand_ready[each, strand].astype(np.int64)
            if self.transport.size:
                left += self.transport[last_machine[each, strand] * len(self.machines) + machine]
            return left

        strand_ready = for_each(self.strands["release"])
        last_machine = for_each(self.strands["origin"])
        worker_ready, worker_loads = (for_each(self.workers[one]) for one in ("ready", "past_load"))
        worker_loads = worker_loads.astype(np.int64)
        machine_ready = for_each(self.machines["ready"])
        machine_row = for_each(self.machines["start_row"])
        position = for_each(self.machines["past_count"])
        loads, setups = np.zeros((2, *position.shape), np.int64)
        times = np.empty(genes.shape, dtype=np.int32)

        for row, row_genes in enumerate(genes):
            option = self.options.take(row_genes)
            strand, machine = (each, option["strand"]), (each, option["machine"])
            setup, time = self.setups[machine_row[machine] + option["column"]], option["time"]
            if luck is not None:
                time = time * luck[self.option_operations[row_genes], each] + 2**31 >> 32
            if self.factors.size:
                position[machine] += 1
                factor = self.factors[position[machine]]
                time = time * factor + 2**31 >> 32
                setup = setup * factor + 2**31 >> 32 if self.learns_setups else setup
            arrival, ready = (
                arrival_from(option["strand"], option["machine"]),
                machine_ready[machine],
            )
            own = shared = self._calendar(option["machine"])
            stays, wait = True, 0
            if self.ties.size:
                ties = self.ties.take(row_genes)
                arrival, wait = np.maximum(arrival, ties["arrival"]), ties["wait"]
                for is_joined, arc in self._joins(ties):
                    by_arc = arrival_from(arc["strand"], option["machine"])
                    arrival = np.maximum(arrival, by_arc * is_joined)
            if self.workers.size:
                worker, stays = (each, ties["worker"]), ties["attendance"] == THROUGHOUT
                is_held = stays | ((ties["attendance"] == FOR_SETUP) & (setup > 0))
                ready = np.maximum(ready, worker_ready[worker] * is_held)
                rests = is_held & (ties["first_break"] < ties["break_stop"])
                shared = _either(rests, (ties["first_break"], ties["break_stop"]), own)
                own = _either(stays, shared, own)

            placed = self._place(shared, own, arrival, ready, setup, time)
            machine_ready[machine], strand_ready[strand] = placed[ENDS], placed[ENDS] + wait
            if self.workers.size:
                let_go = np.where(stays, placed[ENDS], placed[STARTS])
                worker_ready[worker] = np.where(is_held, let_go, worker_ready[worker])
                worker_loads[worker] += is_held * (setup + time * stays)
            last_machine[strand] = option["machine"]
            machine_row[machine] = option["row"]
            if order.measures & FURTHER_MEASURES:
                loads[machine] += time
                setups[machine] += setup
            if order.times != NO_TIMES:
                times[row] = placed[order.times]

        ends = np.maximum.reduceat(strand_ready, self.jobs["first_strand"], axis=1)
        ends = np.maximum(ends, self.jobs["done_until"])
        formulas = self._formulas(genes, ends, loads, setups)
        formulas["max_worker_load"] = lambda: worker_loads.max(axis=1, initial=0)
        measures = [
            MEASURES[name].joined(self.past[PLACES[name]], formulas[name](), np.maximum)
            for name in names_in(order.measures)
        ]
        return [*measures, *ends.T, *loads.T] if order.details else measures, times

    def _start(self, arrival: Vector, ready: Vector, setup: Vector) -> Vector:
        if self.attached:
            return np.maximum(arrival, ready) + setup
        return np.maximum(arrival, ready + setup)

    def _joins(self, ties: Vector) -> Iterator[tuple[Vector, Vector]]:
        """Each option's first arc from another strand, its second, and so on; and who has one."""
        for later in range((ties["join_stop"] - ties["first_join"]).max()):
            index = ties["first_join"] + later
            yield index < ties["join_stop"], self.arcs.take(index, mode="clip")

    def _calendar(self, machine: Vector) -> Calendar:
        return self.machines["first_break"][machine], self.machines["break_stop"][machine]

    def _place(
        self,
        setting_up: Calendar,
        processing: Calendar,
        arrival: Vector,
        ready: Vector,
        setup: Vector,
        time: Vector,
    ) -> Times:
        """The first calendar has the breaks of the second, and perhaps a setter's."""
        if self.breaks.size and not self.avoids_breaks:
            worked = self._worked(setting_up, arrival), self._worked(setting_up, ready)
            setup_start, set_up = self._with_pauses(
                setting_up, self._start(*worked, setup) - setup, setup
            )
            start = self._worked(processing, np.maximum(arrival, set_up))
            start, end = self._with_pauses(processing, start, time)
            return {SETUP_STARTS: setup_start, STARTS: start, ENDS: end}
        begin = self._start(arrival, ready, setup) - setup
        while self.breaks.size:
            attended = np.where(setup > 0, self._in_gap(setting_up, begin, setup), begin)
            if np.array_equal(begin := self._in_gap(processing, attended, setup + time), attended):
                break
        return {SETUP_STARTS: begin, STARTS: begin + setup, ENDS: begin + setup + time}

    def _in_gap(self, calendar: Calendar, start: Vector, length: Vector) -> Vector:
        for begin, end in self._breaks_of(calendar):
            if (begin >= start + length).all():
                break
            start = np.where((start < end) & (begin < start + length), end, start)
        return start

    def _worked(self, calendar: Calendar, time: Vector) -> Vector:
        worked = time.astype(np.int64)
        for begin, end in self._breaks_of(calendar):
            if (begin >= time).all():
                break
            worked -= time.clip(begin, end) - begin
        return worked

    def _with_pauses(
        self, calendar: Calendar, start: Vector, work: Vector
    ) -> tuple[Vector, Vector]:
        """When some work starts and ends, from its start in working time."""
        done = start + work
        for begin, end in self._breaks_of(calendar):
            if (begin > done).all():
                break
            start = start + (end - begin) * (begin <= start)
            done = done + (end - begin) * (begin < done)
        return start, np.maximum(start, done)

    def _breaks_of(self, calendar: Calendar) -> Iterator[tuple[Vector, Vector]]:
        """Each one's first break, its second, and so on. Behind its last, they never come."""
        if not self.breaks.size:
            return
        first, stop = calendar
        for index in (first + later for later in count()):
            own = self.breaks.take(index, mode="clip")
            begin, end = (np.where(index < stop, own[side], _NEVER) for side in ("begin", "end"))
            yield begin, end

    def _formulas(
        self, genes: NDArray[Any], ends: Vector, loads: Vector, setups: Vector
    ) -> dict[str, Callable[[], Vector]]:
        tardiness = np.maximum(ends - self.jobs["due"], 0, dtype=np.int64)
        loads, setups = loads + self.machines["past_load"], setups + self.machines["past_setups"]
        homes = self.operations["home"][self.option_operations]
        is_moved = (homes >= 0) & (homes != self.options["machine"])
        return {
            "makespan": lambda: ends.max(axis=1),
            "total_tardiness": lambda: tardiness.sum(axis=1),
            "weighted_tardiness": lambda: tardiness @ self.jobs["weight"],
            "max_tardiness": lambda: tardiness.max(axis=1),
            "late_jobs": lambda: np.count_nonzero(tardiness, axis=1),
            "total_flow_time": lambda: (ends - self.jobs["release"]).sum(axis=1, dtype=np.int64),
            "total_setup_time": lambda: setups.sum(axis=1),
            "total_workload": lambda: loads.sum(axis=1),
            "max_workload": lambda: loads.max(axis=1),
            "moved_operations": lambda: is_moved[genes].sum(axis=0),
            "energy": lambda: self._energy(ends.max(axis=1), loads, setups),
        }

    def _energy(self, last_end: Vector, loads: Vector, setups: Vector) -> Vector:
        machines, makespan = self.machines, np.maximum(last_end, self.past[PLACES["makespan"]])
        on = self._worked(
            self._calendar(np.arange(len(machines))), np.tile(makespan[:, None], len(machines))
        )
        states = {"work_power": loads, "setup_power": setups, "idle_power": on - loads - setups}
        return np.sum([time @ machines[power] for power, time in states.items()], axis=0)

    def is_well_formed(self, genes: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether each gene is of its strand's next operation, and waits for no open strand."""
        each = np.arange(genes.shape[1])
        sound = np.asarray((genes < len(self.options)).all(axis=0))
        next_operation = np.tile(self.strands["first_operation"], (len(each), 1))
        for row_genes in np.where(sound, genes, 0):
            strand = each, self.options["strand"][row_genes]
            sound &= next_operation[strand] == self.option_operations[row_genes]
            next_operation[strand] += 1
            for is_joined, arc in self._joins(self.ties.take(row_genes)) if self.arcs.size else ():
                sound &= ~is_joined | (next_operation[each, arc["strand"]] > arc["operation"])
        return sound


def _either(condition: Any, chosen: Calendar, otherwise: Calendar) -> Calendar:
    first, stop = np.where(condition, chosen, otherwise)
    return first, stop
