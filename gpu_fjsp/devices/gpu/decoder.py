"""Launching a GPU's decoder: the `cupy` backend's CUDA C++, or the `numba-cuda` backend's twin."""

import numpy as np

from gpu_fjsp.devices.device import Decoder, Device
from gpu_fjsp.devices.gpu.compiler import kernel
from gpu_fjsp.devices.hardware import WORD_BYTES, Gpu
from gpu_fjsp.model.measures import FURTHER_MEASURES
from gpu_fjsp.routines import floor
from gpu_fjsp.routines.features import Features
from gpu_fjsp.routines.packing import largest_sizes
from gpu_fjsp.routines.records import STAGE_PITCH, WARP, Decoding, Tables

_STAGE_WORDS = WARP * STAGE_PITCH
_MOST_GLOBAL_WORDS = 2**26


class GpuDecoder(Decoder):
    def __init__(
        self,
        device: Device,
        gpu: Gpu,
        shared_bytes: int,
        tables: Tables,
        features: Features,
        most_tiles: int,
    ) -> None:
        self.tables = Tables(*map(device.constant, tables))
        self._is_numba = device.backend == "numba-cuda"
        self._gpu = gpu
        self._features = features
        self._shared_words = shared_bytes // WORD_BYTES - _STAGE_WORDS
        self._sizes = largest_sizes(tables)
        words = self._words_of_floors(features._replace(further_measures=True), validate=True)
        affordable = _MOST_GLOBAL_WORDS // words
        self._global_blocks = max(min(most_tiles, gpu.resident_searches, affordable), 1)
        needed = 0 if words <= self._shared_words else self._global_blocks * words
        self._global_floors = device.empty(needed, np.int32)

    def _words_of_floors(self, features: Features, validate: bool) -> int:
        """For one tile."""
        if self._is_numba:
            return WARP * floor.floor_words(self._sizes)
        return WARP * self._sizes.floor_words(features, validate)

    def __call__(self, decoding: Decoding) -> None:
        order, gpu = decoding.order, self._gpu.index
        if order.tiles == 0:
            return
        features = self._features
        if order.measures & FURTHER_MEASURES:
            features = features._replace(further_measures=True)
        words = self._words_of_floors(features, order.validate)
        in_shared = words <= self._shared_words
        blocks = order.tiles if in_shared else min(order.tiles, self._global_blocks)
        shared_bytes = WORD_BYTES * (_STAGE_WORDS + in_shared * words)
        floors, block_words = self._global_floors, 0 if in_shared else words
        if self._is_numba:
            from gpu_fjsp.devices.gpu.numba_decoder import launch

            launch(gpu, blocks, shared_bytes, decoding, floors, block_words)
        else:
            decode = kernel(gpu, "decode", "decode", features, in_shared)
            decode(blocks, decoding, range(order.tiles), floors.address, block_words, shared_bytes)
