"""SplitMix64, with its state in an array so that every search owns its stream."""

import math

import numpy as np

from lsjsp.solvers.kernels.jit import Array, inline


def stream(source: np.random.Generator) -> Array:
    return source.integers(2**63, size=1, dtype=np.uint64)


@inline
def _bits(rng: Array) -> int:
    """32 random bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    z = rng[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(z >> np.uint64(32)))


@inline
def below(rng: Array, n: int) -> int:
    """Uniform in [0, n), for n up to 2**31."""
    return (_bits(rng) * n) >> 32


@inline
def uniform(rng: Array) -> float:
    return (_bits(rng) + 0.5) / 4294967296.0


@inline
def any_scale(rng: Array, n: int) -> int:
    """In [1, n], with every order of magnitude equally likely."""
    return min(n, int(math.exp(uniform(rng) * math.log(n + 1.0))))


@inline
def accepts(rng: Array, worsening: float, temperature: float) -> bool:
    """The Metropolis rule."""
    return worsening <= 0 or (worsening < 16 * temperature and uniform(rng) < math.exp(-worsening / temperature))


def powers(bases: Array | float, exponents: Array | float) -> Array:
    """NumPy's own differ in their last bit from one processor to another, and a search would then go another way."""
    return np.array(np.frompyfunc(math.pow, 2, 1)(bases, exponents), float)
