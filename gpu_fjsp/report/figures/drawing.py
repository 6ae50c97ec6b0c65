"""What all plots share. No global state of matplotlib is touched, and no window is opened."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
from matplotlib.figure import Figure


@contextmanager
def house_style() -> Iterator[None]:
    """Build and render figures inside this."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "text.parse_math": False,  # a name with two dollar signs is not a formula
                "svg.fonttype": "none",
                "pdf.fonttype": 42,  # journals refuse Type 3 fonts
                "font.size": 9,
                "axes.spines.top": False,
                "axes.spines.right": False,
                "axes.axisbelow": True,
                "grid.color": "#e4e4e4",
                "legend.frameon": False,
                "hatch.linewidth": 0.6,
            }
        )
        yield


def render(figure: Figure, format: str) -> bytes:
    figure.savefig(content := io.BytesIO(), format=format, dpi=150)
    figure.set_layout_engine(None)  # a further format need not lay it out again
    return content.getvalue()


def in_words(name: str) -> str:
    """A measure or a parameter, as an axis names it."""
    return name[:1].upper() + name[1:].replace("_", " ")


def shortened(name: str, most: int = 40) -> str:
    text = " ".join("".join(one if one.isprintable() else " " for one in name).split())
    return text if len(text) <= most else text[: most - 1] + "…"
