"""Plots of one instance's fronts, with a panel for each pair of measures."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.drawing import house_style, shortened
from gpu_fjsp.report.figures import Plot, Styles, finished
from gpu_fjsp.report.fronts.indicators import Indicators

Pair = list[int]

_MOST_PANELS_IN_ROW = 3


def front_plots(
    comparison: Comparison, indicators: Indicators, number: int, styles: Styles
) -> Iterator[Plot]:
    measures, instance = comparison.goal.pareto, indicators.shared.instance.name
    pairs = list(map(list, combinations(range(len(measures)), 2)))
    rows = -(-len(pairs) // _MOST_PANELS_IN_ROW)
    for name, caption, draw in (
        ("front", "The front of each algorithm's run with the median hypervolume.", _median_front),
        (
            "attainment",
            "What half of the seeds attain; the band runs from one seed to all.",
            _attainment,
        ),
    ):
        with house_style():
            figure = Figure(
                figsize=(6.4 if len(pairs) == 1 else 8, 1 + 2.6 * rows), layout="constrained"
            )
            figure.suptitle(shortened(instance, 80))
            panels = figure.subplots(rows, len(pairs) // rows, squeeze=False).flat
            for axes, pair in zip(panels, pairs, strict=True):
                axes.set(xlabel=measures[pair[0]], ylabel=measures[pair[1]])
                axes.ticklabel_format(style="plain", useOffset=False)
                for setting, style in enumerate(styles):
                    draw(axes, indicators, setting, pair, style)
            plot = finished(figure, f"{name}-{number}", caption, comparison, styles)
        yield plot


def _median_front(
    axes: Axes, indicators: Indicators, setting: int, pair: Pair, style: dict[str, Any]
) -> None:
    order = indicators.hypervolume[setting].argsort()
    front = indicators.shared.runs[setting][order[len(order) // 2]].front
    axes.plot(*front[:, pair].T, **style, ls="", markersize=4, mfc="none")


def _attainment(
    axes: Axes, indicators: Indicators, setting: int, pair: Pair, style: dict[str, Any]
) -> None:
    fronts = [run.front[:, pair] for run in indicators.shared.runs[setting]]
    seeds = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
    right, top = indicators.reference_point[pair]
    xs = np.append(np.unique(np.vstack(fronts)[:, 0]), right)
    heights = []
    for attaining in (1, -(-len(fronts) // 2), len(fronts)):
        corners = moocore.eaf(np.vstack(fronts), seeds, percentiles=[100 * attaining / len(fronts)])
        x, y = corners[corners[:, 0].argsort(), :2].T
        heights.append(np.append(top, y)[np.searchsorted(x, xs, side="right")])
    best, median, worst = heights
    axes.fill_between(xs, best, worst, step="post", color=style["color"], alpha=0.2, lw=0)
    axes.step(np.append(xs[0], xs), np.append(top, median), where="post", color=style["color"])
