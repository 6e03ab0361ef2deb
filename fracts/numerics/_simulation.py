"""ARFIMA paths from given shocks."""

import math

import numpy as np
from scipy import signal, special

from fracts.numerics._filters import fracdiff, weights
from fracts.numerics._types import Array


def type1(shocks: Array, d: float, ar: Array, ma: Array, burn: int = 0) -> Array:
    """Return a stationary ARFIMA path, cumulated as often as d >= 0.5 requires.

    The ARMA recursion starts from zero, and the first ``burn`` values are dropped.
    """
    sums = max(math.floor(d + 0.5), 0)
    stationary = _arma(_fractional_noise(shocks, d - sums), ar, ma)
    return fracdiff(stationary[..., burn:], -sums)


def type2(shocks: Array, d: float, ar: Array, ma: Array) -> Array:
    """Return the ARFIMA path whose shocks before the sample are zero."""
    return fracdiff(_arma(shocks, ar, ma), -d)


def largest_root(ar: Array) -> float:
    """Return the largest modulus among the inverse roots of 1 - ar(L)."""
    return float(np.abs(np.roots(np.r_[1.0, -ar])).max(initial=0.0))


def burn_in(ar: Array, ma: Array) -> int:
    """Return the steps after which a stationary recursion has forgotten its start."""
    root = largest_root(ar)
    # exp(-50) is far below rounding error, which leaves room for repeated roots.
    decay = math.ceil(-50 / math.log(root)) if root > 0 else 0
    return decay + len(ar) + len(ma)


def _arma(x: Array, ar: Array, ma: Array) -> Array:
    if not len(ar) + len(ma):
        return x
    return signal.lfilter(np.r_[1.0, ma], np.r_[1.0, -ar], x)


def _fractional_noise(shocks: Array, d: float) -> Array:
    """Multiply by the Cholesky factor of the covariance of fractional noise, d < 0.5.

    With g the coefficients of (1 - L)^(d - 1), the best linear predictor of x_t has
    the error [(1 - L)^d (g x)]_t / g_t. So one FFT does the Durbin-Levinson recursion.
    """
    nobs = shocks.shape[-1]
    partial = d / (np.arange(1, nobs) - d)
    first = np.exp(special.gammaln(1 - 2 * d) - 2 * special.gammaln(1 - d))
    variance = np.cumprod(np.r_[first, 1 - partial**2])
    g = weights(d - 1, nobs)
    return fracdiff(shocks * (g * np.sqrt(variance)), -d) / g
