"""Every algorithm, and how names and parameters become configured ones."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpu_fjsp.errors import InputError, excerpt, unknown, warn

if TYPE_CHECKING:
    from gpu_fjsp.runs.settings import AlgorithmSettings

# Classes are named, not imported, so that `--help` can list them without loading numba.
ALGORITHMS = {
    "memetic": "memetic.Memetic",
    "ga": "ga.GeneticAlgorithm",
    "vns": "vns.VariableNeighbourhoodSearch",
    "ts": "ts.TabuSearch",
    "ais": "ais.ImmuneSystem",
    "pso": "pso.ParticleSwarm",
    "nsga2": "nsga2.Nsga2",
    "spt": "rules.ShortestFirst",
    "lpt": "rules.LongestFirst",
    "fifo": "priority_rules.FirstInFirstOut",
    "mwkr": "priority_rules.MostWorkRemaining",
    "mopnr": "priority_rules.MostOperationsRemaining",
    "edd": "priority_rules.EarliestDueDate",
    "atcs": "priority_rules.ApparentTardinessCost",
}
PEERS = {"cpsat": "cpsat.algorithm.CpSat"}
"""Other people's solvers. They keep no counted budget."""
DEFAULT = "memetic"
RESERVED = (ALGORITHMS | PEERS).keys() - {"fifo", "mwkr", "mopnr", "edd", "atcs"}
"""The labels that only their own algorithm may have. Earlier releases left those five to users."""

AlgorithmLike = str | Callable[..., object]
"""One of our names, or a user's own function of a `Run`; as text, that is MODULE:FUNCTION."""
Configured = tuple[AlgorithmLike, Mapping[str, Any]]
"""With parameters of its own."""
Algorithms = Iterable[AlgorithmLike] | Mapping[str, AlgorithmLike | Configured]

_MOST_SWEPT = 1000


class Typed(str):
    """A parameter's value as it was typed in a command. Commas part the values of a sweep."""


def choose(wanted: Algorithms, params: Mapping[str, Any]) -> list[AlgorithmSettings]:
    """`params` are NAME for the only algorithm that has it, or else LABEL.NAME.

    A list of values gives a setting for each, and several lists one for each combination.
    """
    if not isinstance(params, Mapping):
        raise InputError(f"params must be a dict by name, not {excerpt(params)}")
    algorithms = _by_label(wanted)
    settings: dict[str, dict[str, Any]] = {label: {} for label in algorithms}
    if isinstance(wanted, Mapping):
        settings = {str(label): dict(_configured(one)[1]) for label, one in wanted.items()}
    for key, value in params.items():
        label, _, name = key.rpartition(".")
        label = label or _owner(name, algorithms)
        if label not in algorithms:
            raise InputError(f"the parameter {key} is for {label}, which is not being run")
        if name in settings[label]:
            raise InputError(f"the parameter {name} of {label} is given twice")
        settings[label][name] = (
            _read(algorithms[label], name, value) if isinstance(value, Typed) else value
        )
    return [one for label, own in settings.items() for one in _swept(algorithms[label], label, own)]


def choose_one(wanted: AlgorithmLike, params: Mapping[str, Any] | None) -> AlgorithmSettings:
    first, *others = choose([wanted], params or {})
    if others:
        raise InputError("one run takes one value for each parameter; `bench` can sweep several")
    return first


def _by_label(wanted: Algorithms) -> dict[str, AlgorithmSettings]:
    if isinstance(wanted, Mapping):
        algorithms = {str(label): _load(_configured(one)[0]) for label, one in wanted.items()}
    else:
        algorithms, seen = {}, []
        for one in (one for one in wanted if one not in seen):
            seen.append(one)
            algorithm = _load(one)
            if algorithm.label in algorithms:
                raise InputError(f"two algorithms are named {algorithm.label}; give them labels")
            algorithms[algorithm.label] = algorithm
    for label, algorithm in algorithms.items():
        if label in RESERVED and label != algorithm.name:
            raise InputError(f"two algorithms are named {label}; rename your function or its label")
    if not algorithms:
        raise InputError("name at least one algorithm")
    return algorithms


def _configured(wanted: Any) -> Configured:
    match wanted:
        case (algorithm, Mapping() as params):
            return algorithm, params
        case tuple() | list():
            raise InputError(
                f"give an algorithm and a dict of its parameters, not {excerpt(wanted)}"
            )
    return wanted, {}


def _read(algorithm: AlgorithmSettings, name: str, text: str) -> Any:
    if algorithm.takes_list(name):
        return algorithm.parsed(name, str(text))
    values = [algorithm.parsed(name, part.strip()) for part in text.split(",")]
    return values if len(values) > 1 else values[0]


def _swept(
    algorithm: AlgorithmSettings, label: str, params: dict[str, Any]
) -> list[AlgorithmSettings]:
    lists = {
        name: values.tolist() if hasattr(values, "ndim") else list(values)
        for name, values in params.items()
        if (isinstance(values, list | tuple | range) or getattr(values, "ndim", False))
        and not algorithm.takes_list(name)
    }
    if not 1 <= math.prod(map(len, lists.values())) <= _MOST_SWEPT:
        raise InputError(f"a sweep of {label} must have from 1 to {_MOST_SWEPT:,} settings")
    settings = {}
    for combination in product(*lists.values()):
        one = algorithm.configured(params | dict(zip(lists, combination, strict=True)))
        values = {name: one.parameters[name] for name in lists}
        words = ", ".join(f"{name}={value}" for name, value in values.items())
        own = f"{label} ({words})" if lists else label
        settings[own] = one.labelled(own, {"of": label, "values": values} if lists else None)
    return list(settings.values())


def _load(wanted: AlgorithmLike) -> AlgorithmSettings:
    if not isinstance(wanted, str) or ":" in wanted:
        from gpu_fjsp.algorithms.custom.function import Custom
        from gpu_fjsp.algorithms.custom.policy import Policy, PolicyRuns

        function = _imported(wanted) if isinstance(wanted, str) else wanted
        if isinstance(function, Policy):
            return PolicyRuns.of_policy(function)
        return Custom.of(function)
    if wanted not in (known := ALGORITHMS | PEERS):
        raise unknown("algorithm", wanted, known)
    module, _, kind = known[wanted].rpartition(".")
    return getattr(import_module(f"{__package__}.{module}"), kind)()


def _imported(text: str) -> Any:
    """As under `python -m`, the working folder is searched first."""
    module, _, function = text.partition(":")
    sys.path.insert(0, folder := str(Path.cwd()))
    try:
        return attrgetter(function)(import_module(module.removesuffix(".py")))
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise InputError(f"cannot load the algorithm {text}: {error}") from None
    finally:
        sys.path.remove(folder)


def _owner(name: str, algorithms: dict[str, AlgorithmSettings]) -> str:
    owners = [label for label, algorithm in algorithms.items() if name in algorithm.parameters]
    if len(owners) > 1:
        choices = " or ".join(f"{label}.{name}" for label in owners)
        # A call that names a parameter of the user's own must survive our adding one like it.
        if len(theirs := [label for label in owners if algorithms[label].revision]) == 1:
            warn(f"the parameter {name} is set for {theirs[0]} alone; to be sure, say {choices}")
            return theirs[0]
        raise InputError(f"several algorithms have the parameter {name}; say {choices}")
    return owners[0] if owners else next(iter(algorithms))
