"""Plots of one instance's fronts, with a panel for each pair of measures."""

from collections.abc import Iterator
from itertools import combinations

import moocore
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.figures.drawing import house_style, in_words, shortened
from gpu_fjsp.report.figures.plots import MOST_BANDS, Plot, Style, Styles, finished
from gpu_fjsp.report.fronts.indicators import Indicators

Pair = list[int]

_MOST_PANELS_IN_ROW = 3


def front_plots(
    comparison: Comparison, indicators: Indicators, number: int, styles: Styles
) -> Iterator[Plot]:
    measures, instance = comparison.goal.pareto, indicators.shared.instance.name
    pairs = list(map(list, combinations(range(len(measures)), 2)))
    rows = -(-len(pairs) // _MOST_PANELS_IN_ROW)
    band = "; the band runs from one seed to all" * (len(styles) <= MOST_BANDS)
    for name, caption, draw in (
        ("front", "The front of each algorithm's run with the median hypervolume.", _median_front),
        ("attainment", f"What half of the seeds attain{band}.", _attainment),
    ):
        with house_style():
            figure = Figure(
                figsize=(6.4 if len(pairs) == 1 else 8, 1 + 2.6 * rows), layout="constrained"
            )
            figure.suptitle(shortened(instance, 80))
            panels = figure.subplots(rows, len(pairs) // rows, squeeze=False).flat
            for axes, pair in zip(panels, pairs, strict=True):
                axes.set(xlabel=in_words(measures[pair[0]]), ylabel=in_words(measures[pair[1]]))
                axes.ticklabel_format(style="plain", useOffset=False)
                legend = {
                    setting: draw(axes, indicators, setting, pair, style)
                    for setting, style in enumerate(styles)
                }
            plot = finished(figure, f"{name}-{number}", caption, comparison, legend)
        yield plot


def _median_front(
    axes: Axes, indicators: Indicators, setting: int, pair: Pair, style: Style
) -> Artist:
    order = indicators.hypervolume[setting].argsort()
    front = indicators.shared.runs[setting][order[len(order) // 2]].front
    return axes.plot(*front[:, pair].T, **style.points, alpha=0.8)[0]


def _attainment(
    axes: Axes, indicators: Indicators, setting: int, pair: Pair, style: Style
) -> Artist:
    """A surface rises to the top from its first corner, and runs to the right from its last."""
    fronts = [run.front[:, pair] for run in indicators.shared.runs[setting]]
    right, top = indicators.reference_point[pair]
    best, median, worst = (attained(fronts, by) for by in (1, -(-len(fronts) // 2), len(fronts)))
    if len(indicators.shared.runs) <= MOST_BANDS:
        xs = np.union1d(np.append(best[:, 0], worst[:, 0]), [right])
        low, high = (
            np.append(top, one[:, 1])[np.searchsorted(one[:, 0], xs, side="right")]
            for one in (best, worst)
        )
        axes.fill_between(xs, low, high, step="post", **style.band)
    path = np.vstack([[median[0, 0], top], median, [right, median[-1, 1]]])
    corners = [1 + place for place in style.curve(len(median))["markevery"]]
    return axes.step(*path.T, where="post", **style.line, markevery=corners)[0]


def attained(fronts: list[NDArray[np.float64]], by: int) -> NDArray[np.float64]:
    """The corners of what so many of the fronts attain, from the left."""
    seeds = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
    corners = moocore.eaf(np.vstack(fronts), seeds, percentiles=[100 * by / len(fronts)])
    return corners[corners[:, 0].argsort(), :2]
