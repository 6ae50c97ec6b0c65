"""The two parts of a verification together."""

import os
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path

from gpu_fjsp.algorithms import registry
from gpu_fjsp.campaign.bench import ProgressCallback
from gpu_fjsp.campaign.store.reader import Reader, open_reader
from gpu_fjsp.campaign.verifying.findings import Verification, runs_of
from gpu_fjsp.campaign.verifying.repeating import in_turns, repeat, repeatable_runs
from gpu_fjsp.campaign.verifying.stored import check_runs_csv, check_store
from gpu_fjsp.devices.environment import all_packages
from gpu_fjsp.devices.placement import Request
from gpu_fjsp.errors import InputError, excerpt


def verify(
    folder: str | os.PathLike[str],
    algorithms: registry.AlgorithmLike | Iterable[registry.AlgorithmLike] = (),
    *,
    sample: int = 10,
    device: str | int = "auto",
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> Verification:
    """Check every stored schedule again, and repeat some counted runs. It changes nothing.

    Args:
        folder: The campaign's folder.
        algorithms: Your own functions, so that their runs can be repeated. Code that a store holds
            is never run.
        sample: How many runs to repeat. The settings take turns.
        device: As in `solve`.
        threads: As in `solve`.
        progress: Called as `progress(done, total)` while the runs are repeated.
    """
    if not isinstance(sample, Integral) or sample < 0:
        raise InputError(f"the sample must be a whole number from 0, not {excerpt(sample)}")
    own = [algorithms] if isinstance(algorithms, str) or callable(algorithms) else algorithms
    candidates = [registry.choose_one(one, {}) for one in (*registry.ALGORITHMS, *own)]
    request, found = Request(device, None, threads, "auto"), Verification()
    with open_reader(Path(folder)) as reader:
        check_store(reader, found)
        check_runs_csv(reader, Path(folder, "runs.csv"), found)
        repeatable = repeatable_runs(reader, candidates, found)
        chosen = in_turns(reader, repeatable)[:sample]
        for entry, seed in chosen:
            run = next(one for one in runs_of(reader, entry) if one.seed == seed)
            faults = repeat(reader, run, repeatable[entry], request)
            found.differences += [f"{run}: {fault}" for fault in faults]
            found.repeated += 1
            if progress:
                progress(found.repeated, len(chosen))
        found.notes += _changed_libraries(reader)
    return found


def _changed_libraries(reader: Reader) -> list[str]:
    present = {name.lower(): version for name, version in all_packages().items()}
    recorded = {pair for one in reader.commands() for pair in one["versions"].items()}
    return [
        f"some runs had {name} {version}, and this machine has {present[name]}"
        for name, version in sorted(recorded)
        if name != "gpu-fjsp" and present.get(name, version) != version
    ]
