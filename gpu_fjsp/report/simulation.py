"""A simulation as files: tables for planners, and a plot of the distribution."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_fjsp.formats.files import require_writable, write_atomically
from gpu_fjsp.formats.numbers import spell
from gpu_fjsp.formats.sheets.writing.tables import Rows, csv_bytes, rows_of, xlsx_bytes
from gpu_fjsp.solving.simulating import Simulation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TABLE_SUFFIXES = ".xlsx", ".csv"
PLOT_SUFFIXES = ".png", ".svg", ".pdf"

_FIRST_COLUMNS = "name", "on_time", "due_date", "nominal_date", "date_90"
_MOST_BINS = 40
_MOST_JOBS_DRAWN = 25
_PANEL_INCHES = 4.2, 4
_BAR, _INK = "#7fa6c9", "#222222"


def write_simulation(simulation: Simulation, path: str | os.PathLike[str]) -> None:
    """Write the orders' chances of being on time, or draw the distribution.

    Args:
        simulation: From `simulate`.
        path: Its suffix names the format: .csv for the orders; .xlsx for those, the measures and
            the machines; or .png, .svg or .pdf for the plot.
    """
    path = Path(path)
    require_writable(path, TABLE_SUFFIXES + PLOT_SUFFIXES)
    if (suffix := path.suffix.lower()) in PLOT_SUFFIXES:
        write_atomically(path, _picture(simulation, suffix[1:]))
    else:
        tables = _tables(simulation)
        write_atomically(
            path, xlsx_bytes(tables) if suffix == ".xlsx" else csv_bytes(tables["orders"])
        )


def at_risk_first(simulation: Simulation) -> list[dict[str, Any]]:
    return sorted(simulation.jobs, key=lambda job: job["on_time"])


def _tables(simulation: Simulation) -> dict[str, Rows]:
    measures = [
        {"measure": name}
        | {key: own[key] for key in ("nominal", "mean", "standard_error")}
        | {f"quantile {share}": value for share, value in own["quantiles"].items()}
        for name, own in simulation.measures.items()
    ]
    settings = [
        [key, getattr(simulation, key)] for key in ("instance", "noise", "scenarios", "seed")
    ]
    return {
        "orders": rows_of(
            [
                dict.fromkeys(filter(job.__contains__, _FIRST_COLUMNS)) | job
                for job in at_risk_first(simulation)
            ]
        ),
        "measures": rows_of(measures),
        "machines": rows_of(simulation.machines),
        "about": [["setting", "value"], *settings],
    }


def _picture(simulation: Simulation, format: str) -> bytes:
    from matplotlib.figure import Figure

    from gpu_fjsp.report.figures.drawing import house_style, render, shortened

    jobs = [job for job in at_risk_first(simulation) if job["due"] is not None]
    names = ["makespan", *["total_tardiness"] * bool(jobs)]
    panels, (width, height) = len(names) + bool(jobs), _PANEL_INCHES
    with house_style():
        figure = Figure(figsize=(max(panels, 1.5) * width, height), layout="constrained")
        drawn = f"{simulation.scenarios:,} scenarios of {simulation.noise}"
        figure.suptitle(f"{shortened(simulation.instance)}: {drawn}")
        all_axes = figure.subplots(1, panels, squeeze=False)[0]
        for axes, name in zip(all_axes, names, strict=False):
            _draw_distribution(axes, simulation, name)
        if jobs:
            _draw_chances(all_axes[-1], jobs)
        return render(figure, format)


def _draw_distribution(axes: "Axes", simulation: Simulation, name: str) -> None:
    from gpu_fjsp.report.figures.drawing import in_words

    values, own = simulation.values[name], simulation.measures[name]
    shares = np.full(len(values), 100 / len(values))
    axes.hist(values, min(len(np.unique(values)), _MOST_BINS), weights=shares, color=_BAR)
    marks = {"nominal": own["nominal"], "mean": own["mean"], "90%": own["quantiles"]["0.9"]}
    for (label, value), style in zip(marks.items(), (":", "-", "--"), strict=True):
        axes.axvline(value, color=_INK, linestyle=style, label=f"{label} {spell(round(value, 1))}")
    axes.set(xlabel=in_words(name), ylabel="Scenarios (%)")
    axes.use_sticky_edges = False  # a mark may lie at the very end
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)


def _draw_chances(axes: "Axes", jobs: list[dict[str, Any]]) -> None:
    from gpu_fjsp.report.figures.drawing import shortened

    shown = jobs[:_MOST_JOBS_DRAWN]
    axes.barh(range(len(shown)), [100 * (1 - job["on_time"]) for job in shown], color=_BAR)
    axes.set_yticks(range(len(shown)), [shortened(job["name"], 20) for job in shown], size=7)
    axes.set(xlim=(0, 100), ylim=(len(shown) - 0.5, -0.5), xlabel="Late in so many scenarios (%)")
    axes.grid(axis="x")
    if len(shown) < len(jobs):
        axes.set_title(f"The {len(shown)} of {len(jobs):,} jobs most at risk", size=9)
