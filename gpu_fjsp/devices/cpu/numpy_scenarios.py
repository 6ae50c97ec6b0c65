"""The `numpy` backend's scenarios: each is one more chromosome to decode, with other times."""

import numpy as np

from gpu_fjsp.devices.cpu.numpy_decoder import MOST_AT_ONCE, NumpyShop
from gpu_fjsp.model.measures import PLACES, names_in
from gpu_fjsp.routines.records import LANES, NO_TIMES, DecodeOrder
from gpu_fjsp.routines.scenarios import Playing, Summing, unpacked_factors

_WORDS_OF_FACTORS = 2 * LANES


def play(playing: Playing) -> None:
    trials = playing.trials
    pitch, searches = LANES * trials.blocks, trials.searches
    owners = np.column_stack([searches["shop"], searches["first_word"], searches["weighted"]])
    for shop_index, first_word, weighted in np.unique(owners, axis=0).tolist():
        shop = NumpyShop(trials.tables, shop_index)
        words = trials.factors[_WORDS_OF_FACTORS * first_word :][: 2 * pitch * shop.rows]
        factors = unpacked_factors(words, shop.rows)
        order = DecodeOrder(
            0, 0, False, playing.row_time, playing.measures or weighted, playing.details
        )
        own = np.flatnonzero((owners == (shop_index, first_word, weighted)).all(axis=1))
        cells = (own[:, None] * pitch + np.arange(pitch)).ravel()
        for some in np.array_split(cells, -(-len(cells) // MOST_AT_ONCE)):
            chromosome, scenario = np.divmod(some, pitch)
            rows = np.arange(shop.rows)[:, None]
            genes = trials.genes[searches["offset"][chromosome] + rows]
            values, times = shop.decode(genes, order, factors[:, scenario])
            if not playing.measures:
                weights = searches["weights"][chromosome][
                    :, [PLACES[one] for one in names_in(weighted)]
                ]
                values = [(weights.T * values).sum(axis=0)]
            playing.values[some + pitch * trials.chromosomes * np.arange(len(values))[:, None]] = (
                values
            )
            if playing.row_time != NO_TIMES:
                playing.times[(chromosome * shop.rows + rows) * pitch + scenario] = times


def sum_worst(summing: Summing) -> None:
    rows = summing.values[: summing.sums.size * summing.pitch].reshape(-1, summing.pitch)
    summing.sums[:] = np.sort(rows[:, : summing.scenarios])[:, -summing.worst :].sum(axis=1)
