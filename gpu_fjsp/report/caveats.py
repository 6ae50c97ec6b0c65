"""What a reader must know before trusting a comparison."""

import json
from collections.abc import Iterator

from gpu_fjsp.errors import counted
from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.labels import Labels
from gpu_fjsp.report.results import Results, StoredRun


def of_comparison(comparison: Comparison) -> list[str]:
    return [*of_instances(comparison), *_of_budgets(comparison), *_of_seeds(comparison)]


def of_imports(results: Results, labels: Labels) -> Iterator[str]:
    for setting, label in labels.items():
        refuted = [results.instances[one].name for own, one in results.impossible if own == setting]
        if refuted:
            yield (
                f"{label} has a value below a proved bound on {', '.join(sorted(refuted))}. "
                "Such values are left out of everything."
            )
        if any(
            run.mean is None for runs in results.runs[setting].values() for run in runs.values()
        ):
            yield (
                f"{label} has best values without a mean. They are in the table of results, but "
                "are not tested against means."
            )


def of_instances(comparison: Comparison) -> Iterator[str]:
    instances, ranked, shared = comparison.instances, comparison.ranked, comparison.shared
    if len(shared) < len(instances):
        yield (
            "Means and figures use only the instances on which all algorithms have a schedule: "
            f"{len(shared)} of {len(instances)}. Ranks and tests use the {len(ranked)} that all "
            "have tried."
        )
    runs = sum(len(runs) for one in ranked for runs in comparison.runs_on(one.instance))
    if left_out := runs - sum(len(own) for one in ranked for own in one.runs):
        yield f"Seeds that not all algorithms have tried leave out {counted(left_out, 'run')}."
    for label, solved in zip(comparison.labels, comparison.solved, strict=True):
        if solved < len(ranked):
            where = counted(len(ranked) - solved, "instance")
            yield (
                f"{label} has runs that gave no schedule on {where}, and ranks last there. Its "
                "means are of the runs that gave one, which flatters it."
            )
    for label in comparison.without_schedules:
        yield f"No run of {label} gave a schedule. It comes last, and is left out of the tests."
    if not comparison.goal.pareto and (zero := len(shared) - len(comparison.relative)):
        yield (
            f"On {counted(zero, 'instance')} the best value is 0, so RPD is undefined there and "
            "left out of its averages. The RDI has every instance."
        )


def _of_budgets(comparison: Comparison) -> Iterator[str]:
    settings = comparison.settings
    if len({(one.budget, one.hardware) for one in settings}) > 1 or (
        len(settings) > 1 and settings[0].budget == "{}"
    ):
        yield "The algorithms did not run under one budget; mind their evaluations and times."
    yield from of_overspending(comparison)
    batched = comparison.batched_labels
    if 0 < len(batched) < len(settings):
        yield (
            f"The runs of {', '.join(batched)} shared batches, and each counts only its share of "
            "the time. Alone, as the others ran, they would take longer."
        )
    if not all(one.is_checked for one in settings):
        yield "Values that are marked as unchecked came with no schedule."


def of_overspending(comparison: Comparison) -> Iterator[str]:
    for index, label in enumerate(() if comparison.is_online else comparison.labels):
        if most := max(map(_overspent, comparison.runs_of(index)), default=0):
            yield f"{label} went over its budget, with up to {most:,} evaluations."


def _overspent(run: StoredRun) -> int:
    """Its evaluations, if they are more than it was given."""
    spent = run.evaluations or 0
    return spent if spent > json.loads(run.entry.budget).get("evaluations", spent) else 0


def _of_seeds(comparison: Comparison) -> Iterator[str]:
    if comparison.goal.uncertainty:
        yield "Each value is an estimate, from fresh scenarios that all runs of its seed share."
    seeds = [set(map(len, shared.runs)) for shared in comparison.shared]
    if any(len(counts) > 1 for counts in seeds):
        yield "The algorithms have different numbers of runs; each counts all its own."
    if seeds and all(counts == {1} for counts in seeds):
        yield "There is one seed, so nothing can be said about the spread over seeds."
