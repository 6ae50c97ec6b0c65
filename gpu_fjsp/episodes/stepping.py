"""Many episodes on an open device, which advance by one launch for each step."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import Any, NoReturn

import numpy as np

from gpu_fjsp.devices.evaluation import to_host
from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.episodes.copies import Copies
from gpu_fjsp.episodes.records import Observation, Padding, StepOrder, Stepping
from gpu_fjsp.episodes.sites import site_of
from gpu_fjsp.episodes.state import State
from gpu_fjsp.errors import InputError, counted, excerpt, unknown
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import PAPER_MEASURES, Mask
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.routines.features import ALL_FEATURES
from gpu_fjsp.routines.needs import features_for
from gpu_fjsp.routines.packing import Sizes, largest_sizes, pack
from gpu_fjsp.routines.records import NO_GENE, Tables

SEMI_ACTIVE, NON_DELAY = MASKS = "semi-active", "non-delay"

_COUNTERS = 3
_ACTION_TYPES = np.dtype(np.int32), np.dtype(np.int64)


def words_of_episode(sizes: Sizes) -> int:
    """Of an `Episode` in `kernels/policies/episode.h`."""
    floor = sizes.floor_words(ALL_FEATURES, keeps_next_operations=True)
    return _COUNTERS + 2 * sizes.jobs + 2 * sizes.operations + floor


def require_mask(mask: object) -> None:
    if not isinstance(mask, str) or mask not in MASKS:
        raise unknown("mask", mask, MASKS)


class Episodes:
    """`count_ended` hears at each step how many episodes it has ended."""

    def __init__(
        self,
        shops: Sequence[Instance],
        objectives: Sequence[Objective],
        count: int,
        mask: str,
        placement: Placement,
        measures: Mask = PAPER_MEASURES,
        count_ended: Callable[[int], None] | None = None,
    ) -> None:
        require_mask(mask)
        measures = reduce(or_, (one.measures for one in objectives), measures | PAPER_MEASURES)
        tables, device = pack(shops), placement.open()
        self._count_ended = count_ended
        self._features = features_for(shops, measures)
        self._sizes = sizes = largest_sizes(tables)
        words = words_of_episode(sizes)
        self._padding = Padding(
            sizes.jobs, sizes.machines, sizes.operations, sizes.options, sizes.workers, words
        )
        self._order = StepOrder(count, len(shops), measures, is_non_delay=mask == NON_DELAY)
        self._site = site = site_of(placement)
        with site.working():
            self.copies = Copies(shops, objectives, count, measures, site)
            self._tables = Tables(*map(device.constant, tables))
            arrays = site.library
            self._weights = arrays.asarray([one.weights for one in objectives], np.int64)
            self._genes = arrays.asarray(np.full((count, sizes.operations), NO_GENE, np.int32))
            self._memory, self._spare = arrays.empty((2, count, words), np.int32)
            self._cost = self._no_actions = arrays.empty(0, np.int64)
            self._is_refused = site.flags(count)
        self._lengths = self.copies.by_copy([shop.operation_count for shop in shops])
        self._rows = np.zeros(0, np.int64)
        """The operations that each copy has placed. The host counts them, to fetch nothing."""

    @property
    def longest(self) -> int:
        """The steps of the longest episode."""
        return self._sizes.operations

    def reset(self) -> State:
        with self._site.working():
            seen = self._launch(self._no_actions, self._order)
        self._rows = np.zeros_like(self._lengths)
        return self._accepted(seen)

    def step(self, actions: Any, *, restarts: bool = False) -> State:
        """If it `restarts`, a copy that is done begins anew. Either way it ignores its action."""
        self._require_reset()
        with self._site.working():
            actions = self._as_actions(actions)
            order = self._order._replace(restarts=restarts, action_bytes=actions.itemsize)
            seen = self._launch(actions, order)
        if self._is_refused.any():
            self._refuse(actions)
        left = self._lengths - self._rows
        if self._count_ended:
            self._count_ended(int(np.count_nonzero(left == 1)))
        self._rows = np.where(left > 0, self._rows + 1, 0 if restarts else self._rows)
        return self._accepted(seen)

    def population(self) -> Any:
        self._require_reset()
        left = self._lengths - self._rows
        for copy in np.flatnonzero(left):
            steps = counted(int(left[copy]), "more step")
            raise InputError(f"copy {copy} is no chromosome yet: it needs {steps}")
        with self._site.working():
            return self._genes.copy()

    def _require_reset(self) -> None:
        if not self._rows.size:
            raise InputError("the episodes have not begun; call `reset` first")

    def _as_actions(self, given: Any) -> Any:
        actions, shape = self._site.adopted(given, "the array of actions"), (self.copies.count,)
        if actions.shape != shape or actions.dtype.kind not in "iu":
            raise InputError(
                f"actions are an integer array of shape {shape}, with an option for each copy, "
                f"not {actions.dtype} of shape {actions.shape}"
            )
        dtype = actions.dtype if actions.dtype in _ACTION_TYPES else np.int64
        if isinstance(actions, np.ndarray):
            actions = np.require(actions, dtype, ["C", "A"])
        return self._site.library.asarray(actions, dtype, order="C")

    def _launch(self, actions: Any, order: StepOrder) -> Observation:
        """The episodes stay as they are until this is `_accepted`."""
        self._is_refused[:] = False
        stepping = Stepping(
            self._tables,
            self._weights,
            actions,
            before=self._memory,
            after=self._spare,
            cost_before=self._cost,
            genes=self._genes,
            is_refused=self._is_refused,
            seen=self._new_observation(),
            padding=self._padding,
            order=order,
        )
        self._site.launch(stepping, self._features, self._sizes)
        return stepping.seen

    def _accepted(self, seen: Observation) -> State:
        self._memory, self._spare, self._cost = self._spare, self._memory, seen.cost
        return State(seen, self.copies)

    def _new_observation(self) -> Observation:
        empty, copies, padding = self._site.library.empty, self.copies.count, self._padding
        return Observation(
            mask=empty((copies, padding.options), bool),
            option_times=empty((3, copies, padding.options), np.int32),
            job_ready=empty((copies, padding.jobs), np.int32),
            work_left=empty((copies, padding.jobs), np.int32),
            operations_left=empty((copies, padding.jobs), np.int32),
            machine_ready=empty((copies, padding.machines), np.int32),
            machine_load=empty((copies, padding.machines), np.int32),
            worker_ready=empty((copies, padding.workers), np.int32),
            assigned=empty((copies, padding.operations), np.int32),
            operation_end=empty((copies, padding.operations), np.int32),
            done=empty(copies, bool),
            measures=empty((self._order.measures.bit_count(), copies), np.int64),
            cost=empty(copies, np.int64),
            reward=empty(copies, np.int64),
        )

    def _refuse(self, actions: Any) -> NoReturn:
        copy, *others = np.flatnonzero(self._is_refused).tolist()
        with self._site.working():
            action = int(to_host(actions)[copy])
            placed = to_host(self._genes[copy])[: self._rows[copy]]
        cause = _cause_of_refusal(self.copies.shop_of(copy), placed, action)
        also = f" (and {counted(len(others), 'later action')})" if others else ""
        raise InputError(f"the action of copy {copy} is refused{also}: {cause}; no copy has moved")


def _cause_of_refusal(shop: Instance, placed: Any, action: int) -> str:
    options = shop.options
    if not 0 <= action < len(options):
        return f"it is {action}, but options run from 0 to {len(options) - 1}"
    operation, done = options["operation"][action], set(options["operation"][placed].tolist())
    subject = f"option {action} is of {shop.label(operation)}"
    if operation in done:
        return f"{subject}, which is placed already"
    for before in shop.precedence.predecessors[operation]:
        if before not in done:
            return f"{subject}, which waits for {shop.label(before)}"
    machine = excerpt(shop.machines[options["machine"][action]])
    return f"{subject} on machine {machine}, where it begins later than a non-delay mask allows"
