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
    NO_TIMES,
    SETUP_STARTS,
    STARTS,
    DecodeOrder,
    Decoding,
    Tables,
)

_MOST_AT_ONCE = 4096
_NEVER = np.int64(2**62)

Vector = NDArray[Any]
"""An entry for each chromosome."""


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
            shop = _Shop(self.tables, index)
            own = np.flatnonzero(tiles["shop"][tile_of] == index)
            for some in np.array_split(own, -(-len(own) // _MOST_AT_ONCE)):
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


class _Shop:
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
        self.past = shop["past"]
        self.learns_setups = bool(shop["learns_setups"])
        self.avoids_breaks = bool(shop["avoids_breaks"])
        self.rows = int(shop["operation_count"])
        self.attached = bool(shop["attached"])

    def decode(self, genes: NDArray[Any], order: DecodeOrder) -> tuple[list[Vector], NDArray[Any]]:
        """The measures with any details, and the time of each row that the order asks for."""
        each = np.arange(genes.shape[1])

        def for_each(column: NDArray[Any]) -> NDArray[Any]:
            return np.tile(column, (len(each), 1))

        job_ready, job_machine = for_each(self.jobs["release"]), for_each(self.jobs["origin"])
        machine_ready = for_each(self.machines["ready"])
        machine_row = for_each(self.machines["start_row"])
        position = for_each(self.machines["past_count"])
        loads, setups = np.zeros((2, *position.shape), np.int64)
        times = np.empty(genes.shape, dtype=np.int32)

        for row, option in enumerate(self.options.take(row_genes) for row_genes in genes):
            job, machine = (each, option["job"]), (each, option["machine"])
            setup, time = self.setups[machine_row[machine] + option["column"]], option["time"]
            if self.factors.size:
                position[machine] += 1
                factor = self.factors[position[machine]]
                time = time * factor + 2**31 >> 32
                setup = setup * factor + 2**31 >> 32 if self.learns_setups else setup
            arrival = job_ready[job]
            if self.transport.size:
                pair = job_machine[job] * len(self.machines) + option["machine"]
                arrival = arrival + self.transport[pair].astype(np.int64)
                job_machine[job] = option["machine"]

            placed = self._place(option["machine"], arrival, machine_ready[machine], setup, time)
            job_ready[job] = machine_ready[machine] = placed[ENDS]
            machine_row[machine] = option["row"]
            if order.measures & FURTHER_MEASURES:
                loads[machine] += time
                setups[machine] += setup
            if order.times != NO_TIMES:
                times[row] = placed[order.times]

        formulas = self._formulas(genes, job_ready, loads, setups)
        measures = [
            MEASURES[name].joined(self.past[PLACES[name]], formulas[name](), np.maximum)
            for name in names_in(order.measures)
        ]
        return [*measures, *job_ready.T, *loads.T] if order.details else measures, times

    def _start(self, arrival: Vector, ready: Vector, setup: Vector) -> Vector:
        if self.attached:
            return np.maximum(arrival, ready) + setup
        return np.maximum(arrival, ready + setup)

    def _place(
        self, machine: Vector, arrival: Vector, ready: Vector, setup: Vector, time: Vector
    ) -> dict[int, Vector]:
        start = self._start(arrival, ready, setup)
        if self.breaks.size and not self.avoids_breaks:
            worked = self._worked(machine, arrival), self._worked(machine, ready)
            return self._with_pauses(machine, self._start(*worked, setup), setup, time)
        for begin, end in self._breaks_of(machine):
            if (begin >= start + time).all():
                break
            start = np.where((start - setup < end) & (begin < start + time), end + setup, start)
        return {SETUP_STARTS: start - setup, STARTS: start, ENDS: start + time}

    def _worked(self, machine: Vector, time: Vector) -> Vector:
        worked = time.astype(np.int64)
        for begin, end in self._breaks_of(machine):
            if (begin >= time).all():
                break
            worked -= time.clip(begin, end) - begin
        return worked

    def _with_pauses(
        self, machine: Vector, start: Vector, setup: Vector, time: Vector
    ) -> dict[int, Vector]:
        """From a start in working time."""
        setup_start, done = start - setup, start + time
        for begin, end in self._breaks_of(machine):
            if (begin > done).all():
                break
            setup_start = setup_start + (end - begin) * (begin <= setup_start)
            start = start + (end - begin) * (begin <= start)
            done = done + (end - begin) * (begin < done)
        return {SETUP_STARTS: setup_start, STARTS: start, ENDS: np.maximum(start, done)}

    def _breaks_of(self, machine: Vector) -> Iterator[tuple[Vector, Vector]]:
        """Each machine's first break, its second, and so on. Behind its last, they never come."""
        if not self.breaks.size:
            return
        first, stop = self.machines["first_break"][machine], self.machines["break_stop"][machine]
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
        on = self._worked(np.arange(len(machines)), np.tile(makespan[:, None], len(machines)))
        states = {"work_power": loads, "setup_power": setups, "idle_power": on - loads - setups}
        return np.sum([time @ machines[power] for power, time in states.items()], axis=0)

    def is_well_formed(self, genes: NDArray[Any]) -> NDArray[np.bool_]:
        """Whether every gene is an option of its job's next operation."""
        each = np.arange(genes.shape[1])
        sound = np.asarray((genes < len(self.options)).all(axis=0))
        next_operation = np.tile(self.jobs["first_operation"], (len(each), 1))
        for row_genes in np.where(sound, genes, 0):
            job = each, self.options["job"][row_genes]
            sound &= next_operation[job] == self.option_operations[row_genes]
            next_operation[job] += 1
        return sound
