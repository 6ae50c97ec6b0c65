"""A user's function from a state to scores, as an algorithm."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from gpu_fjsp.algorithms.custom.function import Custom
from gpu_fjsp.algorithms.custom.run import Run
from gpu_fjsp.devices.evaluation import to_host
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.episodes.state import State
from gpu_fjsp.episodes.stepping import SEMI_ACTIVE, Episodes, require_mask
from gpu_fjsp.errors import InputError, excerpt, located, warn
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.lone_run import LoneRun

_MOST_SAMPLES = 2**20
_FINITE = np.finfo(float)


@dataclass(frozen=True)
class Policy:
    """What `policy` returns. Called with a state, it gives its function's scores.

    Attributes:
        function: As given to `policy`.
        samples: Likewise.
        temperature: Likewise.
        mask: Likewise.
    """

    function: Callable[..., Any]
    samples: int
    temperature: float
    mask: str

    def __call__(self, state: State, **parameters: Any) -> Any:
        return self.function(state, **parameters)


def policy(
    function: Callable[..., Any],
    *,
    samples: int = 0,
    temperature: float = 1.0,
    mask: str = SEMI_ACTIVE,
) -> Policy:
    """An algorithm for `solve`, `bench` and `replan` that builds schedules by a function's scores.

    The last three arguments are parameters of that algorithm, and so are the function's keywords.

    Args:
        function: It takes a `State`, and returns a score for each [copy, option]. Higher is better.
            Those of masked options do not count.
        samples: With 0, one episode always takes the best score, and of equals the first.
            Otherwise so many episodes run side by side, and draw by the softmax of the scores. Each
            is an evaluation. They are the default budget; under a larger one, more follow.
        temperature: For sampling, the scores are divided by it.
        mask: As for `Environment`.
    """
    if not callable(function) or isinstance(function, Policy):
        raise InputError(f"a policy is made of a function of a state, not {excerpt(function)}")
    _require_settings(samples, temperature, mask)
    return Policy(function, int(samples), float(temperature), mask)


def _require_settings(samples: Any, temperature: Any, mask: Any) -> None:
    is_whole = isinstance(samples, Integral) and not isinstance(samples, bool)
    if not is_whole or not 0 <= samples <= _MOST_SAMPLES:
        raise InputError(
            f"samples must be a whole number from 0 to {_MOST_SAMPLES:,}, not {excerpt(samples)}"
        )
    if not isinstance(temperature, Real) or not 0 < float(temperature) < math.inf:
        raise InputError(f"temperature must be a number above 0, not {excerpt(temperature)}")
    require_mask(mask)


class PolicyRuns(Custom):
    takes_start: ClassVar[bool] = False
    argument: ClassVar[str] = "state"
    own_parameters: ClassVar[tuple[str, ...]] = "samples", "temperature", "mask"

    @classmethod
    def of_policy(cls, given: Policy) -> Self:
        """Its settings become defaults, and like a function's own they are in the revision."""
        plain = cls.of(given.function)
        settings = {name: getattr(given, name) for name in cls.own_parameters}
        for name in settings.keys() & plain.defaults.keys():
            raise InputError(f"every policy has a parameter {name}; rename that of {plain.label}")
        code = hashlib.sha256(json.dumps([plain.code, settings]).encode()).hexdigest()[:12]
        return plain.model_copy(update={"defaults": plain.defaults | settings, "code": code})

    def configured(self, parameters: Mapping[str, Any]) -> Self:
        configured = super().configured(parameters)
        with located(self.label):
            _require_settings(*(configured.parameters[name] for name in self.own_parameters))
        return configured

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(evaluations=max(self.parameters["samples"], 1))

    def unused_parameters(self, instance: Instance, objective: Objective) -> dict[str, str]:
        return {} if self.parameters["samples"] else {"temperature": "samples is 0"}

    def _perform(self, run: Run, lone: LoneRun, placement: Placement) -> None:
        samples, mask, spec = self.parameters["samples"], self.parameters["mask"], lone.spec
        copies = min(max(samples, 1), lone.remaining)
        episodes = Episodes([run.instance], [spec.objective], copies, mask, placement)
        run.evaluate(self._played(episodes, run.rng))
        while samples:  # `evaluate` ends the run
            run.evaluate(self._played(episodes, run.rng))

    def _played(self, episodes: Episodes, rng: np.random.Generator) -> Any:
        """It chooses on the host, so that a seed's draws are the same on every device."""
        theirs = {key: one for key, one in self.changes.items() if key not in self.own_parameters}
        scores_of, site = partial(self.function, **theirs), episodes.copies.site
        state = episodes.reset()
        for step in range(episodes.longest):
            with site.working():
                mask = to_host(state.mask).copy()  # the function may write to its own
                given = scores_of(state)
                with located(f"{self.label}, at step {step}"):
                    scores = _allowed(to_host(site.adopted(given, "the array of scores")), mask)
            if self.parameters["samples"]:  # the largest of these is a draw by the softmax
                scores = scores / self.parameters["temperature"] + rng.gumbel(size=len(scores))
            table = np.full(mask.shape, -np.inf)
            table[mask] = scores.clip(_FINITE.min, _FINITE.max)
            state = episodes.step(table.argmax(axis=1))
        return episodes.population()


def _allowed(scores: NDArray[Any], mask: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The scores of the options that the mask allows."""
    if scores.shape != mask.shape or scores.dtype.kind not in "biuf":
        raise InputError(
            f"scores are numbers of shape {mask.shape}, one for each [copy, option], "
            f"not {scores.dtype} of shape {scores.shape}"
        )
    allowed = scores[mask].astype(float)
    if (is_nan := np.isnan(allowed)).any():
        copy, option = np.argwhere(mask)[is_nan.argmax()]
        raise InputError(f"the score of option {option} in copy {copy} is NaN")
    if np.isinf(allowed).all() and len(allowed) > len(mask) and np.ptp(np.sign(allowed)) == 0:
        warn("all allowed scores are equally infinite, as from `due` in a shop without due dates")
    return allowed
