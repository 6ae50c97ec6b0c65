"""Which shop each episode is of, and what its numbers mean."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpu_fjsp.episodes.sites import Site
from gpu_fjsp.episodes.tables import ShopTables, shop_tables
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.measures import Mask, names_in
from gpu_fjsp.model.objective import Objective


class Copies:
    """They take the shops in turn. Shops may differ in their decimals, so each copy has its scales.

    The site must be `working` while it is made.
    """

    def __init__(
        self,
        shops: Sequence[Instance],
        objectives: Sequence[Objective],
        count: int,
        measures: Mask,
        site: Site,
    ) -> None:
        self.shops = shops
        self.count = count
        self.site = site
        self._divisors = self._as_floats([one.divisor for one in objectives])
        scales = {name: [shop.scale_of(name) for shop in shops] for name in names_in(measures)}
        self._scales = {
            name: self._as_floats(own) if max(own) > 1 else None for name, own in scales.items()
        }

    def shop_of(self, copy: int) -> Instance:
        return self.shops[copy % len(self.shops)]

    def by_copy(self, by_shop: ArrayLike) -> NDArray[Any]:
        return np.asarray(by_shop)[np.arange(self.count) % len(self.shops)]

    def _as_floats(self, by_shop: list[int]) -> Any:
        return self.site.library.asarray(self.by_copy(np.array(by_shop, float)))

    @cached_property
    def tables(self) -> ShopTables:
        by_shop = vars(shop_tables(self.shops))
        with self.site.working():
            sent = self.site.library.asarray
            return ShopTables(**{name: sent(self.by_copy(one)) for name, one in by_shop.items()})

    def time(self, ticks: Any) -> Any:
        """Of [copy, anything]."""
        scales = self._scales["makespan"]
        return ticks if scales is None else self._divided(ticks, scales[:, None])

    def measured(self, rows: Any) -> dict[str, Any]:
        """Of [measure, copy]."""
        return {
            name: ticks if scales is None else self._divided(ticks, scales)
            for (name, scales), ticks in zip(self._scales.items(), rows, strict=True)
        }

    def value(self, costs: Any) -> Any:
        return self._divided(costs, self._divisors)

    def _divided(self, numbers: Any, divisors: Any) -> Any:
        with self.site.working():
            return numbers / divisors
