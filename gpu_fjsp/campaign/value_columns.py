"""What the columns of a published table mean. A best value is no run, and neither is a mean."""

import re
from typing import NamedTuple

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.formats.labels import folded

_KEYS = {
    "instance": ("instance", "name", "problem", "instance name"),
    "algorithm": ("algorithm", "method", "solver", "approach", "alg", "algo"),
    "seed": ("seed", "run", "replication"),
    "alpha": ("alpha", "α"),
}
"""Whole titles. Of several, the first counts."""
_VALUE_WORDS = ("objective", "value", "makespan", "cmax")
"""Likewise."""
_ROLE_WORDS = {
    "seconds": {"time", "seconds", "cpu", "runtime"},
    "known": {"known", "bks", "ub", "opt", "optimum"},
    "best": {"best", "min", "minimum"},
    "mean": {"mean", "avg", "av", "ave", "average"},
}
_OF_SHOPS = {"n", "m", "n m", "n x m", "nxm", "size", "jobs", "machines", "lb", "lower bound"}
_OF_MEASURES = {"flow", "setup", "completion"}
"""With one of these, "time" is no running time."""
_SECONDS_IN = {"s": 1, "sec": 1, "ms": 0.001, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}


class Columns(NamedTuple):
    """Their places."""

    instance: int
    algorithm: int | None
    seed: int | None
    alpha: int | None
    value: int | None
    best: int | None
    mean: int | None
    seconds: int | None
    seconds_per_unit: float
    unread: list[int]


class _Column(NamedTuple):
    place: int
    words: list[str]

    @property
    def role(self) -> str:
        words = set(self.words) - ({"time"} if _OF_MEASURES & set(self.words) else set())
        return next((role for role, own in _ROLE_WORDS.items() if own & words), "value")

    @property
    def subject(self) -> set[str]:
        """What else its title says, such as an algorithm's name."""
        units = _SECONDS_IN if self.role == "seconds" else ()
        return set(self.words).difference(_VALUE_WORDS, units, *_ROLE_WORDS.values())


def is_header(titles: list[str]) -> bool:
    return _key_column(titles, "instance") is not None


def columns_of(titles: list[str], wanted: str | None) -> Columns:
    """`wanted` is the title of the values. Their best, mean and time go with them."""
    keys = {name: _key_column(titles, name) for name in _KEYS}
    others = [
        _Column(place, _words(title))
        for place, title in enumerate(titles)
        if title and place not in keys.values()
    ]
    chosen = _values_among(others, titles, wanted)
    if sum(one.words == chosen.words for one in others) > 1:
        raise InputError(f"several columns are titled {excerpt(titles[chosen.place])}; rename them")
    alike = {one.role: one for one in reversed(others) if one.subject == chosen.subject}
    alike["best" if chosen.role == "known" else chosen.role] = chosen

    places: dict[str, int | None] = dict.fromkeys(("value", "best", "mean"))
    if keys["seed"] is not None or (chosen.role == "value" and "mean" not in alike):
        places["value"] = chosen.place
    elif chosen.role == "known":
        places["best"] = chosen.place
    else:  # beside a mean, papers also call the best plain "Cmax"
        best, mean = alike.get("best", alike.get("value")), alike.get("mean")
        places |= {"best": best and best.place, "mean": mean and mean.place}
    time = alike.get("seconds") or _only_time(others)
    units = [_SECONDS_IN[word] for word in (time.words if time else ()) if word in _SECONDS_IN]
    read = {*places.values(), time and time.place}
    return Columns(
        **keys | places,  # type: ignore[arg-type]
        seconds=time and time.place,
        seconds_per_unit=units[-1] if units else 1,
        unread=[one.place for one in others if one.place not in read],
    )


def best_known_columns(titles: list[str]) -> Columns:
    """Here the values that are wanted are not the authors' own."""
    known = (title for title in titles if _Column(0, _words(title)).role == "known")
    optima_last = sorted(known, key=lambda title: "opt" in folded(title))  # open shops have none
    return columns_of(titles, next(iter(optima_last), None))


def _values_among(columns: list[_Column], titles: list[str], wanted: str | None) -> _Column:
    if wanted is not None:
        for one in columns:
            if one.words == _words(wanted):
                return one
        raise unknown("column", wanted, (titles[one.place] for one in columns))
    columns = [
        one for one in columns if one.role != "seconds" and " ".join(one.words) not in _OF_SHOPS
    ]
    general = [one for one in columns if one.words and not one.subject]
    by_preference = [
        *(one for word in _VALUE_WORDS for one in general if one.words == [word]),
        *(one for one in general if one.role != "known"),
        *(columns if len(columns) == 1 or len(general) == len(columns) else ()),
    ]
    if not by_preference:
        listed = ", ".join(titles[one.place] for one in columns)
        raise InputError(f"say with --column which of these holds the values: {listed}")
    return by_preference[0]


def _only_time(columns: list[_Column]) -> _Column | None:
    """One that is nobody's in particular."""
    return next((one for one in columns if one.role == "seconds" and not one.subject), None)


def _key_column(titles: list[str], name: str) -> int | None:
    plain = [" ".join(_words(title)) for title in titles]
    return next((plain.index(title) for title in _KEYS[name] if title in plain), None)


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(title).replace("c_max", "cmax"))
