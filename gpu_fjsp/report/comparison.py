"""The settings that ran with one goal, side by side on what they share."""

import json
import re
import zlib
from collections import Counter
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
from gpu_fjsp.report.results import Results, StoredRun
from gpu_fjsp.runs.budget import Budget

Runs = dict[int, StoredRun]

_LONGEST_SLUG = 80


@dataclass(frozen=True)
class SharedInstance:
    """An instance that every setting ran, with the seeds that all of them have."""

    instance: StoredInstance
    runs: list[list[StoredRun]]
    """[setting][seed]"""

    @cached_property
    def values(self) -> NDArray[np.float64]:
        return np.array([[run.objective for run in runs] for runs in self.runs])

    @property
    def means(self) -> list[float]:
        return [fmean(values) for values in self.values]

    @cached_property
    def best(self) -> float:
        return float(self.values.min())

    def rpd(self, values: object) -> NDArray[np.float64]:
        """The paper's equation 2. It is undefined where the best value is 0."""
        return 100 * (np.asarray(values) - self.best) / self.best


class Study(NamedTuple):
    """What settings must have in common to be compared."""

    goal: Goal
    is_online: bool


def study_of(setting: Setting) -> Study:
    return Study(setting.goal, setting.is_online)


class Comparison:
    def __init__(self, results: Results, study: Study, labels: dict[Setting, str]) -> None:
        self.goal, self.is_online = study
        self.alpha = self.goal.alpha_number
        self.runs: dict[Setting, dict[str, Runs]] = {
            setting: by_instance
            for setting, by_instance in results.runs.items()
            if study_of(setting) == study and any(by_instance.values())
        }
        self.settings, self.labels = list(self.runs), [labels[setting] for setting in self.runs]
        self.instances = sorted(
            (one for one in results.instances.values() if any(self.runs_on(one))),
            key=lambda one: natural_order(one.name),
        )
        self.shared = []
        for instance in self.instances:
            each = self.runs_on(instance)
            if seeds := sorted(set(each[0]).intersection(*each)):
                self.shared.append(
                    SharedInstance(instance, [[runs[seed] for seed in seeds] for runs in each])
                )
        self.relative = [shared for shared in self.shared if shared.best > 0]
        """The shared instances that have an RPD."""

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
        return title + ", online" * self.is_online

    @property
    def slug(self) -> str:
        words = f"goal-{self.goal}" if self.alpha is None else f"alpha-{self.alpha:g}"
        slug = re.sub(r"[^\w]+", "-", words.replace(".", "_"))
        if len(slug) > _LONGEST_SLUG:
            slug = f"{slug[:_LONGEST_SLUG]}-{zlib.crc32(slug.encode()):x}"
        return slug + "-online" * self.is_online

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
        if left_out := runs - sum(shared.values.size for shared in self.shared):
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
        if self.shared and all(shared.values.shape[1] == 1 for shared in self.shared):
            notes.append("There is one seed, so nothing can be said about the spread over seeds.")
        return notes


def compare(results: Results) -> list[Comparison]:
    labels = label_settings(list(results.runs))
    studies = sorted(
        dict.fromkeys(map(study_of, results.runs)),
        key=lambda study: (study.goal.alpha is None, -(study.goal.alpha or 0)),
    )
    comparisons = (Comparison(results, study, labels) for study in studies)
    return [comparison for comparison in comparisons if comparison.settings]


def label_settings(settings: list[Setting]) -> dict[Setting, str]:
    """The algorithm's name, with whatever tells it from its namesakes."""
    labels = {}
    for setting in settings:
        namesakes = [
            particulars(other) for other in settings if other.algorithm == setting.algorithm
        ]
        uses = Counter(item for other in namesakes for item in other.items())
        own = particulars(setting).items()
        telling = [text for aspect, text in own if text and uses[aspect, text] < len(namesakes)]
        labels[setting] = (
            f"{setting.algorithm} ({', '.join(telling)})" if telling else setting.algorithm
        )
    return labels


def particulars(setting: Setting) -> dict[str, str]:
    parameters = json.loads(setting.parameters).items()
    return {
        "parameters": ", ".join(f"{name}={value}" for name, value in parameters),
        "budget": str(Budget(**json.loads(setting.budget))),
        "hardware": setting.hardware,
        "version": f"version {setting.version}",
        "revision": setting.revision and f"code {setting.revision}",
    }
