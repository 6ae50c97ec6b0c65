"""What is known of an algorithm before it runs: its parameters, budget and footprint."""

from collections.abc import Collection, Mapping
from types import ModuleType
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationError

from gpu_fjsp.devices.device import Device
from gpu_fjsp.errors import InputError, excerpt, unknown, warn
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.methods import MOVING_METHODS, LocalSearch
from gpu_fjsp.runs.budget import Budget

PAPER_EVALUATIONS = 52_650
"""What a full run of the paper's GA costs."""


class Footprint(NamedTuple):
    """The room that one run needs in a batch."""

    slots: int
    """Chromosomes held."""
    width: int
    """Chromosomes costed, and operators applied, in one launch."""
    searches: int = 0
    """Local searches in one launch."""
    comparisons: int = 0
    """Pairs of chromosomes compared in one launch."""
    busy_threads: int | None = None
    """Those of a GPU, where that is not one for each chromosome of a launch."""
    methods: tuple[type[LocalSearch], ...] = MOVING_METHODS
    """Those that its searches may be."""

    @property
    def threads(self) -> int:
        """The threads of a GPU that it keeps busy."""
        return self.busy_threads or self.width

    @property
    def tasks(self) -> int:
        return max(self.width, self.comparisons)


class AlgorithmSettings(BaseModel):
    """A subclass's fields are its parameters."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    takes_start: ClassVar[bool] = True
    makes_fronts: ClassVar[bool] = False
    takes_noise: ClassVar[bool] = True
    shares_launches: ClassVar[bool] = True
    """Whether runs gain by being in one batch."""
    _label: str = PrivateAttr("")
    _sweep: dict[str, Any] = PrivateAttr({})

    @property
    def footprint(self) -> Footprint:
        raise NotImplementedError

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(evaluations=PAPER_EVALUATIONS)

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        """With every parameter that was left as None chosen for this run."""
        return self

    def unused_parameters(self, instance: Instance, objective: Objective) -> dict[str, str]:
        """Once it is fitted: those that make no difference to the run, each with the cause."""
        return {}

    def warn_of_unused(
        self, changed: Collection[str], instance: Instance, objective: Objective
    ) -> None:
        for name, cause in self.unused_parameters(instance, objective).items():
            if name in changed:
                warn(f"{name} has no effect on {self.own_name} where {cause}")

    def may_fill_a_gpu(self, instance: Instance, objective: Objective, seconds: float) -> bool:
        """A guess at whether it can be `widened`, for which no GPU is opened."""
        return False

    def widened(
        self, instance: Instance, objective: Objective, seconds: float, gpu: Device
    ) -> Self | None:
        """Set to keep the GPU full for that long; None if it cannot use it well."""
        return None

    def evaluations_in(self, generations: int) -> int:
        """About what that many generations cost; the planner orders work by it."""
        return generations * self.footprint.width

    @property
    def own_name(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        """As results and reports call it."""
        return self._label or self.own_name

    @property
    def sweep(self) -> dict[str, Any]:
        """Where it is one of a sweep: under "of" the label that all share, and its `values`."""
        return self._sweep

    def labelled(self, label: str, sweep: dict[str, Any] | None = None) -> Self:
        copy = self.model_copy()
        copy._label, copy._sweep = label, sweep or {}
        return copy

    def parsed(self, name: str, text: str) -> Any:
        """A parameter's value from the command line."""
        return text

    def takes_list(self, name: str) -> bool:
        """Whether a list is one value of that parameter, and not a sweep."""
        return False

    @property
    def revisions_of_names(self) -> dict[str, str]:
        return {}

    def require_possible(self, instance: Instance, budget: Budget) -> None:
        """Refuse a run that it cannot make."""

    @property
    def revision(self) -> str:
        """Tells versions of a user's algorithm apart. Ours change with the product's version."""
        return ""

    @property
    def sources(self) -> dict[str, str]:
        """The text of a user's algorithm, by module."""
        return {}

    def own_modules(self) -> list[ModuleType]:
        """The user's modules that a worker cannot be expected to have."""
        return []

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model_dump()

    @property
    def changed_parameters(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)

    @property
    def given_parameters(self) -> dict[str, Any]:
        """Those that the user set, even if to their defaults."""
        return self.model_dump(exclude_unset=True)

    def configured(self, parameters: Mapping[str, Any]) -> Self:
        if strangers := parameters.keys() - self.parameters.keys():
            raise unknown(f"parameter of {self.label}", min(strangers), self.parameters)
        try:
            return self.model_validate({**self.given_parameters, **parameters})
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].replace("Input should", "it must")
            setting = f"{self.label}.{first['loc'][0]}"
            raise InputError(f"{setting} cannot be {excerpt(first['input'])}: {cause}") from None

    def _with_defaults(self, **defaults: Any) -> Self:
        unset = {name: value for name, value in defaults.items() if getattr(self, name, 0) is None}
        return self.model_copy(update=unset)
