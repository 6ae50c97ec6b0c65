"""What a campaign asks for: settings × instances × seeds, and what makes two runs the same."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import groupby
from numbers import Integral
from typing import Any

from gpu_fjsp.datasets.names import refuse_all
from gpu_fjsp.errors import InputError, excerpt
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.spec import RunOptions, RunSpec
from gpu_fjsp.solving.fitting import fit
from gpu_fjsp.version import VERSION

_MOST_SEEDS = 1_000_000


@dataclass(frozen=True)
class Setting:
    """An algorithm as the user asked for it. Runs of different settings are never averaged."""

    algorithm: str
    parameters: str
    """JSON of those that differ from the defaults."""
    alpha: float | None
    """None for any other goal, which is among the `terms`."""
    budget: str
    """JSON of the limits given; empty for the algorithm's own."""
    hardware: str
    """Empty unless the runs are time-limited."""
    version: str
    revision: str
    terms: str = "{}"
    """JSON of whatever else tells it from other settings."""

    @property
    def goal(self) -> Goal:
        return Goal.stored(self.alpha, json.loads(self.terms))

    @property
    def is_online(self) -> bool:
        return bool(self.term("online"))

    @property
    def is_checked(self) -> bool:
        return bool(self.term("imported") != "unchecked")

    def term(self, name: str) -> Any:
        return json.loads(self.terms).get(name)


@dataclass(frozen=True)
class Series:
    """The runs of one setting on one instance, which differ in their seeds alone."""

    spec: RunSpec
    setting: Setting
    key: str
    """Equal for series whose runs are the same, whatever they are called and however asked for."""

    @classmethod
    def of(cls, spec: RunSpec, hardware: str, revision: str | None = None) -> "Series":
        """`revision` stands in for that of a user's algorithm."""
        options, algorithm = spec.options, spec.options.algorithm
        terms = options.goal.terms | _given(
            online=options.online, target=options.target and str(options.target)
        )
        as_asked = Setting(
            algorithm=algorithm.label,
            parameters=as_json(algorithm.changed_parameters),
            alpha=options.goal.alpha_number,
            budget=as_json(options.budget.limits),
            hardware=hardware if spec.budget.time_limit else "",
            version=VERSION,
            revision=algorithm.revision if revision is None else revision,
            terms=as_json(terms | _given(limit_per=options.limit_per, sweep=algorithm.sweep)),
        )
        resolved = replace(as_asked, algorithm=algorithm.own_name)
        if not options.online:  # which resolves its defaults anew at each replanning
            resolved = replace(
                resolved,
                parameters=as_json(spec.parameters),
                budget=as_json(spec.budget.limits),
                terms=as_json(terms | _given(target=options.target and str(spec.target_cost))),
            )
        return cls(spec, as_asked, key_of(spec.instance, resolved))


def key_of(instance: Instance, resolved: Setting) -> str:
    identity = as_json([instance.digest, *astuple(resolved)])
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


def _given(**terms: object) -> dict[str, object]:
    return {name: value for name, value in terms.items() if value}


def as_json(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def specs_for(
    instances: Sequence[Instance],
    all_options: Sequence[RunOptions],
    best_known: Mapping[str, float] | None = None,
) -> list[RunSpec]:
    """Every combination. If a goal does not fit some instances, the error lists them all."""
    specs, faults = [], {}
    for _, alike in groupby(all_options, key=lambda options: options.goal):
        of_goal = list(alike)
        for instance in instances:
            try:
                specs += [
                    fit(instance, options, best_known=(best_known or {}).get(instance.name))
                    for options in of_goal
                ]
            except InputError as error:
                faults[instance] = str(error)
    refuse_all(list(faults.values()))
    return specs


def parse_seeds(seeds: int | str | Iterable[int]) -> Sequence[int]:
    """10 is the seeds 0 to 9; "5-9" is a range with both ends; a list is itself."""
    chosen: Sequence[int] = ()
    if not isinstance(seeds, Integral | str) and isinstance(seeds, Iterable):
        chosen = sorted(set(map(valid_seed, seeds)))
    elif match := re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", str(seeds).strip()):
        chosen = range(int(match[1]), int(match[2]) + 1) if match[2] else range(int(match[1]))
    if not 1 <= len(chosen) <= _MOST_SEEDS:
        raise InputError(
            f"seeds must be a count from 1 to {_MOST_SEEDS:,} or a range such as 5-9, "
            f"not {excerpt(seeds)}"
        )
    return chosen
