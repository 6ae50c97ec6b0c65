"""A campaign from start to end: validate everything, plan what is missing, run it, store it."""

import logging
import os
import shlex
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.campaign import Campaign
from gpu_fjsp.campaign.executors.cluster import ClusterExecutor
from gpu_fjsp.campaign.executors.executor import Executor
from gpu_fjsp.campaign.executors.local import LocalExecutor, likely_workers
from gpu_fjsp.campaign.executors.perform import Backlog
from gpu_fjsp.campaign.executors.processes import Spares
from gpu_fjsp.campaign.planner import Portion, plan
from gpu_fjsp.campaign.series import Series, parse_seeds, specs_for
from gpu_fjsp.campaign.store import export
from gpu_fjsp.campaign.store.reader import Reader
from gpu_fjsp.campaign.store.writer import Writer, open_writer
from gpu_fjsp.campaign.values import best_known_values
from gpu_fjsp.datasets.names import BUNDLED_SETS, InstanceLike, read_all
from gpu_fjsp.devices.environment import all_packages
from gpu_fjsp.devices.placement import Request, advise_if_idle
from gpu_fjsp.errors import CampaignError, InputError, counted
from gpu_fjsp.formats.format import ReadOptions
from gpu_fjsp.model.goal import Goal, WeightedSum
from gpu_fjsp.model.measures import OF_DUE_DATES
from gpu_fjsp.model.replanning.notices import without_reports
from gpu_fjsp.runs.budget import Budget
from gpu_fjsp.runs.spec import RunOptions
from gpu_fjsp.runs.target import Target
from gpu_fjsp.solving.fitting import require_possible
from gpu_fjsp.version import VERSION

ProgressCallback = Callable[[int, int], None]
"""Called with the runs that have ended, and the runs to do."""

DEFAULT_SEEDS, DEMO_SEEDS = 10, 3
DEMO_BUDGET = Budget(evaluations=300_000)
log = logging.getLogger(__name__)


def bench(
    instances: InstanceLike | Iterable[InstanceLike] | None = None,
    algorithms: registry.AlgorithmLike | registry.Algorithms = registry.DEFAULT,
    *,
    alphas: float | str | Iterable[float | str] | None = None,
    objective: WeightedSum | None = None,
    pareto: Iterable[str] | None = None,
    online: bool = False,
    seeds: int | str | Iterable[int] | None = None,
    out: str | os.PathLike[str] = "results",
    params: Mapping[str, Any] | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    time_limit: float | None = None,
    limit_per: str | None = None,
    target: float | str | None = None,
    best_known: str | os.PathLike[str] | Mapping[str, float] | None = None,
    device: str | int = "auto",
    backend: str | None = None,
    threads: int | None = None,
    breed: str = "auto",
    scheduler: str | None = None,
    read_options: Mapping[str, Any] | None = None,
    progress: ProgressCallback | None = None,
    noise: str | None = None,
    risk: float | str | None = None,
    scenarios: int | None = None,
) -> Campaign:
    """Run instances × algorithms × alphas × seeds into `out`, skipping what is there already.

    Args:
        instances: One or several, each an `Instance`, a file, a folder, a glob or a set. With none,
            it runs the bundled ones with 3 seeds and a small budget.
        algorithms: One or several, as in `solve`; or a dict of them by label, in which a pair
            (algorithm, params) has parameters of its own.
        alphas: One or several, as in `solve`.
        objective: As in `solve`.
        pareto: As in `solve`.
        online: As in `solve`.
        seeds: A count, a range such as "5-9", or the seeds themselves. By default 10.
        out: The campaign's folder.
        params: Parameters by name, as "ga.population" where several algorithms have the name.
            A list of values is a sweep, with a labelled setting for each.
        generations: A limit on each run, as in `solve`.
        evaluations: A limit on each run, as in `solve`.
        stall: A limit on each run, as in `solve`.
        time_limit: A limit on each run, which has one CPU thread or shares a GPU with its batch.
        limit_per: As in `solve`.
        target: As in `solve`.
        best_known: Makespans by instance name, or a table of them, in place of the catalog's.
        device: As in `solve`; also several GPUs, as "0,1" or "all".
        backend: As in `solve`.
        threads: CPU threads in all; by default every core.
        breed: As in `solve`.
        scheduler: The address of a Dask cluster to run on.
        read_options: The options of `read`.
        progress: Called as `progress(done, total)` while the runs go on.
        noise: As in `solve`.
        risk: As in `solve`.
        scenarios: As in `solve`.
    """
    request = Request(device, backend, threads, breed)
    budget = Budget(generations, evaluations, stall, time_limit)
    chosen = registry.choose(
        algorithms if isinstance(algorithms, Mapping) else _several(algorithms), params or {}
    )
    goals = dict.fromkeys(
        Goal.of(alpha, objective, pareto).under(noise, risk, scenarios)
        for alpha in _several(alphas)
    )
    if instances is None:
        needs_due_dates = any(name in OF_DUE_DATES for goal in goals for name in goal.measures)
        instances = "classes" if needs_due_dates else BUNDLED_SETS  # the example has none
        seeds = DEMO_SEEDS if seeds is None else seeds
        budget = budget or DEMO_BUDGET
        log.info("no instance given: running the bundled ones, for %s each", budget)
    stop_at = None if target is None else Target.of(target)
    all_options = [
        RunOptions(one, goal, budget, bool(online), stop_at, limit_per)
        for goal in goals
        for one in chosen
    ]
    for one in all_options:
        require_possible(one)
    seed_list = parse_seeds(DEFAULT_SEEDS if seeds is None else seeds)
    options = ReadOptions(**read_options or {})
    campaign = Campaign(Path(out))

    # Placing also makes a missing GPU known before any file is read.
    workers = likely_workers(request.place(width=0)) if scheduler is None else 0
    with closing(Spares(workers)) as spares:
        shops = [without_reports(one, "bench") for one in read_all(_several(instances), options)]
        known = best_known_values(best_known, [shop.name for shop in shops])
        specs = specs_for(shops, all_options, known)
        if not specs:
            raise InputError("name at least one instance and one alpha")
        width = len(seed_list) * sum(spec.algorithm.footprint.threads for spec in specs)
        executor = _executor(
            request, scheduler, spares, width, timed=any(spec.budget.time_limit for spec in specs)
        )
        with closing(executor), open_writer(campaign.folder) as writer:
            hardware = min(executor.hardware)
            series = [Series.of(one, hardware) for one in specs]
            _complete(campaign, series, seed_list, executor, writer, progress)
    return campaign


