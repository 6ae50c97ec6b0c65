"""The public benchmark sets: where each file is published, and its bounds."""

import csv
from dataclasses import dataclass
from functools import cache

from gpu_fjsp.folders import bundled_folder
from gpu_fjsp.model.instance import Instance

BUNDLED = bundled_folder("instances")


@dataclass(frozen=True)
class Entry:
    set: str
    name: str
    jobs: int
    machines: int
    operations: int
    lower_bound: int | None = None
    best_known: int | None = None
    bound_source: str = ""
    repository: str = ""
    commit: str = ""
    path: str = ""
    sha256: str = ""
    digest: str = ""
    """`Instance.makespan_digest` of the file: mirrors differ, so bounds go by content."""

    @property
    def full_name(self) -> str:
        return f"{self.set}/{self.name}".rstrip("/")


@dataclass(frozen=True)
class InstanceSet:
    name: str
    setups: str
    authors: str
    licence: str
    members: list[Entry]


@cache
def entries() -> dict[str, Entry]:
    """Every public instance, by SET/NAME."""
    listed = []
    for row in _rows("catalog.csv"):
        for column in ("jobs", "machines", "operations", "lower_bound", "best_known"):
            row[column] = int(row[column]) if row[column] else None
        listed.append(Entry(**row))
    return {entry.full_name: entry for entry in listed}


@cache
def public_sets() -> dict[str, InstanceSet]:
    return {
        row["name"]: InstanceSet(
            **row, members=[entry for entry in entries().values() if entry.set == row["name"]]
        )
        for row in _rows("sets.csv")
    }


def matches(instance: Instance) -> list[Entry]:
    """The entries with this instance's content and setup mode, whatever its name."""
    return [entry for entry in entries().values() if entry.digest == instance.makespan_digest]


@cache
def _with_learning() -> dict[str, float]:
    """The best known makespans by `makespan_digest`, which holds the rate."""
    return {row["digest"]: float(row["best_known"]) for row in _rows("learning.csv")}


def best_known(instance: Instance) -> float | None:
    """The best published makespan."""
    if instance.learning:
        return _with_learning().get(instance.makespan_digest)
    return min((entry.best_known for entry in matches(instance) if entry.best_known), default=None)


def gap_percent(makespan: float, best: float | None) -> float | None:
    return None if best is None else 100 * (makespan - best) / best


def _rows(name: str) -> list[dict]:
    with (BUNDLED / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
