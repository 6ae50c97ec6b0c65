"""What the benchmarks share: fair timing on a noisy machine, and Markdown tables."""

import os
import statistics
import time
from collections.abc import Callable, Sequence

from gpu_fjsp.devices.hardware import processor_name

CORES = len(os.sched_getaffinity(0))


def median_seconds(rivals: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The rivals take turns, so that a slow spell hits them alike. The first round warms up."""
    times: dict[str, list[float]] = {name: [] for name in rivals}
    for _ in range(rounds + 1):
        for name, call in rivals.items():
            started = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - started)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def print_machine() -> None:
    print(f"{processor_name()}, {CORES} cores\n")


def print_header(*titles: str) -> None:
    print_row(titles)
    print("|" + "---|" * len(titles))


def print_row(cells: Sequence[object]) -> None:
    texts = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
