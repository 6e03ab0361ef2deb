"""Slow transcriptions of the definitions, which share no code with the package."""

import numpy as np
from scipy import special


def fracdiff(x, d):
    lag = np.arange(len(x))
    coefficients = [(-1) ** j * np.prod((d - lag[:j]) / (lag[:j] + 1)) for j in lag]
    return np.convolve(coefficients, x)[: len(x)]


def dft(x, m):
    n = len(x)
    lam = 2 * np.pi * np.arange(1, m + 1) / n
    return lam, np.exp(1j * np.outer(lam, np.arange(1, n + 1))) @ x / np.sqrt(
        2 * np.pi * n
    )


def noise_autocovariances(d, n):
    """Hosking's formula for fractional noise."""
    lag = np.arange(n)
    scale = special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    return scale * special.poch(d, lag) / special.poch(1 - d, lag)


def remove_trend(y, d, terms):
    """The fractional difference of y, less its fit on those of 1, t, ..."""
    out = fracdiff(y, d)
    if terms:
        time = np.arange(1.0, len(y) + 1)
        basis = np.column_stack([fracdiff(time**k, d) for k in range(terms)])
        out = out - basis @ np.linalg.lstsq(basis, out, rcond=None)[0]
    return out


def assert_rate(hits, low, high):
    """Fail if a simulated rate is three standard errors outside the stated range."""
    rate, count = np.mean(hits), len(hits)
    assert rate >= low - 3 * np.sqrt(low * (1 - low) / count)
    assert rate <= high + 3 * np.sqrt(high * (1 - high) / count)
