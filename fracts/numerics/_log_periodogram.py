"""The log-periodogram regression."""

from typing import NamedTuple

import numpy as np

from fracts.numerics._types import Array


class LogPeriodogramFit(NamedTuple):
    """The slope, the residuals and the centred regressor."""

    d: Array
    resid: Array
    regressor: Array


def log_periodogram(ordinates: Array, regressor: Array, pool: int) -> LogPeriodogramFit:
    """Regress the log of block means of ordinates on block means of the regressor."""
    response = np.log(_block_means(ordinates, pool))
    response -= response.mean(axis=-1, keepdims=True)
    z = _block_means(regressor, pool)
    z -= z.mean()
    d = response @ z / (z @ z)
    return LogPeriodogramFit(d, response - d[..., None] * z, z)


def _block_means(x: Array, size: int) -> Array:
    return x.reshape(*x.shape[:-1], -1, size).mean(axis=-1)
