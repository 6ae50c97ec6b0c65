"""The size of a text, and the room that is left for one. All is in pixels of the PNG."""

from collections import defaultdict
from functools import lru_cache

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties

DPI = 150
POINT = DPI / 72
LINE_HEIGHT = 1.2
"""As a share of the font's size."""
_SLACK = 1.04
"""A viewer of an SVG or a PDF sets the same text a little wider or narrower."""
_GAP = 3 * POINT
_BAND = 20
_REMEMBERED_TEXTS = 4096


@lru_cache(_REMEMBERED_TEXTS)
def width_of(text: str, size: float) -> float:
    measure = RendererAgg(1, 1, DPI).get_text_width_height_descent
    font = FontProperties(size=size)
    return _SLACK * max(measure(line, font, ismath=False)[0] for line in text.split("\n"))


class Room:
    """Boxes are kept by horizontal bands, so that each is compared with its neighbours only."""

    def __init__(self) -> None:
        self._taken: dict[int, list[tuple[float, ...]]] = defaultdict(list)

    def take(self, middle: float, width: float, top: float = 1, height: float = 1) -> bool:
        """Whether the box was free."""
        left, right, bottom = middle - width / 2, middle + width / 2, top - height
        bands = [self._taken[one] for one in range(int(bottom // _BAND), int(top // _BAND) + 1)]
        if any(
            left < its_right and its_left < right and bottom < its_top and its_bottom < top
            for band in bands
            for its_left, its_right, its_bottom, its_top in band
        ):
            return False
        for band in bands:
            band.append((left - _GAP, right + _GAP, bottom, top))
        return True
