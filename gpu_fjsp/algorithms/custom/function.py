"""A user's own algorithm: a function that is seeded, budgeted and checked like ours."""

import inspect
import json
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from types import ModuleType
from typing import Any, ClassVar, Self

import numpy as np

from gpu_fjsp.algorithms.algorithm import Algorithm
from gpu_fjsp.algorithms.custom.revision import (
    modules_of,
    revision_of,
    revisions_of_names,
    sources_of,
)
from gpu_fjsp.algorithms.custom.run import BudgetSpent, Run
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.errors import InputError, excerpt, unknown, warn
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.counting import counting_for
from gpu_fjsp.runs.lone_run import LoneRun
from gpu_fjsp.runs.progress import RunProgress
from gpu_fjsp.runs.settings import Footprint

log = logging.getLogger(__name__)

_LEAST_PATIENCE_SECONDS = 3


class Custom(Algorithm):
    name: ClassVar[str] = "custom"
    makes_fronts: ClassVar[bool] = True
    shares_launches: ClassVar[bool] = False
    argument: ClassVar[str] = "run"
    """What the function is handed."""

    function: Callable[..., object]
    defaults: dict[str, Any]
    """The function's keyword arguments, which are its parameters."""
    changes: dict[str, Any]
    code: str

    @classmethod
    def of(cls, function: Callable[..., object]) -> Self:
        if not callable(function) or inspect.isclass(function):
            raise InputError(f"an algorithm is a name or a function, not {excerpt(function)}")
        arguments = list(inspect.signature(function).parameters.values())
        others = [
            one for one in arguments[1:] if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        ]
        if not arguments or any(one.default is one.empty for one in others):
            raise InputError(
                f"{_name_of(function)} must take a {cls.argument}, and have defaults for the rest"
            )
        defaults = {one.name: _without_numpy(one.default) for one in others}
        defaults = {name: value for name, value in defaults.items() if _is_plain(value)}
        version = getattr(function, "version", None)
        code = revision_of(function) if version is None else str(version)
        return cls(function=function, defaults=defaults, changes={}, code=code)

    def find_schedules(self, progress: RunProgress, placement: Placement) -> list[list[Schedule]]:
        lone = LoneRun(progress, placement.open())
        run = Run(lone, placement)
        with suppress(BudgetSpent), counting_for(progress), _warning_when_overdue(progress):
            self._perform(run, lone, placement)
        if not lone.has_schedule:
            raise InputError(f"{self.label} returned without evaluating a chromosome")
        if lone.remaining < 0:
            warn(
                f"{self.label} went over its budget of evaluations, by costing schedules outside "
                "`run.evaluate`; the result counts them all"
            )
        return lone.schedules()

    def _perform(self, run: Run, lone: LoneRun, placement: Placement) -> None:
        if run.start is not None and not lone.spec.options.online:
            run.evaluate(run.start[None])
        self.function(run, **self.changes)

    def configured(self, parameters: Mapping[str, Any]) -> Self:
        parameters = {name: _without_numpy(value) for name, value in parameters.items()}
        for name, value in parameters.items():
            if name not in self.defaults:
                raise unknown(f"parameter of {self.label}", name, self.defaults)
            if not _is_plain(value):
                raise InputError(f"{self.label}.{name} must be a value that JSON can hold")
        changes = {
            name: value for name, value in parameters.items() if value != self.defaults[name]
        }
        return self.model_copy(update={"changes": changes})

    @property
    def own_name(self) -> str:
        return _name_of(self.function)

    @property
    def revisions_of_names(self) -> dict[str, str]:
        return {} if hasattr(self.function, "version") else revisions_of_names(self.function)

    def parsed(self, name: str, text: str) -> Any:
        if isinstance(self.defaults.get(name), str):
            return text
        try:
            return json.loads(text)
        except ValueError:
            return text

    def takes_list(self, name: str) -> bool:
        return not isinstance(self.defaults.get(name, 0), int | float | str)

    @property
    def revision(self) -> str:
        return self.code

    @property
    def sources(self) -> dict[str, str]:
        return sources_of(self.function)

    def own_modules(self) -> list[ModuleType]:
        return modules_of(self.function)

    @property
    def parameters(self) -> dict[str, Any]:
        return self.defaults | self.changes

    @property
    def changed_parameters(self) -> dict[str, Any]:
        return self.changes

    @property
    def footprint(self) -> Footprint:
        return Footprint(slots=1, width=1)


def _name_of(function: Callable[..., object]) -> str:
    if isinstance(function, partial):
        return _name_of(function.func)
    return getattr(function, "__name__", type(function).__name__)


@contextmanager
def _warning_when_overdue(progress: RunProgress) -> Iterator[None]:
    """Only a call of `evaluate` can end the user's function."""
    (spec,) = progress.specs
    limit = spec.budget.seconds
    message = "%s on %s, seed %d, is far over its limit of %g s: it has stopped calling `evaluate`"
    fields = spec.algorithm.label, spec.instance.name, spec.seed, limit
    patience = min(limit + max(limit, _LEAST_PATIENCE_SECONDS), threading.TIMEOUT_MAX)

    def warn_if_overdue() -> None:
        if progress.elapsed() > limit:  # its clock stands still while code is compiled
            log.warning(message, *fields)

    timer = threading.Timer(patience, warn_if_overdue)
    timer.daemon = True
    if spec.budget.time_limit:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _without_numpy(value: Any) -> Any:
    match value:
        case np.generic() | np.ndarray(ndim=0):
            return value.item()
        case list() | tuple() if type(value) in (list, tuple):
            return type(value)(map(_without_numpy, value))
        case dict():
            return {key: _without_numpy(one) for key, one in value.items()}
    return value


def _is_plain(value: object) -> bool:
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True
