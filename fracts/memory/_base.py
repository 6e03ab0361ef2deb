"""What the semiparametric estimators share: the band, its checks and the results."""

from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from fracts.base import _options
from fracts.base._degeneracy import nothing_random, require_variation, rescale
from fracts.base._model import UnivariateModel
from fracts.base._results import Results
from fracts.base._warnings import warn
from fracts.numerics import _fourier
from fracts.numerics._types import Array

_R = TypeVar("_R", bound="MemoryResults")
# Ordinates of a rescaled series below this are rounding error.
_NO_POWER = 1e-27


class Band(NamedTuple):
    """The periodogram at j = trim + 1..m of the rescaled, differenced series."""

    ordinates: Array
    frequencies: Array
    m: int
    diff: int
    trim: int


class MemoryResults(Results):
    """A semiparametric estimate of d."""

    _cov_types: ClassVar[dict[str, str]]  # each cov_type, in words
    bandwidth: int
    diff: int
    trim: int
    cov_type: str

    @property
    def d(self) -> float:
        """The estimate of the memory parameter of the series as given."""
        return float(self.params[0])

    def _facts(self, alpha: float) -> list[tuple[str, str]]:
        series = self.model.endog_names
        if self.diff:
            times = "once" if self.diff == 1 else f"{self.diff} times"
            series += f", differenced {times}; d is that of the undifferenced series"
        last = self.bandwidth
        return [
            ("Series", series),
            self._sample_fact(self.nobs),
            (
                "Bandwidth",
                f"m = {last} (Fourier frequencies {self.trim + 1} to {last})",
            ),
            *self._method_facts(),
            ("Standard error", f"{self.cov_type} ({self._cov_types[self.cov_type]})"),
            (
                "Null hypothesis",
                'd = 0 in the table; t_test("d = 1") tests a unit root',
            ),
        ]

    def _method_facts(self) -> list[tuple[str, str]]:
        raise NotImplementedError


class MemoryModel(UnivariateModel):
    """An estimator of d from the periodogram near frequency zero."""

    def _band(
        self, bandwidth: Any, default: float, diff: Any, trim: Any, pool: int | None
    ) -> Band:
        """Return a band of at least three ordinates, or three whole blocks of them.

        An estimator that takes logs of blocks gives ``pool``: each block then needs
        power. Otherwise the band as a whole does.
        """
        diff = _options.integer("diff", diff, 0)
        trim = _options.integer("trim", trim, 0)
        block = pool or 1
        lowest = trim + 3 * block
        x = rescale(self._columns(2 * lowest + diff)[0])[0]
        name = f"endog {self.endog_names!r}"
        require_variation(x, f"{name} is constant")
        if diff:
            x = np.diff(x, diff)
            require_variation(x, f"{name} is an exact trend, which diff={diff} removes")
        m = _options.bandwidth(bandwidth, default, self.nobs, lowest, len(x) // 2)
        m -= (m - trim) % block
        ordinates = _fourier.periodogram(x, m)[trim:]
        if ordinates.reshape(-1, pool or m - trim).max(axis=1).min() < _NO_POWER:
            raise nothing_random(
                f"The periodogram of {self.endog_names!r} is zero within the band, as "
                "that of an exactly periodic series is"
            )
        return Band(ordinates, _fourier.frequencies(len(x), m)[trim:], m, diff, trim)

    def _results(
        self,
        cls: type[_R],
        band: Band,
        d: float,
        variance: float,
        *,
        notes: tuple[str, ...] = (),
        use_t: bool = False,
        **fields: Any,
    ) -> _R:
        """Return the results for an estimate d of the differenced series."""
        return cls(
            self,
            np.array([d + band.diff]),
            np.array([[variance]]),
            use_t,
            nobs=self.nobs,
            bandwidth=band.m,
            diff=band.diff,
            trim=band.trim,
            notes=self._sample.notes + (notes or _range_notes(d, band.diff)),
            **fields,
        )._wrapped()


def _range_notes(d: float, diff: int) -> tuple[str, ...]:
    """Warn outside (-1/2, 3/4), where the untapered estimators are normal."""
    if -0.5 < d < 0.75:
        return ()
    if d > 0:
        remedy = f"Use diff={diff + 1}."
    elif diff:
        remedy = f"The series is over-differenced: use diff={diff - 1}."
    else:
        remedy = "The series looks over-differenced: estimate d on its cumulative sum."
    message = (
        f"The estimate d = {d + diff:.3f} lies outside ({diff - 0.5:g}, "
        f"{diff + 0.75:g}), the range in which it and its standard error are valid "
        f"with diff={diff}. "
    )
    return (warn(message + remedy),)
