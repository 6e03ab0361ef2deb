"""The log-periodogram estimator."""

from typing import Literal

import numpy as np
from scipy import special

from fracts.base import _options
from fracts.memory._base import MemoryModel, MemoryResults
from fracts.numerics._log_periodogram import log_periodogram

_REGRESSORS = {"sin": "-log(4 sin^2(lambda/2))", "log": "-2 log(lambda)"}
_COV_TYPES = {
    "theory": "known error variance, exact spread of the regressor",
    "ols": "from the residuals of the regression",
    "asymptotic": "the limit as the bandwidth grows",
}


class GPHResults(MemoryResults):
    """The results of :meth:`GPH.fit`.

    Attributes
    ----------
    d : float
        The estimate; also ``params[0]``.
    bandwidth : int
        The highest Fourier index used.
    nobs : int
        The number of observations before differencing.
    diff, trim, pool, regressor, cov_type
        The options of the fit.
    notes : tuple of str
        The remarks and warnings printed under the summary.
    """

    _title = "Log-periodogram (GPH) estimate of the memory parameter d"
    _cov_types = _COV_TYPES
    pool: int
    regressor: str

    def _method_facts(self) -> list[tuple[str, str]]:
        pooled = f", in blocks of {self.pool}" if self.pool > 1 else ""
        return [
            ("Regression", f"log periodogram on {_REGRESSORS[self.regressor]}{pooled}"),
        ]


class GPH(MemoryModel):
    r"""The log-periodogram estimator of Geweke and Porter-Hudak.

    Parameters
    ----------
    endog : array_like
        One series, in time order.
    missing : {"trim", "raise", "drop"}
        Drop missing rows at the ends only, nowhere, or everywhere.

    Notes
    -----
    The estimate is the least-squares slope in

    .. math:: \log I(\lambda_j) = c - d \log(4 \sin^2(\lambda_j / 2)) + u_j,
              \qquad j = \ell + 1, \dots, m.

    With J ordinates pooled and W the centred regressor, its variance is
    :math:`\psi'(J) / \sum W^2`, which tends to :math:`\pi^2 / (24 m)` for J = 1.
    It is asymptotically normal for -1/2 < d - diff < 3/4. Short-run dynamics bias it,
    the more so the larger m is.

    References
    ----------
    Hassler, U., Marmol, F. and Velasco, C. (2002). Residual log-periodogram inference
    for long-run relationships, sections 2 and 4.

    Velasco, C. (2005). Semiparametric estimation of long-memory models, section 2.1.

    Examples
    --------
    >>> from fracts import GPH, simulate_arfima
    >>> res = GPH(simulate_arfima(2000, 0.3, rng=0)).fit(bandwidth=0.6)
    >>> res.bandwidth, round(float(res.bse[0]), 3)
    (95, 0.072)
    >>> bool(res.t_test("d = 1").pvalue < 0.01)
    True
    """

    @_options.named_keywords
    def fit(
        self,
        bandwidth: float | None = None,
        *,
        diff: int = 0,
        trim: int = 0,
        pool: int = 1,
        regressor: Literal["sin", "log"] = "sin",
        cov_type: Literal["theory", "ols", "asymptotic"] = "theory",
    ) -> GPHResults:
        """Estimate d.

        Parameters
        ----------
        bandwidth : float, optional
            The highest Fourier index m, or an exponent a in (0, 1) for m = floor(n^a).
            The default is 0.5.
        diff : int
            Difference the series this often, and add as much to the estimate.
        trim : int
            Leave out this many of the lowest frequencies.
        pool : int
            Average blocks of this many ordinates before taking logs. The bandwidth is
            lowered to end with a whole block.
        regressor : {"sin", "log"}
            -log(4 sin^2(lambda / 2)), or -2 log(lambda).
        cov_type : {"theory", "ols", "asymptotic"}
            The known error variance over the sum of squares of the regressor; the
            residual variance in its place, with Student's t; or the limit as m grows,
            which is too small at usual bandwidths.

        Returns
        -------
        GPHResults
        """
        pool = _options.integer("pool", pool, 1)
        _options.choice("regressor", regressor, _REGRESSORS)
        _options.choice("cov_type", cov_type, _COV_TYPES)
        band = self._band(bandwidth, 0.5, diff, trim, pool)
        points = len(band.ordinates) // pool
        lam = band.frequencies
        z = -2 * np.log(2 * np.sin(lam / 2) if regressor == "sin" else lam)
        fit = log_periodogram(band.ordinates, z, pool)
        if cov_type == "ols":
            noise = fit.resid @ fit.resid / (points - 2)
        else:
            noise = special.zeta(2, pool)  # the trigamma function
        spread = fit.regressor @ fit.regressor
        return self._results(
            GPHResults,
            band,
            float(fit.d),
            noise / (4 * band.m / pool if cov_type == "asymptotic" else spread),
            use_t=cov_type == "ols",
            df_resid=points - 2,
            pool=pool,
            regressor=regressor,
            cov_type=cov_type,
        )
