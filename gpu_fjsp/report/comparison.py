"""The settings that ran with one goal, side by side on what they share."""

import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.campaign.proved import least_value
from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.campaign.store.reader import StoredInstance
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.report.labels import Labels
from gpu_fjsp.report.results import Results, StoredRun

Runs = dict[int, StoredRun]

_LONGEST_SLUG = 80


@dataclass(frozen=True)
class SharedInstance:
    """An instance that every setting tried, with the runs that are compared."""

    instance: StoredInstance
    runs: list[list[StoredRun]]
    """[setting][seed]"""
    failed: list[float]
    """For each setting, the share of its runs that gave no schedule."""

    @cached_property
    def values(self) -> list[NDArray[np.float64]]:
        return [np.array([run.objective for run in runs]) for runs in self.runs]

    @property
    def means(self) -> list[float]:
        return [fmean(values) if len(values) else np.nan for values in self.values]

    @cached_property
    def best(self) -> float:
        return min(least_value(run.objective, run.details) for runs in self.runs for run in runs)

    @cached_property
    def worst(self) -> float:
        return max(run.objective for runs in self.runs for run in runs)

    def rpd(self, values: object) -> NDArray[np.float64]:
        """The paper's equation 2. It is undefined where the best value is 0."""
        return 100 * (np.asarray(values) - self.best) / self.best

    def rdi(self, values: object) -> NDArray[np.float64]:
        """The relative deviation index: 0 at the best of all runs, and 100 from the worst on."""
        excess, span = np.asarray(values) - self.best, self.worst - self.best
        return 100 * (np.minimum(excess / span, 1) if span else np.sign(excess))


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
        self.alpha = None if self.goal.uncertainty else self.goal.alpha_number
        """None unless that alone is the goal."""
        self.side = side
        self.settings = list(labels)
        self.labels = list(labels.values())
        self.runs: dict[Setting, dict[str, Runs]] = {one: results.runs[one] for one in labels}
        instances = (one for one in results.instances.values() if any(self.runs_on(one)))
        self.instances = sorted(
            (one for one in instances if side is None or one.digest in side.digests),
            key=lambda one: natural_order(one.name),
        )
        matched = (self._matched(results, one) for one in self.instances)
        self.ranked = [
            one for one in matched if any(one.runs) and all(map(_has_tried, one.runs, one.failed))
        ]
        """The instances of the ranks and tests."""
        self.shared = [shared for shared in self.ranked if all(shared.runs)]
        """Those on which every setting has a schedule."""
        self.relative = [shared for shared in self.shared if shared.best > 0]
        """The shared instances that have an RPD."""
        self.index = "RPD" if len(self.relative) == len(self.shared) else "RDI"
        """The `deviation`."""
        self.without_schedules: list[str] = []
        """The labels of further settings, whose runs all failed."""

    def _matched(self, results: Results, instance: StoredInstance) -> SharedInstance:
        """Settings that were asked for the same seeds count those that all of them have tried."""
        each = list(map(_with_means, self.runs_on(instance)))
        missing = [results.missing.get((one, instance.digest), {}) for one in self.settings]
        asked = [frozenset([*runs, *own]) for runs, own in zip(each, missing, strict=True)]
        tried = {seeds: set(seeds) for seeds in asked}
        for seeds, causes in zip(asked, missing, strict=True):
            tried[seeds] -= {seed for seed, cause in causes.items() if cause is None}
        runs, failed = [], []
        for seeds, own in zip(asked, each, strict=True):
            runs.append([own[seed] for seed in sorted(tried[seeds] & own.keys())])
            failed.append(len(tried[seeds] - own.keys()) / max(len(tried[seeds]), 1))
        return SharedInstance(instance, runs, failed)

    def scores(self, losses: Callable[[SharedInstance], ArrayLike]) -> NDArray[np.float64]:
        """[instance of `ranked`, setting]. A setting with failed runs comes last there, and by more
        than any two others differ anywhere."""
        shape = len(self.ranked), len(self.settings)
        values = np.reshape([losses(one) for one in self.ranked], shape)
        failed = np.reshape([one.failed for one in self.ranked], shape)
        if not failed.any():
            return values
        worst, span = np.nanmax(values), np.nanmax(values) - np.nanmin(values) + 1
        return np.where(failed > 0, worst + span * (1 + failed), values)

    @property
    def solved(self) -> list[int]:
        """For each setting, the instances of `ranked` on which all its runs gave a schedule."""
        return [
            sum(not one.failed[index] for one in self.ranked) for index in range(len(self.settings))
        ]

    def runs_of(self, index: int) -> list[StoredRun]:
        """A setting's, on the shared instances."""
        return [run for shared in self.shared for run in shared.runs[index]]

    @property
    def batched_labels(self) -> list[str]:
        """Of the settings whose runs shared the time of a batch."""
        return [
            label
            for index, label in enumerate(self.labels)
            if any((run.batch_runs or 1) > 1 for run in self.runs_of(index))
        ]

    def deviation(self, shared: SharedInstance, values: object) -> NDArray[np.float64]:
        """The RPD, unless some instance's best value is 0."""
        return shared.rpd(values) if self.index == "RPD" and shared.best else shared.rdi(values)

    @cached_property
    def deviations(self) -> NDArray[np.float64]:
        """[instance of `shared`, setting], of the mean over seeds."""
        rows = [self.deviation(shared, shared.means) for shared in self.shared]
        return np.reshape(rows, (len(rows), len(self.settings)))

    @cached_property
    def rdi(self) -> NDArray[np.float64]:
        """Likewise."""
        rows = [shared.rdi(shared.means) for shared in self.shared]
        return np.reshape(rows, (len(rows), len(self.settings)))

    def runs_on(self, instance: StoredInstance) -> list[Runs]:
        return [by_instance.get(instance.digest, {}) for by_instance in self.runs.values()]

    @cached_property
    def rpd(self) -> NDArray[np.float64]:
        """[instance of `relative`, setting]: the RPD of the mean over seeds."""
        rows = [shared.rpd(shared.means) for shared in self.relative]
        return np.array(rows).reshape(len(rows), len(self.settings))

    @property
    def has_curves(self) -> bool:
        """Under noise a run's curve is in its own scenarios, and its result is not."""
        return not (self.is_online or self.goal.uncertainty)

    @property
    def title(self) -> str:
        if self.alpha is None:
            words = str(self.goal).replace("_", " ").replace("*", "×")
            title = f"Pareto {words}" if self.goal.pareto else words[0].upper() + words[1:]
            title = title.replace("Alpha ", "α = ")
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
        """For each shared instance: the paper's class, else its set, else its size."""
        instances = [shared.instance for shared in self.shared]
        named = [
            f"class {match[1]}"
            if (match := re.search(r"\bclass([0-9])\b", one.name))
            else one.name.rpartition("/")[0]
            for one in instances
        ]
        if len(set(named)) > 1 or any(name.startswith("class ") for name in named):
            return [name or "other" for name in named]
        return [f"{one.jobs} × {one.machines}" for one in instances]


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
        asked = {one: _instances_of(results, one) for one in own}
        own = [one for one in own if asked[one]]
        if not own:
            continue
        widest = _most_telling([asked[one] for one in own])
        main = [one for one in own if asked[one] >= widest]
        comparisons.append(Comparison(results, study, {one: labels[one] for one in main}))
        comparisons[-1].without_schedules = [
            label
            for one, label in labels.items()
            if study_of(one) == study and _has_only_failed(results, one)
        ]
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


def _instances_of(results: Results, setting: Setting) -> frozenset[str]:
    """Those on which it was asked for, but for imported values that cannot be compared."""
    return frozenset(
        digest
        for digest, runs in results.runs[setting].items()
        if _with_means(runs) or (setting, digest) in results.missing
    )


def _has_only_failed(results: Results, setting: Setting) -> bool:
    by_instance = results.runs[setting]
    causes = (results.missing.get((setting, digest), {}).values() for digest in by_instance)
    return not any(by_instance.values()) and any(map(any, causes))


def _with_means(runs: Runs) -> Runs:
    return {seed: run for seed, run in runs.items() if run.mean is not None}


def _has_tried(runs: list[StoredRun], failed: float) -> bool:
    return bool(runs or failed)


def _most_telling(instance_sets: list[frozenset[str]]) -> frozenset[str]:
    """The one that gives the most comparisons with another setting, and then the largest."""

    def merit(instances: frozenset[str]) -> tuple[int, int]:
        rivals = sum(other >= instances for other in instance_sets) - 1
        return rivals * len(instances), len(instances)

    return max(instance_sets, key=merit)
