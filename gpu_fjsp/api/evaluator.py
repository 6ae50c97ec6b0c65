"""The batch evaluator, for people who bring their own algorithm."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from gpu_fjsp.algorithms.custom.improving import improved
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.conversion import Converter
from gpu_fjsp.devices.evaluation import TickEvaluator, beside, finish_on, to_host
from gpu_fjsp.devices.placement import ANY_WIDTH, Request
from gpu_fjsp.devices.scenario_evaluation import ScenarioEvaluator, divided
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.goal import Goal, WeightedSum, known_measures
from gpu_fjsp.model.measures import ALL_MEASURES, PAPER_MEASURES, Mask, mask_of, names_in
from gpu_fjsp.model.objective import Objective, require_measures
from gpu_fjsp.model.uncertainty import parse_risk
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.routines.records import NO_TIMES, STARTS
from gpu_fjsp.runs.budget import UNLIMITED, Budget
from gpu_fjsp.runs.counting import count_evaluations


@dataclass(frozen=True)
class Costs:
    """What `Evaluator.evaluate` returns: arrays in the instance's unit, where the population was.

    They hold integers, or floats if the instance has fractional times. With `scenarios` they hold
    floats, and each has an axis of scenarios behind that of the chromosomes.

    Attributes:
        makespan: One for each chromosome.
        total_tardiness: One for each chromosome.
        starts: [chromosome, row]: when the row starts processing. None unless asked for.
        measures: The evaluator's own, by name. Each has one value for each chromosome.
        completions: [chromosome, job]: when the job ends. None unless asked for.
        loads: [chromosome, machine]: the machine's processing time. None unless asked for.
        population: The chromosomes that were decoded, after any conversion and gap filling.
    """

    makespan: Any
    total_tardiness: Any
    starts: Any = None
    measures: dict[str, Any] = field(default_factory=dict)
    completions: Any = None
    loads: Any = None
    population: Any = field(default=None, repr=False)


class Evaluator:
    """Decodes populations of one instance. Use it from one thread at a time.

    Inside a user's algorithm, its work counts towards that run's evaluations.

    Args:
        instance: An `Instance`, or what `read` takes.
        device: "cpu", a GPU's index, or "auto" for GPU 0 if it can be used.
        backend: "cpp", "numba" or "numpy" on the CPU, "cupy" or "numba-cuda" on a GPU.
        threads: CPU threads; by default every core.
        measures: The names of those to return in `Costs.measures`.
    """

    def __init__(
        self,
        instance: InstanceLike,
        device: str | int = "auto",
        backend: str | None = None,
        threads: int | None = None,
        *,
        measures: Iterable[str] | None = None,
    ) -> None:
        self._placement = Request(device, backend, threads).open_one(ANY_WIDTH)
        opened = self._placement.open()
        self.instance = read(instance)
        self.measures = known_measures(names_in(PAPER_MEASURES) if measures is None else measures)
        for name in () if measures is None else self.measures:
            require_measures(self.instance, [name], asked_by=name)
        self._arguments = self.instance, device, backend, threads
        self.device = opened.name
        self.backend = opened.backend
        self._ticks = TickEvaluator(self.instance, opened)
        self._converter = Converter(self.instance, self._ticks)
        self._scenarios = ScenarioEvaluator(self.instance, opened)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._arguments, self.measures

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """The device is opened anew."""
        Evaluator.__init__(self, *state[0])
        self.measures = state[1]

    def evaluate(
        self,
        population: Any,
        *,
        encoding: str = "options",
        fill_gaps: bool = False,
        validate: bool = True,
        starts: bool = False,
        completions: bool = False,
        loads: bool = False,
        scenarios: Any = None,
        mean: bool = False,
        risk: float | str | None = None,
    ) -> Costs:
        """Cost a population.

        Args:
            population: Option indices as [chromosome, row]. It is an array on the host, or one on
                this GPU that offers DLPack or the CUDA array interface. The latter never passes
                through the host, and gives CuPy arrays.
            encoding: "options"; "vectors" for the arrays (jobs, machines) or (jobs, machines,
                workers), each row as `from_vectors` takes it; or "keys" for floats from 0 to 1, two
                for each operation.
            fill_gaps: An operation may go into its machine's idle time, ahead of earlier rows.
            validate: Refuse a malformed chromosome, by index and cause. Without this test, one can
                crash the process.
            starts: Also return the start of each row.
            completions: Also return the end of each job.
            loads: Also return the processing time of each machine.
            scenarios: Factors of the processing times, as [scenario, operation], on the host or on
                this GPU. Each chromosome is then carried out in each scenario.
            mean: With `scenarios`, return only each measure's mean, and hold little memory.
            risk: Likewise, for the mean of each measure's worst scenarios: 0.9 is the worst tenth.
        """
        shop, details = self.instance, completions or loads
        mask = ALL_MEASURES if details else PAPER_MEASURES | mask_of(self.measures)
        tail = parse_risk(risk) if mean or risk is not None else None
        if tail is not None and (scenarios is None or starts or details):
            raise InputError(
                "mean and risk need scenarios, and give no starts, completions or loads"
            )
        if scenarios is not None:
            with self._ticks.device.activated():
                self._scenarios.load(scenarios)
                genes, _ = self._converter.evaluate(
                    population, encoding, fill_gaps, validate=validate
                )
                count_evaluations(len(genes))
                return self._in_scenarios(genes, mask, tail, starts, completions, loads)
        with self._ticks.device.activated():
            genes, ticks = self._converter.evaluate(
                population,
                encoding,
                fill_gaps,
                validate=validate,
                starts=starts,
                measures=mask,
                details=details,
            )
            count_evaluations(len(genes))
            rows = zip(names_in(mask), ticks.measures, strict=False)
            measures = {name: shop.measured(name, row) for name, row in rows}
            detail_rows = ticks.measures[len(measures) :]
            return Costs(
                makespan=measures["makespan"],
                total_tardiness=measures["total_tardiness"],
                starts=shop.time(ticks.starts) if starts else None,
                measures={name: measures[name] for name in self.measures},
                completions=shop.time(detail_rows[: shop.job_count]).T if completions else None,
                loads=shop.time(detail_rows[shop.job_count :]).T if loads else None,
                population=genes,
            )

    def _in_scenarios(
        self,
        genes: Any,
        mask: Mask,
        tail: Fraction | None,
        starts: bool,
        completions: bool,
        loads: bool,
    ) -> Costs:
        shop, times = self._scenarios.longest, None
        if tail is None:
            values, times = self._scenarios.each(
                genes, mask, completions or loads, STARTS if starts else NO_TIMES
            )
        else:
            values = self._scenarios.means(genes, mask, tail)
        wanted = {*names_in(PAPER_MEASURES), *self.measures}
        rows = zip(names_in(mask), values, strict=False)
        measures = {name: divided(row, shop.scale_of(name)) for name, row in rows if name in wanted}
        first_load = mask.bit_count() + shop.job_count

        def by_scenario(details: Any) -> Any:
            return shop.time(details).transpose(1, 2, 0)

        costs = Costs(
            makespan=measures["makespan"],
            total_tardiness=measures["total_tardiness"],
            starts=shop.time(times).transpose(0, 2, 1) if starts else None,
            measures={name: measures[name] for name in self.measures},
            completions=by_scenario(values[mask.bit_count() : first_load]) if completions else None,
            loads=by_scenario(values[first_load:]) if loads else None,
            population=genes,
        )
        finish_on(genes)
        return costs

    def improve(
        self,
        population: Any,
        steps: int,
        *,
        alpha: float | str | None = None,
        objective: WeightedSum | None = None,
        seed: int = 0,
        params: Mapping[str, Any] | None = None,
    ) -> Any:
        """The best that our local search finds from each chromosome. None gets worse.

        Args:
            population: Chromosomes, as for `evaluate`. The result is where they are, but passes
                through the host.
            steps: The schedules that each search may cost.
            alpha: What to minimise, as in `solve`.
            objective: Likewise.
            seed: It fixes the result on every device.
            params: Those of tabu search and annealing, such as `tenure` or `temperature`.
        """
        minimised = Objective.of(self.instance, Goal.of(alpha, objective))
        with self._ticks.device.activated():
            given = self._ticks.as_array(population)
            self._ticks.evaluate(given)  # refuses a malformed chromosome
            genes, steps_taken = improved(
                self.instance,
                minimised,
                self._placement,
                to_host(given),
                steps,
                params,
                valid_seed(seed),
                Budget(evaluations=UNLIMITED - 1),
            )
            count_evaluations(len(genes) + steps_taken)
            return beside(given, genes)
