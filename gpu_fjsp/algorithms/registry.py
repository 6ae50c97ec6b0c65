"""Every algorithm, and how names and parameters become configured ones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpu_fjsp.errors import InputError, unknown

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
}
DEFAULT = "memetic"

AlgorithmLike = str | Callable[..., object]
"""One of our names, or a user's own function of a `Run`."""


def choose(wanted: Iterable[AlgorithmLike], params: Mapping[str, Any]) -> list[AlgorithmSettings]:
    """`params` are NAME for the only algorithm that has it, or else ALGORITHM.NAME."""
    algorithms: dict[str, AlgorithmSettings] = {}
    for one in dict.fromkeys(wanted):
        algorithm = _load(one)
        if algorithm.label in algorithms or (callable(one) and algorithm.label in ALGORITHMS):
            raise InputError(f"two algorithms are named {algorithm.label}; rename your function")
        algorithms[algorithm.label] = algorithm
    if not algorithms:
        raise InputError("name at least one algorithm")

    settings: dict[str, dict[str, Any]] = {label: {} for label in algorithms}
    for key, value in params.items():
        label, _, name = key.rpartition(".")
        label = label or _owner(name, algorithms)
        if label not in algorithms:
            raise InputError(f"the parameter {key} is for {label}, which is not being run")
        settings[label][name] = value
    return [algorithm.configured(settings[label]) for label, algorithm in algorithms.items()]


def _load(wanted: AlgorithmLike) -> AlgorithmSettings:
    if not isinstance(wanted, str):
        from gpu_fjsp.algorithms.custom.function import Custom

        return Custom.of(wanted)
    if wanted not in ALGORITHMS:
        raise unknown("algorithm", wanted, ALGORITHMS)
    module, kind = ALGORITHMS[wanted].split(".")
    return getattr(import_module(f"{__package__}.{module}"), kind)()


def _owner(name: str, algorithms: dict[str, AlgorithmSettings]) -> str:
    owners = [label for label, algorithm in algorithms.items() if name in algorithm.parameters]
    if len(owners) > 1:
        choices = " or ".join(f"{label}.{name}" for label in owners)
        raise InputError(f"several algorithms have the parameter {name}; say {choices}")
    return owners[0] if owners else next(iter(algorithms))
