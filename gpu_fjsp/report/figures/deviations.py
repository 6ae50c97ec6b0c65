"""The report's figures: the paper's Figures 4 to 7, convergence, and the spread over seeds."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import NDArray

from gpu_fjsp.algorithms.registry import PEERS
from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.figures.drawing import shortened
from gpu_fjsp.report.figures.plots import MOST_BANDS, Drawing, Legend, Plot, Style, Styles, plotted
from gpu_fjsp.report.results import CHECKPOINTS, StoredRun

_FEW_DECADES = 300
_MOST_JOB_TICKS = 6
_MOST_LEVEL_LABELS = 5
_BOX_INCHES = 0.3


def plots(comparison: Comparison, styles: Styles) -> Iterator[Plot]:
    index = comparison.index
    drawings: list[tuple[str, str, Drawing]] = [
        ("rpd-by-jobs", f"Mean {index} by the number of jobs.", _by_jobs),
        ("rpd-by-class", f"Mean {index} by class of instance.", _by_class),
    ]
    # An online run has no schedule of the whole until its end.
    if comparison.has_curves and any(map(_is_counted, comparison.settings)):
        drawings.append(("convergence", descent_caption(comparison, "evaluations"), _convergence))
    if any(len(runs) > 1 for shared in comparison.shared for runs in shared.runs):
        caption = "Each run against the mean of its seeds: median, quartiles and extremes."
        drawings.append(("spread", caption, _spread))
    for name, caption, draw in drawings if comparison.shared else ():
        yield plotted(name, caption, draw, comparison, styles)


def _is_counted(setting: Setting) -> bool:
    """Whether its evaluations mean what ours do."""
    return not setting.term("imported") and setting.algorithm not in PEERS


def grouped_rpd(
    comparison: Comparison, keys: Sequence[Any]
) -> tuple[list[Any], NDArray[np.float64]]:
    """The groups in order, and the mean deviation as [setting, group]."""
    groups = sorted(set(keys), key=natural_order)
    return groups, np.array(
        [comparison.deviations[np.array(keys) == one].mean(axis=0) for one in groups]
    ).T


def _by_jobs(axes: Axes, comparison: Comparison, styles: Styles) -> Legend:
    jobs, means = grouped_rpd(comparison, [shared.instance.jobs for shared in comparison.shared])
    lines = [
        axes.plot(jobs, row, **style.line, clip_on=False)[0]
        for row, style in zip(means, styles, strict=True)
    ]
    axes.set(xlabel="Jobs", ylim=(0, None))
    if len(jobs) <= _MOST_JOB_TICKS:
        axes.set_xticks(jobs)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return dict(enumerate(lines))


def _by_class(axes: Axes, comparison: Comparison, styles: Styles) -> Legend:
    classes, means = grouped_rpd(comparison, comparison.classes())
    width, places = 0.8 / len(styles), np.arange(len(classes))
    legend: Legend = {
        index: axes.bar(places - 0.4 + (index + 0.5) * width, row, width, **style.bar)[0]
        for index, (row, style) in enumerate(zip(means, styles, strict=True))
    }
    axes.set_xticks(places, [shortened(name, 20) for name in classes])
    for label in axes.get_xticklabels() if len(classes) > _MOST_LEVEL_LABELS else ():
        label.set(rotation=40, ha="right", rotation_mode="anchor")
    axes.set_ylim(0, None)
    return legend


def _convergence(axes: Axes, comparison: Comparison, styles: Styles) -> Legend:
    legend = {}
    for index, style in enumerate(styles):
        if _is_counted(comparison.settings[index]):
            longest = max(run.evaluations or 0 for run in comparison.runs_of(index))
            counts = CHECKPOINTS[: np.searchsorted(CHECKPOINTS, longest) + 1].clip(max=longest)
            legend[index] = draw_descent(
                axes, comparison, index, counts, attrgetter("curve"), style
            )
    axes.set(xlabel="Evaluations", ylim=(0, None))
    logarithmic_x(axes, "{x:,.0f}")
    return legend


def descent_caption(comparison: Comparison, against: str) -> str:
    band = "; the band spans the seeds" * (len(comparison.settings) <= MOST_BANDS)
    return f"Mean {comparison.index} of the best schedule so far, against {against}{band}."


def draw_descent(
    axes: Axes,
    comparison: Comparison,
    index: int,
    moments: NDArray[np.float64],
    curve_of: Callable[[StoredRun], NDArray[np.float64]],
    style: Style,
) -> Artist:
    """A setting's mean deviation at the moments, from when all its runs have a schedule."""
    seeds = min(len(shared.runs[index]) for shared in comparison.shared)
    curves = [
        comparison.deviation(
            one, [curve_of(run)[: len(moments)] for run in one.runs[index][:seeds]]
        )
        for one in comparison.shared
    ]
    by_seed = np.mean(curves, axis=0)
    if len(comparison.settings) <= MOST_BANDS:
        axes.fill_between(moments, by_seed.min(axis=0), by_seed.max(axis=0), **style.band)
    return axes.plot(moments, by_seed.mean(axis=0), **style.curve(len(moments)))[0]


def logarithmic_x(axes: Axes, spelling: str) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(spelling)  # the usual labels are formulas
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    low, high = axes.get_xlim()
    if high < _FEW_DECADES * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set_xlim(min(low, high / 11), high)  # so that at least one tick shows


def _spread(axes: Axes, comparison: Comparison, styles: Styles) -> Legend:
    """Of the settings that have several seeds."""
    samples = {}
    for index in range(len(styles)):
        each = (comparison.deviation(one, one.values[index]) for one in comparison.shared)
        if centred := [runs - runs.mean() for runs in each if len(runs) > 1]:
            samples[index] = np.concatenate(centred)
    parts = axes.boxplot(
        list(samples.values()),
        orientation="horizontal",
        whis=(0, 100),
        widths=0.6,
        patch_artist=True,
        medianprops={"color": "black"},
        tick_labels=[shortened(comparison.labels[index], 48) for index in samples],
    )
    for index, box in zip(samples, parts["boxes"], strict=True):
        box.set(**styles[index].bar | {"hatch": ""})
    axes.set(ylabel="", xlabel=f"{comparison.index} less its mean over seeds (points)")
    axes.invert_yaxis()
    axes.grid(False)
    axes.grid(axis="x")
    cast(Figure, axes.figure).set_figheight(_BOX_INCHES * (len(samples) + 4))
    return {}
