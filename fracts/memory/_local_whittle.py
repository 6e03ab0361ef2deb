"""The local Whittle estimator."""

from typing import Literal

import numpy as np

from fracts.base import _options
from fracts.base._warnings import warn
from fracts.memory._base import MemoryModel, MemoryResults
from fracts.numerics import _whittle

DEFAULT_BANDWIDTH = 0.65
_COV_TYPES = {
    "theory": "expected information at this bandwidth",
    "hessian": "observed information",
    "asymptotic": "the limit as the bandwidth grows",
}


class LocalWhittleResults(MemoryResults):
    """The results of :meth:`LocalWhittle.fit`.

    Attributes
    ----------
    d : float
        The estimate; also ``params[0]``.
    bandwidth : int
        The highest Fourier index used.
    nobs : int
        The number of observations before differencing.
    diff, trim, bounds, cov_type
        The options of the fit.
    notes : tuple of str
        The remarks and warnings printed under the summary.
    """

    _title = "Local Whittle estimate of the memory parameter d"
    _cov_types = _COV_TYPES
    bounds: tuple[float, float]

    def _method_facts(self) -> list[tuple[str, str]]:
        return [
            ("Search range", "d from {:g} to {:g}".format(*self.bounds)),
        ]


class LocalWhittle(MemoryModel):
    r"""The local Whittle, or Gaussian semiparametric, estimator.

    Parameters
    ----------
    endog : array_like
        One series, in time order.
    missing : {"trim", "raise", "drop"}
        Drop missing rows at the ends only, nowhere, or everywhere.

    Notes
    -----
    The estimate minimises the convex function

    .. math:: R(d) = \log \overline{\lambda_j^{2d} I(\lambda_j)}
              - 2 d \, \overline{\log \lambda_j},

    the bars being means over :math:`j = \ell + 1, \dots, m`. With :math:`\nu_j` the
    centred :math:`\log j`, its variance is :math:`1 / (4 \sum \nu_j^2)`, which tends
    to 1 / (4 m). It is asymptotically normal for -1/2 < d - diff < 3/4. Short-run
    dynamics bias it, the more so the larger m is.

    References
    ----------
    Velasco, C. (2005). Semiparametric estimation of long-memory models, sections 2.2
    and 3.1.

    Examples
    --------
    >>> from fracts import LocalWhittle, simulate_arfima
    >>> res = LocalWhittle(simulate_arfima(2000, 1.2, rng=0)).fit(diff=1)
    >>> res.bandwidth, round(res.d, 1)
    (139, 1.2)
    """

    @_options.named_keywords
    def fit(
        self,
        bandwidth: float | None = None,
        *,
        diff: int = 0,
        trim: int = 0,
        bounds: tuple[float, float] | None = None,
        cov_type: Literal["theory", "hessian", "asymptotic"] = "theory",
    ) -> LocalWhittleResults:
        """Estimate d.

        Parameters
        ----------
        bandwidth : float, optional
            The highest Fourier index m, or an exponent a in (0, 1) for m = floor(n^a).
            The default is 0.65.
        diff : int
            Difference the series this often, and add as much to the estimate.
        trim : int
            Leave out this many of the lowest frequencies.
        bounds : (float, float), optional
            The range for the reported d; by default (diff - 1, diff + 2). An estimate
            on a bound has no standard error.
        cov_type : {"theory", "hessian", "asymptotic"}
            The expected information at this bandwidth; the observed information; or
            the limit 1 / (4 m), which is too small at usual bandwidths.

        Returns
        -------
        LocalWhittleResults
        """
        _options.choice("cov_type", cov_type, _COV_TYPES)
        band = self._band(bandwidth, DEFAULT_BANDWIDTH, diff, trim, pool=None)
        if bounds is None:
            bounds = (_whittle.BOUNDS[0] + band.diff, _whittle.BOUNDS[1] + band.diff)
        bounds = _options.interval("bounds", bounds)
        limits = (bounds[0] - band.diff, bounds[1] - band.diff)
        fit = _whittle.local_whittle(band.ordinates, band.frequencies, limits)
        d, count = float(fit.d), len(band.ordinates)
        information = {
            "theory": 4 * count * np.log(band.frequencies).var(),
            "hessian": count * float(fit.curvature),
            "asymptotic": 4 * band.m,
        }[cov_type]
        notes: tuple[str, ...] = ()
        if d in limits:
            information = np.nan
            message = (
                f"The estimate d = {d + band.diff:g} is on a bound, so it has no "
                "standard error. Widen bounds, or choose diff so that "
                "-0.5 < d - diff < 0.75."
            )
            notes = (warn(message),)
        return self._results(
            LocalWhittleResults,
            band,
            d,
            1 / information,
            notes=notes,
            df_resid=count - 2,
            bounds=bounds,
            cov_type=cov_type,
        )
