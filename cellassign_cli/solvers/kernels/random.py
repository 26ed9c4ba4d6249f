"""Random numbers inside kernels: SplitMix64, which inlines where NumPy's generators cannot.

Each draw advances the state that it is given. The odd constants are those of that generator.
"""

import numpy as np
from numpy.typing import NDArray

from cellassign_cli.solvers.kernels.jit import inline

RandomState = NDArray[np.uint64]  # one word


def random_state(rng: np.random.Generator) -> RandomState:
    """A kernel's random state, seeded from `rng`."""
    return rng.integers(0, 2**64, size=1, dtype=np.uint64)


@inline
def random_bits(state: RandomState) -> np.uint64:
    """64 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(state: RandomState) -> float:
    """A number in [0, 1)."""
    top_53_bits = np.int64(random_bits(state) >> np.uint64(11))  # as many as a float holds
    return float(top_53_bits) * 2.0**-53


@inline
def below(state: RandomState, count: int) -> int:
    """An integer in [0, count), for a count below 2³¹."""
    top_32_bits = int(np.int64(random_bits(state) >> np.uint64(32)))
    return (top_32_bits * count) >> 32
