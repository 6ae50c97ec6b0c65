"""What every algorithm is: validated parameters, a default budget, and a search over a batch."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import Finding, RunSpec, Watch

if TYPE_CHECKING:
    from gpu_fjsp.devices.placement import Placement
    from gpu_fjsp.model.instance import Instance
    from gpu_fjsp.model.objective import Objective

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

    @property
    def tasks(self) -> int:
        return max(self.width, self.comparisons)


class Algorithm(BaseModel):
    """A subclass's fields are its parameters."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    takes_start: ClassVar[bool] = True
    shares_launches: ClassVar[bool] = True
    """Whether runs gain by being in one batch."""

    def search(self, batch: Batch) -> None:
        """Advance all runs of the batch together, until none is left."""
        raise NotImplementedError

    @property
    def footprint(self) -> Footprint:
        raise NotImplementedError

    def default_budget(self, instance: Instance, objective: Objective) -> Budget:
        return Budget(evaluations=PAPER_EVALUATIONS)

    def fitted(self, instance: Instance, objective: Objective, budget: Budget) -> Self:
        """With every parameter that was left as None chosen for this run."""
        return self

    def evaluations_in(self, generations: int) -> int:
        """About what that many generations cost; the planner orders work by it."""
        return generations * self.footprint.width

    def execute(
        self, runs: Sequence[RunSpec], placement: Placement, watch: Watch | None
    ) -> list[Finding]:
        with placement.open().activated():
            batch = Batch(runs, placement, watch)
            self.search(batch)
            return batch.findings()

    @property
    def label(self) -> str:
        return self.name

    @property
    def revision(self) -> str:
        """Tells versions of a user's algorithm apart. Ours change with the product's version."""
        return ""

    def own_modules(self) -> list[ModuleType]:
        """The user's modules that a worker cannot be expected to have."""
        return []

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model_dump()

    @property
    def changed_parameters(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)

    def configured(self, parameters: Mapping[str, Any]) -> Self:
        for name in parameters.keys() - self.parameters.keys():
            raise unknown(f"parameter of {self.label}", name, self.parameters)
        try:
            return self.model_validate({**self.parameters, **parameters})
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].replace("Input should", "it must")
            setting = f"{self.label}.{first['loc'][0]}"
            raise InputError(f"{setting} cannot be {excerpt(first['input'])}: {cause}") from None

    def _with_defaults(self, **defaults: Any) -> Self:
        unset = {name: value for name, value in defaults.items() if getattr(self, name) is None}
        return self.model_copy(update=unset)
