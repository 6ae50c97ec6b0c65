"""The parameters of the steps that algorithms share. An algorithm inherits those of its steps.

One that is None is fitted to each run, by `defaults.py` or `first_defaults.py`.
docs/research/parameters.md explains them.
"""

from pydantic import BaseModel, ConfigDict, Field

from gpu_fjsp.routines.records import MOST_WIDTH, MOST_WINDOW, MOST_WORK_WEIGHT, ONE

MOST_STEPS = 10**9
MOST_COUNT = 10**6


class Parameters(BaseModel):
    model_config = ConfigDict(defer_build=True)


class TabuParameters(Parameters):
    tabu_steps: int | None = Field(None, ge=0, le=MOST_STEPS)
    """For each child."""
    tenure: int | None = Field(None, ge=0, le=MOST_COUNT)
    """The most steps for which a broken machine arc is tabu. Each ban draws its own length."""
    min_tenure: int = Field(3, ge=0, le=MOST_COUNT)
    """The fewest, unless `tenure` is less."""
    path_sample: int | None = Field(None, ge=1, le=MOST_COUNT)
    """The most operations of a critical path that a step tries."""
    time_penalty: float | None = Field(None, ge=0, le=8)
    """How much of the processing time that a move adds counts against it."""
    setup_penalty: float | None = Field(None, ge=0, le=2)
    """Likewise of the setup time."""
    penalty_spread: float = Field(2.0, ge=1, le=2)
    """Each search divides the time penalty by this, keeps it, or multiplies it."""


class AnnealingParameters(Parameters):
    annealing_steps: int | None = Field(None, ge=0, le=MOST_STEPS)
    """The moves costed for each child."""
    temperature: float | None = Field(None, ge=0, le=1000)
    """At the start, as a share of what a typical operation costs. It falls evenly to 0."""
    focus: float | None = Field(None, ge=0, le=1)
    """The share of the moves that take a critical operation."""
    moves_per_survey: int | None = Field(None, ge=1, le=MOST_COUNT)
    """After so many moves, the rows are sorted and the critical operations found again."""
    sort_point: float | None = Field(None, ge=0, le=1)
    """Rows are sorted by the time at which this share of their processing is done."""


class StaffingParameters(Parameters):
    """Of annealing, in a shop with workers."""

    kept_options: float = Field(0.25, ge=0, le=1)
    """The share of the moves that keep their machine and their worker."""
    brevity: int = Field(2, ge=1, le=16)
    """The others draw an option's rank as a random number to this power."""
    work_penalty: float = Field(1.0, ge=0, le=100)
    """How much of the work that a move adds, spread over the machines, counts against it."""


class ScenarioParameters(Parameters):
    """Of annealing in scenarios, which follows the other searches under noise."""

    scenario_steps: int | None = Field(None, ge=0, le=MOST_STEPS)
    """For each child."""
    scenario_temperature: float = Field(0.01, ge=0, le=1000)
    """Like `temperature`."""


class SweepParameters(Parameters):
    sweep_steps: int | None = Field(None, ge=0, le=MOST_STEPS)
    """For each first schedule. A step sweeps backwards and forwards."""
    sweep_temperature: float | None = Field(None, ge=0, le=1000)
    """At the start, as a share of a typical operation's time."""
    sweep_penalty: float = Field(1.5, ge=0, le=8)
    """How much of the processing and setup time that a move adds counts against it."""


class ConstructionParameters(Parameters):
    noise: float | None = Field(None, ge=0, le=1000)
    """The greedy rule blurs an option's start by up to so many times its processing time."""
    urgency: float | None = Field(None, ge=0, le=4)
    """What a job's due date counts there, against the start."""
    dispatch_period: int | None = Field(None, ge=0, le=MOST_COUNT)
    """One in so many first schedules is dispatched instead, or 0 for none."""
    random_starts: bool | None = None
    """Whether all but one of the others are random."""


class JobListParameters(Parameters):
    """Of both searches that order whole jobs. They improve first schedules."""

    work_weight: float | None = Field(None, ge=0, le=MOST_WORK_WEIGHT // ONE)
    """The jobs are listed by their due date plus so many times their work."""
    blur: float = Field(4.0, ge=0, le=1000)
    """Chance adds up to so many typical operations to that."""


class BeamParameters(Parameters):
    beam_passes: int | None = Field(None, ge=0, le=MOST_COUNT)
    """For each first schedule. Each varies `work_weight`, `window` and `overtaking`."""
    beam_width: int | None = Field(None, ge=1, le=MOST_WIDTH)
    """The partial schedules that are kept."""
    window: int | None = Field(None, ge=1, le=MOST_WINDOW)
    """The unfinished jobs, from the top of the list, that compete for the machines."""
    overtaking: float = Field(0.6, ge=0, le=100)
    """What a job loses when one from further down is served, in typical operations."""


class JobAnnealingParameters(Parameters):
    job_steps: int | None = Field(None, ge=0, le=MOST_STEPS)
    """The priorities that are dispatched for each first schedule."""
    job_temperature: float = Field(0.25, ge=0, le=1000)
    """Like `temperature`."""
    longest_wait: float = Field(1.0, ge=0, le=100)
    """The longest that a machine waits for a more urgent job, in typical operations."""


class FrontParameters(Parameters):
    """Each is a share of a generation's children."""

    open_directions: float = Field(0.2, ge=0, le=1)
    """Those whose searches have no caps, and so can run far ahead of the front."""
    end_directions: float = Field(0.25, ge=0, le=1)
    """Those that seek one measure alone. An end of the front often lies far from its next point,
    in a basin that no search for a compromise enters."""
    crossed_children: float = Field(0.5, ge=0, le=1)
    outside_mates: float = Field(0.5, ge=0, le=1)
    """Of those, the ones whose mate is an earlier child, and not a point of the front."""
    random_children: float | None = Field(None, ge=0, le=1)
