"""The critical-difference diagram of Demšar (2006)."""

import textwrap

import numpy as np
from matplotlib.figure import Figure

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.figures.drawing import house_style, render, shortened
from gpu_fjsp.report.figures.plots import Plot
from gpu_fjsp.report.significance import critical_difference

_BAR_PITCH = 0.45
"""In rows of labels."""
_LABEL_CHARACTERS = 26
"""In a line."""
_MOST_RANK_TICKS = 12


def alike_spans(ranks: list[float], difference: float) -> list[tuple[float, float]]:
    """The lowest and highest rank of each largest group within which none differ."""
    lowest: dict[float, float] = {}
    for rank in sorted(ranks):
        alike = [other for other in ranks if rank <= other <= rank + difference]
        if len(alike) > 1:
            lowest.setdefault(max(alike), rank)
    return [(low, high) for high, low in lowest.items()]


def rank_plot(comparison: Comparison, ranks: list[float]) -> Plot:
    count = len(ranks)
    difference = critical_difference(count, len(comparison.ranked))
    spans = alike_spans(ranks, difference)
    first_row, half = 1 + _BAR_PITCH * len(spans), -(-count // 2)
    with house_style():
        figure = Figure(figsize=(6.4, 0.9 + 0.33 * (first_row + half)), layout="constrained")
        axes = figure.add_subplot(xlim=(1, count), ylim=(first_row + half, 0), yticks=[])
        axes.set_title(f"Mean rank; the critical difference is {difference:.2f}")
        axes.set_xticks(range(1, count + 1, -(-count // _MOST_RANK_TICKS)))
        axes.xaxis.tick_top()
        axes.spines[:].set_visible(False)
        axes.spines["top"].set_visible(True)
        for place, index in enumerate(np.argsort(ranks, kind="stable")):
            is_left = place < half
            row = first_row + (place if is_left else count - 1 - place)
            edge, rank = 1 if is_left else count, ranks[index]
            axes.plot([rank, rank, edge], [0, row, row], color="#555555", lw=0.8, clip_on=False)
            words = f"{shortened(comparison.labels[index])}, {rank:.2f}"
            label = "\n".join(f" {line} " for line in textwrap.wrap(words, _LABEL_CHARACTERS))
            axes.text(edge, row, label, ha="right" if is_left else "left", va="center")
        for number, span in enumerate(spans, 1):
            axes.plot(
                span, [_BAR_PITCH * number] * 2, color="black", lw=3, marker="|", clip_on=False
            )
        caption = "A bar joins algorithms whose ranks Nemenyi's test cannot tell apart at 5%."
        name = f"critical-difference-{comparison.slug}"
        return Plot(name, caption, render(figure, "png"), render(figure, "pdf"))
