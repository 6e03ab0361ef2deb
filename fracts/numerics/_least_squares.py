"""Least squares on regressors of any scale."""

from typing import NamedTuple

import numpy as np

from fracts.numerics._types import Array


class LeastSquaresFit(NamedTuple):
    """The coefficients, the residuals and the inverse of X'X."""

    params: Array
    resid: Array
    inverse: Array


def least_squares(rows: Array, response: Array) -> LeastSquaresFit:
    """Regress ``response`` on ``rows``, which hold one regressor each, by QR."""
    q, r = np.linalg.qr(rows.swapaxes(-1, -2))
    root = np.linalg.inv(r)
    rotated = response[..., None, :] @ q
    params = (rotated @ root.swapaxes(-1, -2))[..., 0, :]
    resid = response - (rotated @ q.swapaxes(-1, -2))[..., 0, :]
    return LeastSquaresFit(params, resid, root @ root.swapaxes(-1, -2))
