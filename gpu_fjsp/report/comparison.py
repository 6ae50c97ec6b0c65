"""The settings that ran with one goal, side by side on what they share."""

import re
import zlib
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.campaign.store.reader import StoredInstance
from gpu_fjsp.errors import counted
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.report.labels import Labels
from gpu_fjsp.report.results import Results, StoredRun

Runs = dict[int, StoredRun]

_LONGEST_SLUG = 80


@dataclass(frozen=True)
class SharedInstance:
    """An instance that every setting ran, with the runs that are compared."""

    instance: StoredInstance
    runs: list[list[StoredRun]]
    """[setting][seed]"""

    @cached_property
    def values(self) -> list[NDArray[np.float64]]:
        return [np.array([run.objective for run in runs]) for runs in self.runs]

    @property
    def means(self) -> list[float]:
        return [fmean(values) for values in self.values]

    @cached_property
    def best(self) -> float:
        return float(min(map(np.min, self.values)))

    def rpd(self, values: object) -> NDArray[np.float64]:
        """The paper's equation 2. It is undefined where the best value is 0."""
        return 100 * (np.asarray(values) - self.best) / self.best


class Study(NamedTuple):
    """What settings must have in common to be compared."""

    goal: Goal
    is_online: bool


def study_of(setting: Setting) -> Study:
    return Study(setting.goal, setting.is_online)


class Side(NamedTuple):
    """Of a comparison beside the main one."""

    number: int
    guests: list[str]
    digests: frozenset[str]


class Comparison:
    def __init__(
        self, results: Results, study: Study, labels: Labels, side: Side | None = None
    ) -> None:
        self.study = study
        self.goal, self.is_online = study
        self.alpha = self.goal.alpha_number
        self.side = side
        self.settings = list(labels)
        self.labels = list(labels.values())
        self.runs: dict[Setting, dict[str, Runs]] = {one: results.runs[one] for one in labels}
        instances = (one for one in results.instances.values() if any(self.runs_on(one)))
        self.instances = sorted(
            (one for one in instances if side is None or one.digest in side.digests),
            key=lambda one: natural_order(one.name),
        )
        matched = (SharedInstance(one, self._matched_runs(results, one)) for one in self.instances)
        self.shared = [shared for shared in matched if all(shared.runs)]
        self.relative = [shared for shared in self.shared if shared.best > 0]
        """The shared instances that have an RPD."""

    def _matched_runs(self, results: Results, instance: StoredInstance) -> list[list[StoredRun]]:
        """Settings that were asked for the same seeds count those that all of them finished."""
        each = self.runs_on(instance)
        asked = [
            frozenset([*runs, *results.missing.get((setting, instance.digest), ())])
            for setting, runs in zip(self.settings, each, strict=True)
        ]
        finished = {seeds: set(seeds) for seeds in asked}
        for seeds, runs in zip(asked, each, strict=True):
            finished[seeds] &= runs.keys()
        return [
            [runs[seed] for seed in sorted(finished[seeds])]
            for seeds, runs in zip(asked, each, strict=True)
        ]

    def runs_on(self, instance: StoredInstance) -> list[Runs]:
        return [by_instance.get(instance.digest, {}) for by_instance in self.runs.values()]

    @cached_property
    def rpd(self) -> NDArray[np.float64]:
        """[instance of `relative`, setting]: the RPD of the mean over seeds."""
        rows = [shared.rpd(shared.means) for shared in self.relative]
        return np.array(rows).reshape(len(rows), len(self.settings))

    @property
    def title(self) -> str:
        if self.alpha is None:
            title = f"Pareto {self.goal}" if self.goal.pareto else f"Objective {self.goal}"
        else:
            kind = "Makespan (α = {:g})" if self.alpha == 1 else "Aggregate objective, α = {:g}"
            title = kind.format(self.alpha)
        title += ", online" * self.is_online
        return f"{title}, with {' and '.join(self.side.guests)}" if self.side else title

    @property
    def slug(self) -> str:
        words = f"goal-{self.goal}" if self.alpha is None else f"alpha-{self.alpha:g}"
        slug = re.sub(r"[^\w]+", "-", words.replace(".", "_"))
        if len(slug) > _LONGEST_SLUG:
            slug = f"{slug[:_LONGEST_SLUG]}-{zlib.crc32(slug.encode()):x}"
        slug += "-online" * self.is_online
        return f"{slug}-side-{self.side.number}" if self.side else slug

    def classes(self) -> list[str]:
        """For each instance of `relative`: the paper's class, else its set, else its size."""
        instances = [shared.instance for shared in self.relative]
        named = [
            f"class {match[1]}"
            if (match := re.search(r"\bclass([0-9])\b", one.name))
            else one.name.rpartition("/")[0]
            for one in instances
        ]
        if len(set(named)) > 1 or any(name.startswith("class ") for name in named):
            return [name or "other" for name in named]
        return [f"{one.jobs} × {one.machines}" for one in instances]

    def caveats(self) -> list[str]:
        notes = []
        runs = sum(len(runs) for instance in self.instances for runs in self.runs_on(instance))
        if left_out := runs - sum(len(own) for shared in self.shared for own in shared.runs):
            notes.append(
                f"RPD, figures and tests use only what all algorithms share: {len(self.shared)} "
                f"of {counted(len(self.instances), 'instance')}. "
                f"That leaves out {counted(left_out, 'run')}."
            )
        if not self.goal.pareto and (zero := len(self.shared) - len(self.relative)):
            notes.append(
                f"On {counted(zero, 'instance')} the best value is 0, so RPD is undefined there "
                "and left out of its averages and figures. The tests include those instances."
            )
        if len({(setting.budget, setting.hardware) for setting in self.settings}) > 1 or (
            len(self.settings) > 1 and self.settings[0].budget == "{}"
        ):
            notes.append(
                "The algorithms did not run under one budget; mind their evaluations and times."
            )
        if not all(setting.is_checked for setting in self.settings):
            notes.append("Values that are marked as unchecked came with no schedule.")
        seeds = [set(map(len, shared.runs)) for shared in self.shared]
        if any(len(counts) > 1 for counts in seeds):
            notes.append("The algorithms have different numbers of runs; each counts all its own.")
        if seeds and all(counts == {1} for counts in seeds):
            notes.append("There is one seed, so nothing can be said about the spread over seeds.")
        return notes


