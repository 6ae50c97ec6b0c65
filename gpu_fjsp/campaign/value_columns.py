"""What the columns of a published table mean. A best value is no run, and neither is a mean."""

import re
from typing import NamedTuple

from gpu_fjsp.errors import InputError, excerpt, unknown, warn
from gpu_fjsp.formats.labels import folded
from gpu_fjsp.model.goal import Goal
from gpu_fjsp.model.measures import MEASURES, OF_DUE_DATES

_KEYS = {
    "instance": ("instance", "name", "problem", "instance name"),
    "algorithm": ("algorithm", "method", "solver", "approach", "alg", "algo", "heuristic"),
    "seed": ("seed", "run", "replication", "trial"),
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
_BEST_KNOWN_TITLES = "objective", "value", "best known", "bks", "makespan", "cmax", "best", "ub"
_OF_MEASURES = {"flow", "setup", "completion"}
"""With one of these, "time" is no running time."""
_RELATIVE = {"gap", "rpd", "rpe", "rdi", "deviation", "percent"}
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "total"), 1),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "minutes"), 60),
    **dict.fromkeys(("h", "hours"), 3600),
}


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
    title: str
    """Of the values."""


class _Column(NamedTuple):
    place: int
    words: list[str]

    @property
    def role(self) -> str:
        if self.words == ["mean", "tardiness"]:  # over the jobs
            return "value"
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
    if (seed := keys["seed"]) is not None and _counts_runs(titles, seed):
        keys["seed"] = None
    others = [
        _Column(place, _words(title))
        for place, title in enumerate(titles)
        if title and place not in keys.values()
    ]
    chosen = _values_among(others, titles, wanted)
    if sum(one.words == chosen.words for one in others) > 1:
        raise InputError(
            f"several columns are titled {excerpt(titles[chosen.place])}; give each a title of "
            'one row, such as "GA best"'
        )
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
    if not (time or wanted) and any(one.role == "seconds" for one in others):
        warn('no time is read, since no column is called plainly "time" or "seconds"')
    read = {*places.values(), time and time.place}
    return Columns(
        **keys | places,  # type: ignore[arg-type]
        seconds=time and time.place,
        seconds_per_unit=_SECONDS_IN.get(time.words[-1], 1) if time else 1,
        unread=[one.place for one in others if one.place not in read],
        title=titles[chosen.place],
    )


def best_known_columns(titles: list[str]) -> Columns:
    """Here the values that are wanted are not the authors' own."""
    present = set(map(_plain, titles))
    return columns_of(titles, next((one for one in _BEST_KNOWN_TITLES if one in present), None))


def require_goal(title: str, goal: Goal) -> None:
    """Refuse values whose title says that they are something else."""
    words = set(_words(title.replace("%", " percent ")))
    if words & _RELATIVE:
        raise InputError(f"{excerpt(title)} holds deviations; import the values themselves")
    named = {name for name in MEASURES if words >= set(name.split("_"))}
    named |= {"makespan"} if "cmax" in words else set()
    named = named or (set(OF_DUE_DATES) if "tardiness" in words else set())
    weighed = set(goal.measures)
    if goal.alpha == 0:  # the mean tardiness
        weighed = set() if "total" in words else {"total_tardiness"}
    if named and not named & weighed:
        raise InputError(
            f"the column {excerpt(title)} does not fit the goal, {goal}; say what the values "
            "measure with --alpha or --objective"
        )


def _counts_runs(titles: list[str], place: int) -> bool:
    """Beside a mean, "run" says of how many."""
    has_mean = any(_Column(0, _words(title)).role == "mean" for title in titles)
    return has_mean and _plain(titles[place]) != "seed"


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
    if not columns:
        raise InputError("it has no column of values")
    if not by_preference:
        listed = ", ".join(titles[one.place] for one in columns)
        raise InputError(f"say with --column which of these holds the values: {listed}")
    return by_preference[0]


def _only_time(columns: list[_Column]) -> _Column | None:
    """One that is nobody's in particular."""
    return next((one for one in columns if one.role == "seconds" and not one.subject), None)


def _key_column(titles: list[str], name: str) -> int | None:
    plain = list(map(_plain, titles))
    return next((plain.index(title) for title in _KEYS[name] if title in plain), None)


def _plain(title: str) -> str:
    return " ".join(_words(title))


def _words(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(title).replace("c_max", "cmax"))
