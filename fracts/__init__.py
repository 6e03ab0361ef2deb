"""Long-memory time series and fractional cointegration.

The public API is the names in ``__all__``. Modules and attributes that start with an
underscore are private.
"""

from fracts.base._simulate import simulate_arfima
from fracts.base._transforms import Periodogram, fracdiff, periodogram
from fracts.base._warnings import (
    ConvergenceWarning,
    DataWarning,
    FractsWarning,
    ValidityWarning,
)
from fracts.cointegration._fdls import FDLS
from fracts.cointegration._fdls_results import FDLSResults
from fracts.integration._fdf import FDF
from fracts.integration._fdf_results import FDFResults
from fracts.memory._gph import GPH, GPHResults
from fracts.memory._local_whittle import LocalWhittle, LocalWhittleResults
from fracts.parametric._gmd import GMD, GMDResults
from fracts.workflows._many import estimate_memory

__version__ = "0.1.0"

__all__ = [
    "FDF",
    "FDLS",
    "GMD",
    "GPH",
    "ConvergenceWarning",
    "DataWarning",
    "FDFResults",
    "FDLSResults",
    "FractsWarning",
    "GMDResults",
    "GPHResults",
    "LocalWhittle",
    "LocalWhittleResults",
    "Periodogram",
    "ValidityWarning",
    "estimate_memory",
    "fracdiff",
    "periodogram",
    "simulate_arfima",
]
