"""Uncertain processing times: their noise, and what is asked of a schedule under it."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.errors import InputError, excerpt, unknown, warn

MOST_FACTOR = 2**20
MOST_SCENARIOS = 1_000_000
SEARCH_SCENARIOS = 256
EDGE = 2.0**-33
"""No drawn probability is nearer to 0 or to 1, so even a lognormal factor has a largest value."""

_FORMS = {"lognormal": "CV", "uniform": "LOW-HIGH", "triangular": "LOW-MODE-HIGH"}
_NUMBER = re.compile(r"[0-9]{1,9}(\.[0-9]{0,9})?|\.[0-9]{1,9}")
_RISK_DECIMALS = 4
_LIKE_A_PERCENTAGE = 5


@dataclass(frozen=True)
class Noise:
    """The distribution of a factor."""

    kind: str
    numbers: tuple[float, ...]

    @classmethod
    def of(cls, text: object) -> "Noise":
        kind, _, rest = (part.strip() for part in str(text).casefold().partition(":"))
        if kind not in _FORMS:
            raise unknown("noise", text, (f"{name}:{form}" for name, form in _FORMS.items()))
        form, parts = _FORMS[kind], [part.strip() for part in rest.split("-")]
        numbers = tuple(float(part) for part in parts if _NUMBER.fullmatch(part))
        if not len(numbers) == len(parts) == len(form.split("-")):
            raise InputError(f"the noise {excerpt(text)} is not {kind}:{form}, with numbers from 0")
        if list(numbers) != sorted(numbers):
            raise InputError(f"the noise {excerpt(text)} must have its numbers in the order {form}")
        if (noise := cls(kind, numbers)).most > MOST_FACTOR:
            raise InputError(f"the noise {excerpt(text)} has factors that could overflow")
        if numbers[0] >= _LIKE_A_PERCENTAGE:
            warn(f"the numbers of the noise {noise} are no percentages: 30% is written 0.3")
        return noise

    def quantiles(self, probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.kind == "lognormal":  # of mean 1
            from scipy.special import ndtri

            variance = math.log1p(self.numbers[0] ** 2)
            return np.exp(math.sqrt(variance) * ndtri(probabilities) - variance / 2)
        low, high = self.numbers[0], self.numbers[-1]
        if self.kind == "uniform":
            return low + (high - low) * probabilities
        rise, fall = self.numbers[1] - low, high - self.numbers[1]
        return np.where(
            probabilities * (high - low) < rise,
            low + np.sqrt(probabilities * (high - low) * rise),
            high - np.sqrt((1 - probabilities) * (high - low) * fall),
        )

    @property
    def most(self) -> float:
        if self.kind == "lognormal":
            return float(self.quantiles(np.array(1 - EDGE)))
        return self.numbers[-1]

    def __str__(self) -> str:
        numbers = (np.format_float_positional(one, trim="-") for one in self.numbers)
        return f"{self.kind}:{'-'.join(numbers)}"


@dataclass(frozen=True)
class Uncertainty:
    """A run minimises the mean over so many `scenarios`, or over those beyond its `risk`."""

    noise: Noise
    risk: Fraction = Fraction(0)
    scenarios: int = SEARCH_SCENARIOS

    @classmethod
    def of(cls, noise: object, risk: object = None, scenarios: Any = None) -> "Uncertainty | None":
        if noise is not None:
            count = SEARCH_SCENARIOS if scenarios is None else valid_count(scenarios)
            return cls(Noise.of(noise), parse_risk(risk), count)
        if risk is not None or scenarios is not None:
            raise InputError("--risk and --scenarios need a --noise, such as lognormal:0.2")
        return None

    @property
    def terms(self) -> dict[str, Any]:
        return {"noise": str(self.noise), "risk": float(self.risk), "scenarios": self.scenarios}

    def __str__(self) -> str:
        tail = f" of the worst {float(100 * (1 - self.risk)):g}%" * bool(self.risk)
        count = f", {self.scenarios} scenarios" * (self.scenarios != SEARCH_SCENARIOS)
        return f"mean{tail} under {self.noise}{count}"


def worst_of(scenarios: int, risk: Fraction) -> int:
    """How many lie beyond the risk: at least one."""
    return math.ceil(scenarios * (1 - risk))


def parse_risk(risk: object) -> Fraction:
    text = "0" if risk is None else str(risk).strip()
    share = Fraction(text) if _NUMBER.fullmatch(text) else Fraction(1)
    if share >= 1 or share != round(share, _RISK_DECIMALS):
        raise InputError(
            f"a risk is a number from 0 to below 1 with at most four decimals, not {excerpt(risk)}"
        )
    return share


def valid_count(count: Any) -> int:
    if (
        isinstance(count, bool)
        or not isinstance(count, Integral)
        or not 0 < int(count) <= MOST_SCENARIOS
    ):
        raise InputError(
            f"scenarios must be a whole number from 1 to {MOST_SCENARIOS:,}, not {excerpt(count)}"
        )
    return int(count)


def estimate(values: NDArray[Any], risk: Fraction) -> tuple[float, float]:
    """The mean of the worst, and its standard error.

    That mean is the least of them plus the mean excess over it (Rockafellar and Uryasev 2000),
    and to first order only the excess varies.
    """
    count, worst = len(values), worst_of(len(values), risk)
    ordered = np.sort(values).astype(float)
    excess = np.maximum(ordered - ordered[-worst], 0) * count / worst
    error = excess.std(ddof=1) / math.sqrt(count) if count > 1 else 0
    return float(ordered[-worst:].mean()), float(error)
