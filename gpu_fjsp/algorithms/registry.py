"""Every algorithm, and how names and parameters become configured ones."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from gpu_fjsp.algorithms import ais, custom, ga, memetic, pso, rules, ts, vns
from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.errors import InputError, unknown

ALGORITHMS: tuple[type[Algorithm], ...] = (
    memetic.Memetic,
    ga.GeneticAlgorithm,
    vns.VariableNeighbourhoodSearch,
    ts.TabuSearch,
    ais.ImmuneSystem,
    pso.ParticleSwarm,
    rules.ShortestFirst,
    rules.LongestFirst,
)
DEFAULT = "memetic"

AlgorithmLike = str | Callable[..., object]
"""One of our names, or a user's own function of a `Run`."""


def choose(wanted: Iterable[AlgorithmLike], params: Mapping[str, Any]) -> list[Algorithm]:
    """`params` are NAME for the only algorithm that has it, or else ALGORITHM.NAME."""
    algorithms: dict[str, Algorithm] = {}
    for one in dict.fromkeys(wanted):
        algorithm = _by_name(one) if isinstance(one, str) else custom.Custom.of(one)
        if algorithm.label in algorithms or (callable(one) and algorithm.label in _names()):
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


def _names() -> dict[str, type[Algorithm]]:
    return {kind.name: kind for kind in ALGORITHMS}


def _by_name(name: str) -> Algorithm:
    if name not in _names():
        raise unknown("algorithm", name, _names())
    return _names()[name]()


def _owner(name: str, algorithms: dict[str, Algorithm]) -> str:
    owners = [label for label, algorithm in algorithms.items() if name in algorithm.parameters]
    if len(owners) > 1:
        choices = " or ".join(f"{label}.{name}" for label in owners)
        raise InputError(f"several algorithms have the parameter {name}; say {choices}")
    return owners[0] if owners else next(iter(algorithms))