def _executor(
    request: Request, scheduler: str | None, spares: Spares, width: int, *, timed: bool
) -> Executor:
    if scheduler is None:
        executor: Executor = request.with_fallback(
            lambda settled: LocalExecutor(settled.place(width), timed, spares)
        )
    else:
        executor = ClusterExecutor(scheduler, request, width, timed)
    if timed and len(executor.hardware) > 1:
        executor.close()
        kinds = " and ".join(sorted(executor.hardware))
        raise InputError(f"time-limited runs on {kinds} cannot be compared; use a counted budget")
    return executor


def _complete(
    campaign: Campaign,
    all_series: list[Series],
    seeds: Sequence[int],
    executor: Executor,
    writer: Writer,
    progress: ProgressCallback | None,
) -> None:
    """Run what is missing and write `runs.csv`, which an interrupted campaign gets too."""
    entries = writer.register(all_series, seeds)
    reader = Reader(writer.connection)
    try:
        _run_missing(campaign, all_series, seeds, executor, writer, progress)
    except (KeyboardInterrupt, CampaignError):
        executor.close()
        writer.flush()
        with suppress(InputError):
            export.write_runs_csv(reader, campaign.folder)
        raise
    writer.flush()
    try:
        export.write_runs_csv(reader, campaign.folder)
    except InputError as error:
        raise CampaignError(str(error)) from None
    campaign.summary = export.summarise(reader, set(entries), set(seeds))


def _run_missing(
    campaign: Campaign,
    all_series: list[Series],
    seeds: Sequence[int],
    executor: Executor,
    writer: Writer,
    progress: ProgressCallback | None,
) -> None:
    by_key = {series.key: series for series in all_series}
    portions = [Portion(series, writer.missing(series, seeds)) for series in by_key.values()]
    total = sum(len(portion.seeds) for portion in portions)
    campaign.skipped = len(by_key) * len(seeds) - total
    if campaign.skipped:
        log.info(
            "skipped %s that %s has already", counted(campaign.skipped, "run"), campaign.folder
        )
    if not total:
        return

    _announce_repeats(portions, writer)
    log.info("%s on %s", counted(total, "run"), executor.description)
    writer.begin(command_line(), **_own_code(portions, writer))
    capacity = executor.capacity()
    batches = plan((portion for portion in portions if portion.seeds), capacity)
    advise_if_idle(max(work.threads for work in batches), capacity.gpu_threads)
    for results in executor.run(Backlog(batches)):
        writer.add(results, at_once=executor.is_in_process)
        for key, seed, row, cause in results:
            campaign.completed += row is not None
            if row is None:
                series = by_key[key]
                run = {"instance": series.spec.instance.name, "algorithm": series.setting.algorithm}
                goal = {"alpha": series.setting.alpha, "goal": str(series.setting.goal)}
                campaign.failures.append(run | goal | {"seed": seed, "cause": cause})
        if progress:
            progress(campaign.completed + len(campaign.failures), total)


def _announce_repeats(portions: list[Portion], writer: Writer) -> None:
    """A seed may give another schedule in another version, so no version's runs stand for ours."""
    repeats: Counter[str] = Counter()
    for series, seeds in portions:
        if earlier := writer.runs_of_other_versions(series):
            missing = set(seeds)
            repeats.update(version for version, seed in earlier if seed in missing)
    for version, count in repeats.items():
        log.warning(
            "this folder has %s of these from gpu-fjsp %s, whose search differs. They stay, and "
            "are kept apart; version %s now makes its own.",
            counted(count, "run"),
            version,
            VERSION,
        )


def _own_code(portions: list[Portion], writer: Writer) -> dict[str, Any]:
    """The hashes and the text of the user's algorithms, and the packages that they may use. Where
    one has changed, it says in which names."""
    code = {}
    sources: dict[str, str] = {}
    for label, algorithm in {
        series.setting.algorithm: series.spec.algorithm for series, _ in portions
    }.items():
        sources |= algorithm.sources
        if names := algorithm.revisions_of_names:
            code[label] = {"revision": algorithm.revision, "names": names}
            if (earlier := writer.earlier_code(label, algorithm.revision)) is not None:
                changed = [name for name, own in names.items() if earlier.get(name) != own]
                log.warning(
                    "%s has changed since it last ran here (in %s), so it runs again as a setting "
                    "of its own; to decide that yourself, give the function a `version`",
                    label,
                    ", ".join(changed) or "its own code",
                )
    has_own = any(series.setting.revision for series, _ in portions)
    return {"code": code, "sources": sources, "packages": all_packages() if has_own else {}}


def command_line() -> str:
    program = Path(sys.argv[0])
    name = "gpufjsp" if program.name in ("gpufjsp", "__main__.py") else sys.argv[0]
    return shlex.join([name, *sys.argv[1:]]).encode(errors="replace").decode()


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
