"""Hashes of a shop's content. Stores and the catalog hold them, so a shop's must never change.

Each part says what of it is hashed. One that a shop lacks must add nothing.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Hashed(NamedTuple):
    values: Sequence[Any] = ()
    """Such as JSON can hold."""
    arrays: Sequence[NDArray[Any]] = ()


def digest_of(*parts: Hashed) -> str:
    digest = hashlib.sha256(json.dumps([one for part in parts for one in part.values]).encode())
    for array in (one for part in parts for one in part.arrays):
        digest.update(repr(array.shape).encode())
        digest.update(np.ascontiguousarray(array, dtype="<i8").data)
    return digest.hexdigest()[:32]
