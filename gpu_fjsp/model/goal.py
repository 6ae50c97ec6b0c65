"""What the user asks a run to minimise: the paper's α, a weighted sum of measures, or a front."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.model.measures import MEASURES
from gpu_fjsp.model.uncertainty import Uncertainty

WeightedSum = str | Iterable[str] | Mapping[str, Any]
"""NAME or NAME=WEIGHT, several of those, or the weights by name."""

_ALPHA_DECIMALS = 4
_WEIGHT_DECIMALS = 9
_MOST_WEIGHT = 10**15
_FRONT_MEASURES = range(2, 5)


@dataclass(frozen=True)
class Goal:
    """Exactly one of its first three fields is given."""

    alpha: Fraction | None = None
    weights: tuple[tuple[str, Fraction], ...] = ()
    """In the order of `MEASURES`, and none of them 0."""
    pareto: tuple[str, ...] = ()
    uncertainty: Uncertainty | None = None

    @classmethod
    def of(
        cls,
        alpha: object = None,
        objective: WeightedSum | None = None,
        pareto: Iterable[str] | None = None,
    ) -> "Goal":
        """With nothing given, the makespan."""
        given = {"alpha": alpha, "objective": objective, "pareto": pareto}
        if len(names := [name for name, value in given.items() if value is not None]) > 1:
            raise InputError(f"give only one of {' and '.join(names)}")
        if not isinstance(objective, Iterable | None):
            raise InputError(
                f"objective takes a measure's name, or weights by name, not {excerpt(objective)}. "
                "For a cost of your own, compute it from what an `Evaluator` returns."
            )
        if pareto is not None:
            return cls(pareto=_parse_pareto(pareto))
        if objective is not None and (weights := _parse_sum(objective)) != (("makespan", 1),):
            return cls(weights=weights)
        return cls(parse_alpha(1 if alpha is None else alpha))

    @classmethod
    def stored(cls, alpha: float | None, terms: Mapping[str, Any]) -> "Goal":
        goal = cls.of(alpha, terms.get("objective"), terms.get("pareto"))
        return goal.under(*map(terms.get, ("noise", "risk", "scenarios")))

    def under(self, noise: object, risk: object = None, scenarios: object = None) -> "Goal":
        """With no noise, it stays as it is."""
        if (uncertainty := Uncertainty.of(noise, risk, scenarios)) and self.pareto:
            raise InputError("--noise needs one objective, not a front")
        return replace(self, uncertainty=uncertainty)

    @property
    def is_makespan(self) -> bool:
        """Whether its value is a schedule's own makespan, such as the catalog has."""
        return self.alpha == 1 and self.uncertainty is None

    @property
    def terms(self) -> dict[str, Any]:
        """What is stored beside α."""
        weights = {name: _spelled(weight) for name, weight in self.weights}
        terms = {"objective": weights, "pareto": list(self.pareto)}
        given = {key: value for key, value in terms.items() if value}
        return given | (self.uncertainty.terms if self.uncertainty else {})

    @property
    def alpha_number(self) -> float | None:
        return None if self.alpha is None else float(self.alpha)

    @property
    def measures(self) -> tuple[str, ...]:
        if self.alpha is not None:
            return ("makespan",) if self.alpha == 1 else ("makespan", "total_tardiness")
        return self.pareto or tuple(name for name, _ in self.weights)

    def __str__(self) -> str:
        if self.uncertainty:
            return f"{replace(self, uncertainty=None)}, {self.uncertainty}"
        if self.pareto:
            return f"front of {', '.join(self.pareto)}"
        if self.alpha is not None:
            return f"alpha {float(self.alpha):g}"
        parts = (f"{_spelled(weight)} * " * (weight != 1) + name for name, weight in self.weights)
        return " + ".join(parts)


def parse_alpha(alpha: object) -> Fraction:
    if (share := _exact(alpha, most=1, decimals=_ALPHA_DECIMALS)) is None:
        raise InputError(
            f"alpha must be a number from 0 to 1 with at most four decimals, not {excerpt(alpha)}"
        )
    return share


def known_measures(names: Iterable[str] | str) -> tuple[str, ...]:
    """Each is one of `MEASURES`, and none is repeated. A dash may stand for an underscore."""
    written = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    listed = tuple(str(name).strip().casefold().replace("-", "_") for name in written)
    for name, count in Counter(listed).items():
        if name not in MEASURES:
            raise unknown("measure", name, MEASURES)
        if count > 1:
            raise InputError(f"the measure {name} is named {count} times")
    return listed


def _parse_pareto(pareto: Iterable[str]) -> tuple[str, ...]:
    names = known_measures(pareto)
    if len(names) not in _FRONT_MEASURES:
        raise InputError(f"a Pareto front takes two to four measures, not {len(names)}")
    return names


def _parse_sum(objective: WeightedSum) -> tuple[tuple[str, Fraction], ...]:
    if isinstance(objective, Mapping):
        pairs = list(objective.items())
    else:
        texts = [objective] if isinstance(objective, str) else objective
        parts = (str(text).partition("=") for text in texts)
        pairs = [(name, weight if equals else 1) for name, equals, weight in parts]
    weights = {}
    for name, (_, written) in zip(known_measures(name for name, _ in pairs), pairs, strict=True):
        if (weight := _exact(written, _MOST_WEIGHT, _WEIGHT_DECIMALS)) is None:
            raise InputError(
                f"the weight of {name} must be a number from 0 to 10^15 with at most nine "
                f"decimals, not {excerpt(written)}"
            )
        weights[name] = weight
    if not any(weights.values()):
        raise InputError("an objective needs a measure with a weight above 0")
    return tuple((name, weights[name]) for name in MEASURES if weights.get(name))


def _exact(value: object, most: int, decimals: int) -> Fraction | None:
    try:
        written = Decimal(str(value))
    except InvalidOperation:
        return None
    fits = written.is_finite() and 0 <= written <= most and written == round(written, decimals)
    return Fraction(written) if fits else None


def _spelled(weight: Fraction) -> str:
    return f"{Decimal(weight.numerator) / weight.denominator:f}"