def compare(results: Results, labels: Labels) -> list[Comparison]:
    """For each study a main comparison, and one more for each group of settings that ran on fewer
    of its instances."""
    studies = sorted(
        dict.fromkeys(map(study_of, labels)),
        key=lambda study: (study.goal.alpha is None, -(study.goal.alpha or 0)),
    )
    comparisons = []
    for study in studies:
        own = [one for one in labels if study_of(one) == study and any(results.runs[one].values())]
        asked = {one: frozenset(results.runs[one]) for one in own}
        if not own:
            continue
        widest = _most_telling(list(asked.values()))
        main = [one for one in own if asked[one] >= widest]
        comparisons.append(Comparison(results, study, {one: labels[one] for one in main}))
        narrower = dict.fromkeys(asked[one] for one in own if one not in main)
        for number, instances in enumerate(narrower, 1):
            group = {
                one: labels[one]
                for one in own
                if asked[one] == instances or (one in main and asked[one] & instances)
            }
            guests = [label for one, label in group.items() if one not in main]
            comparisons.append(Comparison(results, study, group, Side(number, guests, instances)))
    return comparisons


def _most_telling(instance_sets: list[frozenset[str]]) -> frozenset[str]:
    """The one that gives the most comparisons with another setting, and then the largest."""

    def merit(instances: frozenset[str]) -> tuple[int, int]:
        rivals = sum(other >= instances for other in instance_sets) - 1
        return rivals * len(instances), len(instances)

    return max(instance_sets, key=merit)
