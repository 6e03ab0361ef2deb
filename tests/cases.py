"""One way to run each public model on a series, for tests that hold for all."""

import numpy as np
import pandas as pd

from fracts import FDF, FDLS, GMD, GPH, LocalWhittle, simulate_arfima

N = 120
QUARTERS = pd.period_range("1980Q1", periods=N, freq="Q")
# Whole numbers survive every dtype unchanged.
VALUES = np.round(1000 * simulate_arfima(N, 0.2, rng=1))
REGRESSOR = simulate_arfima(N, 1, rng=2)


def series(index=QUARTERS, name="gdp"):
    return pd.Series(VALUES, index, name=name, copy=True)


def regressor_like(y):
    """A regressor in the rows of y: those at the end, if y was lengthened."""
    return np.resize(REGRESSOR[::-1], len(y))[::-1]


def fdls(y, **options):
    x = regressor_like(y)
    if isinstance(y, pd.Series | pd.DataFrame) and y.index.is_monotonic_decreasing:
        x = x[::-1]
    return FDLS(y, x, **options)


MODELS = {
    "GPH": GPH,
    "LocalWhittle": LocalWhittle,
    "GMD": GMD,
    "FDF": FDF,
    "FDLS": fdls,
}


def estimate(model):
    return model.test() if hasattr(model, "test") else model.fit()
