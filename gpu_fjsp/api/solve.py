"""One run. Its inputs are resolved here, and then it goes down the layers as a batch of one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from gpu_fjsp.algorithms import registry
from gpu_fjsp.api.plans import Plan, lines_of
from gpu_fjsp.datasets.names import InstanceLike, read
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.objective import Objective
from gpu_fjsp.model.replanning.changes import start_chromosome
from gpu_fjsp.model.replanning.cut import Cut
from gpu_fjsp.model.replanning.notices import warn_of_holds, without_reports
from gpu_fjsp.routines.keys import valid_seed
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions, Watch
from gpu_fjsp.runs.target import Target
from gpu_fjsp.solving.execute import execute
from gpu_fjsp.solving.fitting import fit, require_possible
from gpu_fjsp.solving.placing import placed
from gpu_fjsp.solving.proving import execute_with_proof
from gpu_fjsp.solving.replanning import Replanning
from gpu_fjsp.solving.result import Result


def solve(
    instance: InstanceLike,
    algorithm: registry.AlgorithmLike = registry.DEFAULT,
    *,
    alpha: float | str | None = None,
    objective: WeightedSum | None = None,
    pareto: Iterable[str] | None = None,
    online: bool = False,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    time_limit: float | None = None,
    limit_per: str | None = None,
    target: float | str | None = None,
    prove: bool = False,
    start: Plan | None = None,
    device: str | int = "auto",
    backend: str | None = None,
    threads: int | None = None,
    breed: str = "auto",
    watch: Watch | None = None,
    noise: str | None = None,
    risk: float | str | None = None,
    scenarios: int | None = None,
) -> Result:
    """Search for a schedule, and check it.

    The first limit reached stops the run. With none, the algorithm sets its own. A shop with
    reports is planned from time 0.

    Args:
        instance: An `Instance`, or what `read` takes.
        algorithm: One of our names, or your own function of a `Run`.
        alpha: The makespan's weight against mean tardiness, from 0 to 1; by default 1.
        objective: In place of `alpha`: a measure's name, or weights by name for their sum.
        pareto: In place of either: two to four measures, whose Pareto front is asked for.
        online: Jobs and breakdowns are unknown until they come. The run then plans anew, each time
            with the whole budget.
        seed: With a counted budget, it fixes the schedule on every device.
        params: The algorithm's parameters, by name.
        generations: A limit on the generations after the first population.
        evaluations: A limit on the schedules costed.
        stall: A limit on the generations in a row that bring no better schedule.
        time_limit: A limit in seconds, without compilation. If it is the only one, `memetic`
            widens itself to fill a GPU.
        limit_per: "job", "machine", "operation" or "job-machine". The shop's count of these
            multiplies `time_limit` and `evaluations`.
        target: A value at which to stop, or a gap to the best known such as "1%".
        prove: Hand the result over to `cpsat`, until that proves it optimal or time is up.
        start: A schedule, its file or a chromosome. The result is never worse; under noise,
            in the search's own scenarios. A schedule that no longer fits is repaired first.
        device: "auto", "cpu" or a GPU's index.
        backend: "cpp", "numba" or "numpy" on the CPU, "cupy" or "numba-cuda" on a GPU.
        threads: CPU threads; by default every core.
        breed: Where crossover and mutation run: "host", "device", or "auto" for the host unless
            the run was widened.
        watch: Called as `watch(best, evaluations, spent)` while the run goes on. It stops the run
            by returning true.
        noise: Minimise the objective's mean over scenarios, which are drawn as in `scenarios`.
        risk: With `noise`, minimise the mean of the worst scenarios: 0.9 takes the worst tenth.
        scenarios: With `noise`, how many the search has; by default 256.
    """
    request = Request(device, backend, threads, breed)
    budget = Budget(generations, evaluations, stall, time_limit)
    chosen = registry.choose_one(algorithm, params)
    goal = Goal.of(alpha, objective, pareto).under(noise, risk, scenarios)
    stop_at = None if target is None else Target.of(target)
    options = RunOptions(chosen, goal, budget, bool(online), stop_at, limit_per)
    require_possible(options)
    if start is not None and online:
        raise InputError("an online run cannot start from a schedule, which knows what is to come")
    if start is not None and not chosen.takes_start:
        raise InputError(f"{chosen.label} builds one schedule and cannot improve another")
    shop = read(instance)
    warn_of_holds(shop)
    if online:
        shop = without_reports(shop, "an online run")
    if shop.reports and shop.reports.bind:
        cut = Cut(shop, [] if start is None else lines_of(start, shop), 0, freeze=None)
        replanning = Replanning(cut, Objective.of(cut.whole, goal), options, valid_seed(seed))
        return replace(replanning.execute(request, watch, prove=prove), changes=None)
    first = None if start is None else start_chromosome(shop, lines_of(start, shop))

    run = fit(shop, options, valid_seed(seed), first)
    if prove:
        return execute_with_proof(run, request, watch)
    with placed(run, request) as (run, placement):
        return execute([run], placement, watch)[0]
