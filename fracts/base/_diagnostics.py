"""The check that the residuals of a time-domain model are uncorrelated."""

from typing import Any

from scipy import stats

from fracts.base._summary import format_pvalue
from fracts.numerics import _correlation
from fracts.numerics._types import Array


class WithLjungBox:
    """Results that carry a Ljung-Box test of their residuals."""

    ljung_box_stat: float
    ljung_box_pvalue: float
    ljung_box_lags: int

    def _ljung_box_fact(self) -> tuple[str, str]:
        return "Ljung-Box", (
            f"Q({self.ljung_box_lags}) = {self.ljung_box_stat:.2f}, p-value "
            f"{format_pvalue(self.ljung_box_pvalue)} (null: uncorrelated residuals)"
        )


def ljung_box_fields(resid: Array, fitted: int) -> dict[str, Any]:
    """Return the fields of ``WithLjungBox``; each fitted parameter costs a degree."""
    lags = min(max(10, fitted + 5), len(resid) - 1)
    stat = float(_correlation.ljung_box(resid, lags))
    pvalue = float(stats.chi2.sf(stat, lags - fitted))
    return {"ljung_box_stat": stat, "ljung_box_pvalue": pvalue, "ljung_box_lags": lags}
