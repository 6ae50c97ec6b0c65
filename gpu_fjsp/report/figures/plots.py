"""What the report's figures share: a style for each setting, the frame, and the legend."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from gpu_fjsp.report.comparison import Comparison
from gpu_fjsp.report.figures.drawing import house_style, render, shortened

# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"),
    *("#8c6d31", "#7f7f7f", "#5e3c99"),
)
_MARKERS = "os^DvP*X<>"
_MARKERS_PER_CURVE = 5
_DASHES = "-", "--", "-.", ":"
_HATCHES = "", "/////", "....", "\\\\\\\\\\", "xxxx", "-----", "|||||", "ooo", "++++", "***"
_BAR_TINT = 0.45
_LEGEND_CHARACTERS = 96
"""In a row, of which a key takes `_KEY_CHARACTERS`."""
_KEY_CHARACTERS = 9
_MOST_LEGEND_COLUMNS = 5
_LEGEND_ROW_INCHES = 0.19
MOST_BANDS = 4
"""More would hide each other."""


class Style(NamedTuple):
    """Besides its colour it has a marker, dashes and a hatching, which tell it apart in grey."""

    number: int

    @property
    def colour(self) -> str:
        """After ten styles, it goes with another marker."""
        return _COLOURS[(self.number + self.number // len(_MARKERS)) % len(_COLOURS)]

    @property
    def points(self) -> dict[str, Any]:
        marker = _MARKERS[self.number % len(_MARKERS)]
        edge = {"markeredgecolor": "black", "markeredgewidth": 0.4}
        return {"color": self.colour, "marker": marker, "markersize": 5, "linestyle": "", **edge}

    @property
    def line(self) -> dict[str, Any]:
        return self.points | {"linestyle": _DASHES[self.number % len(_DASHES)], "linewidth": 1.2}

    def curve(self, points: int) -> dict[str, Any]:
        """Its last point has a marker, and a few others, which differ from style to style."""
        step = max(points // _MARKERS_PER_CURVE, 1)
        return self.line | {"markevery": [*range(self.number % step, points - 1, step), points - 1]}

    @property
    def bar(self) -> dict[str, Any]:
        hatch, tint = _HATCHES[self.number % len(_HATCHES)], to_rgba(self.colour, _BAR_TINT)
        return {"facecolor": tint, "edgecolor": "black", "linewidth": 0.4, "hatch": hatch}

    @property
    def band(self) -> dict[str, Any]:
        return {"color": self.colour, "alpha": 0.2, "linewidth": 0}


Styles = list[Style]
Legend = dict[int, Artist]
"""What was drawn, by the setting's index."""
Drawing = Callable[[Axes, Comparison, Styles], Legend]


class Plot(NamedTuple):
    name: str
    caption: str
    png: bytes
    pdf: bytes


def styles_of(comparison: Comparison, all_labels: Sequence[str]) -> Styles:
    """An algorithm has the same style in every figure of the report."""
    return [Style(all_labels.index(label)) for label in comparison.labels]


def plotted(name: str, caption: str, draw: Drawing, comparison: Comparison, styles: Styles) -> Plot:
    with house_style():
        figure = Figure(figsize=(6.4, 3.6), layout="constrained")
        axes = figure.add_subplot(title=shortened(comparison.title, 80))
        axes.set_ylabel(f"{comparison.index} (%)")
        axes.grid(axis="y")
        return finished(figure, name, caption, comparison, draw(axes, comparison, styles))


def finished(
    figure: Figure, name: str, caption: str, comparison: Comparison, legend: Legend
) -> Plot:
    """With its legend. It must still be inside `house_style`."""
    if drawn := sorted(legend):
        labels = [shortened(comparison.labels[index], 90) for index in drawn]
        fitting = _LEGEND_CHARACTERS // (max(map(len, labels)) + _KEY_CHARACTERS)
        columns = min(max(fitting, 1), _MOST_LEGEND_COLUMNS)
        keys = [legend[index] for index in drawn]
        figure.legend(keys, labels, loc="outside lower center", ncols=columns, handlelength=3)
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_INCHES * -(-len(keys) // columns))
    return Plot(f"{name}-{comparison.slug}", caption, render(figure, "png"), render(figure, "pdf"))
