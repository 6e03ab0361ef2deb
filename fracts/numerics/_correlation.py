"""Sample autocovariances and the portmanteau statistic."""

import numpy as np

from fracts.numerics._types import Array


def autocovariances(x: Array, nlags: int) -> Array:
    """Return the autocovariances about zero at lags 0..nlags."""
    nobs = x.shape[-1]
    padded = np.concatenate([x, np.zeros((*x.shape[:-1], nlags))], axis=-1)
    shifted = np.lib.stride_tricks.sliding_window_view(padded, nobs, axis=-1)
    return np.einsum("...t,...kt->...k", x, shifted) / nobs


def ljung_box(x: Array, nlags: int) -> Array:
    """Return the Ljung-Box statistic of lags 1..nlags."""
    nobs = x.shape[-1]
    cov = autocovariances(x - x.mean(axis=-1, keepdims=True), nlags)
    squares = (cov[..., 1:] / cov[..., :1]) ** 2
    return nobs * (nobs + 2) * (squares / (nobs - np.arange(1, nlags + 1))).sum(axis=-1)
