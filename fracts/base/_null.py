"""Null distributions known through simulated quantiles."""

import numpy as np
from scipy import special

from fracts.numerics._types import Array

_TAIL = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4]
PROBABILITIES = np.array([*_TAIL, 0.5, *(1 - p for p in reversed(_TAIL))])
# Quantiles are nearly linear in normal scores, which makes interpolation accurate.
SCORES = special.ndtri(PROBABILITIES)
LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


def to_score(stat: float | Array, quantiles: Array) -> Array:
    """Return the standard normal value with the same tail probability as ``stat``."""
    return _interpolate(stat, quantiles, SCORES)


def from_score(score: float | Array, quantiles: Array) -> Array:
    """Invert ``to_score``."""
    return _interpolate(score, SCORES, quantiles)


def interpolation_weights(x: float | Array, knots: Array) -> Array:
    """Return the weights of linear interpolation on rising knots, flat outside them."""
    return np.stack([np.interp(x, knots, unit) for unit in np.eye(len(knots))], axis=-1)


def _interpolate(x: float | Array, knots: Array, values: Array) -> Array:
    # The outermost quantiles are noisy, so each tail's slope spans five of them.
    low = (values[4] - values[0]) / (knots[4] - knots[0])
    high = (values[-1] - values[-5]) / (knots[-1] - knots[-5])
    tails = low * np.minimum(x - knots[0], 0) + high * np.maximum(x - knots[-1], 0)
    return np.interp(x, knots, values) + tails
