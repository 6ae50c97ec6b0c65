"""Which of CUDA's major versions can compile for a GPU.

It imports nothing, because `scripts/run` reads it before any package is installed.
"""

_IN_CUDA_12 = {70, 72, 75, 80, 86, 87, 89, 90, 100, 101, 103, 120, 121}
"""From sm_70, the architectures of its last release, 12.9."""
_OLDEST_IN_CUDA_13 = 75


def versions_for(capability: tuple[int, int]) -> list[int]:
    """The older comes first: it runs on more drivers."""
    architecture = 10 * capability[0] + capability[1]
    fits = {12: architecture in _IN_CUDA_12, 13: architecture >= _OLDEST_IN_CUDA_13}
    return [version for version in fits if fits[version]]
