"""When a run stops."""

import math
from dataclasses import asdict, dataclass, replace
from numbers import Integral, Real

from gpu_fjsp.errors import InputError, counted, excerpt

UNLIMITED = 2**62
_UNITS = {"generations": "generation", "evaluations": "evaluation", "stall": "idle generation"}


@dataclass(frozen=True)
class Budget:
    """Limits on one run; the first one reached stops it. With none, the algorithm sets its own."""

    generations: int | None = None
    evaluations: int | None = None
    stall: int | None = None
    """Generations in a row that bring no better schedule."""
    time_limit: float | None = None

    def __post_init__(self) -> None:
        for name, limit in self.limits.items():
            timed = name == "time_limit"
            fits = isinstance(limit, Real if timed else Integral) and not isinstance(limit, bool)
            if not (fits and 0 < limit < UNLIMITED):
                kind = "a number of seconds above 0" if timed else "a whole number from 1"
                raise InputError(f"{name.replace('_', ' ')} must be {kind}, not {excerpt(limit)}")
            object.__setattr__(self, name, float(limit) if timed else int(limit))

    @property
    def limits(self) -> dict[str, float]:
        return {name: limit for name, limit in asdict(self).items() if limit is not None}

    @property
    def seconds(self) -> float:
        return self.time_limit or math.inf

    def times(self, size: int) -> "Budget":
        """With its time and its evaluations multiplied."""
        return replace(
            self,
            evaluations=self.evaluations and self.evaluations * size,
            time_limit=self.time_limit and round(self.time_limit * size, 9),
        )

    def __bool__(self) -> bool:
        return bool(self.limits)

    def __str__(self) -> str:
        parts = [
            f"{limit:g} s" if name == "time_limit" else counted(int(limit), _UNITS[name])
            for name, limit in self.limits.items()
        ]
        return " or ".join(parts) or "default budget"
