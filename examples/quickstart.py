"""Memory, cointegration and a unit-root test on US quarterly data.

The data ship with statsmodels, so nothing is downloaded.
"""

import warnings

import numpy as np  # noqa: F401 (used in the formula)
import pandas as pd
from statsmodels.datasets import macrodata

from fracts import FDF, FDLS, GPH, ValidityWarning

# Each summary repeats its warnings in its notes.
warnings.simplefilter("ignore", ValidityWarning)

data = macrodata.load_pandas().data
data.index = pd.period_range("1959Q1", periods=len(data), freq="Q")
inflation = data["infl"].iloc[1:]  # the first value is a placeholder

print("1. How persistent is inflation?\n")
print(GPH(inflation).fit(bandwidth=0.6).summary())

print("\n2. How does consumption move with income in the long run?\n")
print(FDLS.from_formula("np.log(realcons) ~ np.log(realdpi)", data).fit().summary())

print("\n3. Does inflation have a unit root?\n")
print(FDF(inflation).test().summary())
