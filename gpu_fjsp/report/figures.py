"""The report's figures: the paper's Figures 4 to 7, convergence, and the spread over seeds."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator
from numpy.typing import NDArray

from gpu_fjsp.algorithms.registry import PEERS
from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.formats.labels import natural_order
from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.drawing import house_style, render, shortened
from gpu_fjsp.report.results import CHECKPOINTS, StoredRun

# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#000000",
    "#8c6d31",
    "#7f7f7f",
)
_MARKERS = "os^DvP*X"
_FEW_DECADES = 300

Styles = list[dict[str, Any]]
Drawing = Callable[[Axes, Comparison, Styles], None]


class Plot(NamedTuple):
    name: str
    caption: str
    png: bytes
    pdf: bytes


def styles_of(comparison: Comparison, all_labels: Sequence[str]) -> Styles:
    """An algorithm has the same colour and marker in every figure of the report."""
    count = len(all_labels)
    colours = _COLOURS if count <= len(_COLOURS) else colormaps["turbo"](np.linspace(0, 1, count))
    places = map(all_labels.index, comparison.labels)
    return [{"color": to_hex(colours[n]), "marker": _MARKERS[n % len(_MARKERS)]} for n in places]


def finished(
    figure: Figure, name: str, caption: str, comparison: Comparison, styles: Styles
) -> Plot:
    """With its legend. It must still be inside `house_style`."""
    labels = [shortened(label, 90) for label in comparison.labels]
    columns = min(max(90 // (max(map(len, labels)) + 8), 1), 6)
    handles = [Line2D([], [], **style) for style in styles]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return Plot(f"{name}-{comparison.slug}", caption, render(figure, "png"), render(figure, "pdf"))


def plots(comparison: Comparison, styles: Styles) -> Iterator[Plot]:
    drawings: list[tuple[str, str, Drawing]] = [
        ("rpd-by-jobs", "Mean RPD by the number of jobs.", _by_jobs),
        ("rpd-by-class", "Mean RPD by class of instance.", _by_class),
    ]
    # An online run has no schedule of the whole until its end.
    if not comparison.is_online and any(map(_is_counted, comparison.settings)):
        caption = "RPD of the best schedule so far; the band spans the seeds."
        drawings.append(("convergence", caption, _convergence))
    if any(len(runs) > 1 for shared in comparison.relative for runs in shared.runs):
        caption = "Each run against the mean of its seeds: median, quartiles and extremes."
        drawings.append(("spread", caption, _spread))
    for name, caption, draw in drawings if comparison.relative else ():
        yield plotted(name, caption, draw, comparison, styles)


def plotted(name: str, caption: str, draw: Drawing, comparison: Comparison, styles: Styles) -> Plot:
    with house_style():
        figure = Figure(figsize=(6.4, 3.7 + 0.09 * len(styles)), layout="constrained")
        axes = figure.add_subplot(title=shortened(comparison.title, 80), ylabel="RPD (%)")
        axes.grid(axis="y")
        draw(axes, comparison, styles)
        return finished(figure, name, caption, comparison, styles)


def _is_counted(setting: Setting) -> bool:
    """Whether its evaluations mean what ours do."""
    return not setting.term("imported") and setting.algorithm not in PEERS


def grouped_rpd(
    comparison: Comparison, keys: Sequence[Any]
) -> tuple[list[Any], NDArray[np.float64]]:
    """The groups in order, and the mean RPD as [setting, group]."""
    groups = sorted(set(keys), key=natural_order)
    return groups, np.array(
        [comparison.rpd[np.array(keys) == one].mean(axis=0) for one in groups]
    ).T


def _by_jobs(axes: Axes, comparison: Comparison, styles: Styles) -> None:
    jobs, means = grouped_rpd(comparison, [shared.instance.jobs for shared in comparison.relative])
    for row, style in zip(means, styles, strict=True):
        axes.plot(jobs, row, **style, markersize=5, clip_on=False)
    axes.set(xlabel="Jobs", ylim=(0, None))
    if len(jobs) <= 6:
        axes.set_xticks(jobs)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _by_class(axes: Axes, comparison: Comparison, styles: Styles) -> None:
    classes, means = grouped_rpd(comparison, comparison.classes())
    width, places = 0.8 / len(styles), np.arange(len(classes))
    for index, (row, style) in enumerate(zip(means, styles, strict=True)):
        axes.bar(places - 0.4 + (index + 0.5) * width, row, width, color=style["color"])
    axes.set_xticks(places, [shortened(name, 20) for name in classes])
    for label in axes.get_xticklabels() if len(classes) > 5 else ():
        label.set(rotation=40, ha="right", rotation_mode="anchor")
    axes.set_ylim(0, None)


def _convergence(axes: Axes, comparison: Comparison, styles: Styles) -> None:
    for index, style in enumerate(styles):
        if _is_counted(comparison.settings[index]):
            runs = (run for shared in comparison.relative for run in shared.runs[index])
            longest = max(run.evaluations or 0 for run in runs)
            counts = CHECKPOINTS[: np.searchsorted(CHECKPOINTS, longest) + 1].clip(max=longest)
            draw_descent(axes, comparison, index, counts, attrgetter("curve"), style)
    axes.set(xlabel="Evaluations", ylim=(0, None))
    logarithmic_x(axes, "{x:,.0f}")


def draw_descent(
    axes: Axes,
    comparison: Comparison,
    index: int,
    moments: NDArray[np.float64],
    curve_of: Callable[[StoredRun], NDArray[np.float64]],
    style: dict[str, Any],
) -> None:
    """A setting's mean RPD at the moments, from when all its runs have a schedule."""
    seeds = min(len(shared.runs[index]) for shared in comparison.relative)
    curves = [
        shared.rpd([curve_of(run)[: len(moments)] for run in shared.runs[index][:seeds]])
        for shared in comparison.relative
    ]
    by_seed = np.mean(curves, axis=0)
    axes.plot(moments, by_seed.mean(axis=0), **style, markevery=[-1], markersize=5)
    band = by_seed.min(axis=0), by_seed.max(axis=0)
    axes.fill_between(moments, *band, color=style["color"], alpha=0.2, lw=0)


def logarithmic_x(axes: Axes, spelling: str) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(spelling)  # the usual labels are formulas
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    low, high = axes.get_xlim()
    if high < _FEW_DECADES * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.set_xlim(min(low, high / 11), high)  # so that at least one tick shows


def _spread(axes: Axes, comparison: Comparison, styles: Styles) -> None:
    for index, style in enumerate(styles):
        rpd = [shared.rpd(shared.values[index]) for shared in comparison.relative]
        axes.boxplot(
            np.concatenate([runs - runs.mean() for runs in rpd]),
            positions=[index],
            whis=(0, 100),
            widths=0.6,
            patch_artist=True,
            boxprops={"facecolor": style["color"], "alpha": 0.7},
            medianprops={"color": "black"},
        )
    axes.set(xticks=[], ylabel="RPD less its mean over seeds (points)")
