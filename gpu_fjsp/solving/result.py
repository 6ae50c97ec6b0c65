"""A run's checked result."""

from dataclasses import dataclass, field, fields
from typing import Any

from gpu_fjsp.model.schedule import Point, Schedule

ONLINE_FIELDS = ("replannings", "moved_operations", "hindsight")
NOISE_FIELDS = ("standard_error", "nominal_objective")


@dataclass(frozen=True)
class Result:
    """A run's best schedule, verified by the independent checker. Times are in the user's unit.

    Attributes:
        instance: The instance's name.
        algorithm: The algorithm's name.
        parameters: Its parameters, with every default filled in.
        alpha: The makespan's weight in the objective; None under `objective` or `pareto`.
        budget: The limits that held.
        seed: The run's seed.
        makespan: When the last job ends.
        mean_tardiness: Over all jobs.
        total_tardiness: Over all jobs.
        objective: The value of the `goal`; for a front, its first measure. Under noise it comes
            from scenarios that the search never saw.
        lower_bound: No schedule has a lower objective. None under noise; and, with a warning, if
            one had.
        best_known: The best published makespan, where the catalog has one and α is 1.
        gap_percent: How far the makespan lies above `best_known`.
        evaluations: The schedules costed.
        generations: Those after the first population.
        stopped_by: The limit reached, or "lower_bound", "target", "finished", "interrupted" or
            "device_error".
        seconds: The run's share of `batch_seconds`. The runs still going share each moment, by
            their work.
        batch_seconds: The wall time of its batch, without compilation.
        batch_runs: The runs in that batch.
        device: "cpu", or a GPU's index.
        backend: The decoder.
        hardware: The name of the processor or the GPU.
        convergence: (evaluations, objective) after each generation that found a better schedule.
        schedule: The schedule.
        measures: Each measure of the schedule, by name.
        convergence_seconds: For each point of `convergence`, the run's `seconds` until then.
        trace: (the run's `seconds` so far, objective) for every improvement, thinned to a
            hundredth of the time. A search under way reports after each slice.
        proven_optimal: Whether the objective equals the lower bound.
        goal: What was minimised, in words.
        pareto: The measures of the front, if one was asked for.
        front: Its points, sorted by those measures. The other fields describe the first.
        replannings: Of an online run, the plans that it made after the first.
        moved_operations: Of an online run, its changes of machine in all replannings.
        hindsight: Of an online run, the objective of the same run with everything known at time 0.
        changes: From `replan`: `at` and `trust`; the numbers of `facts`, of those that are `done`,
            `running`, `assumed` and `corrected`, and of `pinned` lines; and the lists `moved`,
            `lost`, `new`, `became_late`, `overdue`, `held` and `late_pins`.
        standard_error: Under noise, that of `objective`.
        nominal_objective: Under noise, the schedule's objective with the shop's own times.
    """

    instance: str
    algorithm: str
    parameters: dict[str, Any]
    alpha: float | None
    budget: dict[str, float]
    seed: int
    makespan: float
    mean_tardiness: float
    total_tardiness: float
    objective: float
    lower_bound: float | None
    best_known: float | None
    gap_percent: float | None
    evaluations: int
    generations: int
    stopped_by: str
    seconds: float
    batch_seconds: float
    batch_runs: int
    device: str
    backend: str
    hardware: str
    convergence: list[tuple[int, float]] = field(repr=False)
    schedule: Schedule = field(repr=False)
    measures: dict[str, float] = field(default_factory=dict, repr=False)
    convergence_seconds: list[float] = field(default_factory=list, repr=False)
    trace: list[tuple[float, float]] = field(default_factory=list, repr=False)
    proven_optimal: bool = False
    goal: str = ""
    pareto: list[str] = field(default_factory=list, repr=False)
    front: list[Point] = field(default_factory=list, repr=False)
    replannings: int | None = field(default=None, repr=False)
    moved_operations: int | None = field(default=None, repr=False)
    hindsight: float | None = field(default=None, repr=False)
    changes: dict[str, Any] | None = field(default=None, repr=False)
    standard_error: float | None = field(default=None, repr=False)
    nominal_objective: float | None = field(default=None, repr=False)

    def facts(self) -> dict[str, Any]:
        """Every field but the schedule, as JSON can hold them. Those of other kinds of run are
        left out."""
        facts = {
            one.name: getattr(self, one.name) for one in fields(self) if one.name != "schedule"
        }
        facts["front"] = [point.record() for point in self.front]
        absent = [
            name
            for name in ("pareto", "front", *ONLINE_FIELDS, "changes", *NOISE_FIELDS)
            if facts[name] in (None, [])
        ]
        return {name: value for name, value in facts.items() if name not in absent}
