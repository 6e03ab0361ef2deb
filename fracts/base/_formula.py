"""Formulas, evaluated by patsy without losing track of any row."""

import ast
import contextlib
import importlib
import pickle
import types
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import patsy

from fracts.base import _index, _sample, _storage, _values
from fracts.base._sample import Missing, Sample
from fracts.base._values import Columns
from fracts.numerics._types import Array


class Regressors:
    """The right side of a formula, with what it learnt from the estimation data.

    patsy's designs cannot be saved, so this keeps the means to build one again: the
    rows that fixed levels and transforms, and the outside names that the formula uses.
    """

    def __init__(self, text: str, rows: pd.DataFrame, names: dict[str, Any]) -> None:
        self.text, self._rows, self._names = text, rows, names
        self._stored: dict[str, str | bytes] = {}

    def evaluate(self, data: Any) -> Columns:
        """Return the regressors for new data, with NaN where data are missing."""
        if isinstance(data, pd.Series):
            by_row = set(self._rows) <= set(data.index)
            data = data.to_frame().T.infer_objects() if by_row else data.to_frame()
        elif isinstance(data, Mapping):
            scalars = all(np.ndim(value) == 0 for value in data.values())
            data = pd.DataFrame(data, index=[0] if scalars else None)
        elif not isinstance(data, pd.DataFrame):
            raise TypeError(
                "A model from a formula predicts from a DataFrame or a dict. For an "
                "array of regressors pass transform=False."
            )
        absent = [name for name in self._rows if name not in data]
        if absent:
            raise ValueError(f"exog lacks the columns {absent} of {self.text!r}.")
        numeric = [name for name, c in self._rows.items() if c.dtype.kind in "fiu"]
        with _explained(self.text):
            return _build(
                self._design(), _tidy(data[list(self._rows)], numeric, "exog")
            )

    def _design(self) -> patsy.DesignInfo:
        for name in self._stored.keys() - self._names.keys():
            stored = self._stored[name]
            # A function that is gone must spoil only predictions, with its name given.
            with contextlib.suppress(AttributeError, ImportError):
                self._names[name] = (
                    importlib.import_module(stored)
                    if isinstance(stored, str)
                    else pickle.loads(stored)
                )
        terms = patsy.ModelDesc.from_formula(self.text).rhs_termlist
        return _learn([terms], _tidy(self._rows, [], "data"), self._names)[0]

    def without_data(self) -> "Regressors":
        """Return a copy that keeps the rows only if predictions depend on them."""
        try:
            with _explained(self.text):
                factors = self._design().factor_infos.values()
            learnt = any(f.categories or f.state["transforms"] for f in factors)
        except ValueError:
            learnt = True  # cannot be told while a function is absent
        dummy = pd.DataFrame(1.0, index=[0, 1], columns=self._rows.columns)
        plain = all(dtype.kind in "fiu" for dtype in self._rows.dtypes)
        rows = dummy if plain and not learnt else self._rows
        copy = Regressors(self.text, rows, self._names)
        copy._stored = self._stored
        return copy

    def state(self) -> dict[str, Any]:
        """Return plain data. Names are stored apart, to be loaded when needed."""
        names = dict(self._stored)
        for name, value in self._names.items():
            with contextlib.suppress(AttributeError, TypeError, pickle.PicklingError):
                is_module = isinstance(value, types.ModuleType)
                names[name] = value.__name__ if is_module else pickle.dumps(value)
        rows = _storage.encode_frame(self._rows)
        return {"text": self.text, "rows": rows, "names": names}

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Regressors":
        """Invert ``state``."""
        new = cls(state["text"], _storage.decode_frame(state["rows"]), {})
        new._stored = state["names"]
        return new


def evaluate(
    text: str, data: Any, subset: Any, missing: Missing, scope: Mapping[str, Any]
) -> tuple[Sample, Regressors]:
    """Return the sample that a formula describes, and its right side."""
    if not isinstance(text, str) or not isinstance(data, pd.DataFrame | Mapping):
        raise TypeError("from_formula takes a string and a DataFrame, in that order.")
    with _explained(text):
        sides = patsy.ModelDesc.from_formula(text)
    both = [sides.lhs_termlist, sides.rhs_termlist]
    if not all(both):
        raise ValueError(f"The formula {text!r} must have the form 'y ~ x'.")
    left, right = ([f.code for term in side for f in term.factors] for side in both)
    codes = left + right
    data = pd.DataFrame(data)
    frame, names = _gather(_variables(codes), data, scope)
    for code in codes:
        if code.isidentifier() and code not in frame and code not in names:
            raise ValueError(f"data has no column {code!r}; it has {list(data)}.")
    if subset is not None:
        frame = frame.loc[subset]
    blank = frame.isna().all(axis=1).to_numpy()
    # Transforms such as diff() need the rows in time order.
    rows, _, notes = _sample.time_order(frame.index, blank, missing, "data")
    uncoded = _variables([c for c in codes if not c.startswith("C(")])
    numeric = [n for n in frame if n in uncoded and _is_misread(frame[n], n in codes)]
    frame = _tidy(frame.iloc[rows], numeric, "data")
    # Learning from complete rows keeps one NaN from spoiling all of center(x).
    infinite = np.isinf(frame.select_dtypes(float).to_numpy()).any(axis=1)
    complete = frame.notna().all(axis=1).to_numpy() & ~infinite
    if not complete.any():
        raise ValueError(f"No row of data has all of {list(frame)}.")
    with _explained(text):
        designs = _learn(both, frame[complete], names)
        y, x = (_build_where(design, frame, complete) for design in designs)
    if len(y.names) > 1:
        raise ValueError(f"The left side of {text!r} must be one numeric series.")
    columns = Columns(np.hstack([y.values, x.values]), y.names + x.names, frame.index)
    sample = _sample.clean(columns, missing, "data")
    used = [name for name in frame if name in _variables(right)]
    regressors = Regressors(text, frame.loc[complete, used], names)
    return sample._replace(notes=(*notes, *sample.notes)), regressors


@contextlib.contextmanager
def _explained(text: str) -> Iterator[None]:
    # The input layer reports the log of zero, with its date.
    with np.errstate(divide="ignore", invalid="ignore"):
        try:
            yield
        except patsy.PatsyError as error:
            raise ValueError(
                f"Cannot evaluate the formula {text!r}: {error}"
            ) from error


def _variables(codes: Sequence[str]) -> list[str]:
    """Return the names in pieces of code, those quoted by Q() included."""
    found = []
    for code in codes:
        try:
            tree = ast.parse(code)
        except SyntaxError:
            raise ValueError(
                f"Cannot read {code!r} in the formula. Quote unusual column names, "
                "as in Q('S&P 500')."
            ) from None
        for node in ast.walk(tree):
            match node:
                case ast.Name(name) | ast.Call(ast.Name("Q"), [ast.Constant(name)]):
                    found.append(str(name))
    return list(dict.fromkeys(found))


def _gather(
    variables: list[str], data: pd.DataFrame, scope: Mapping[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Copy the series that a formula uses, and look up its other names."""
    frame = data[[name for name in variables if name in data]].copy()
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(f"data has duplicate columns named {twice!r}.")
    names = {}
    for name in variables:
        if name in data or name not in scope:
            continue
        value = scope[name]
        if isinstance(value, pd.Series | pd.DataFrame):
            _index.require_same(data.index, value.index, f"data and {name}")
        if isinstance(value, pd.Series | np.ndarray | list | pd.DataFrame):
            if np.shape(value) == (len(data),):
                frame[name] = np.array(value)
                continue
            if np.shape(value)[:1] == (len(data),):
                raise ValueError(f"Put the columns of {name} into data to use them.")
        names[name] = value
    return frame, names


def _is_misread(column: pd.Series, bare: bool) -> bool:
    """Tell numbers and dates held as text, which patsy would take for categories."""
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind in "fiub":
        return False
    present = column.dropna().drop_duplicates()
    if present.map(lambda item: isinstance(item, bool | np.bool_)).all():
        return False
    if present.map(_values.looks_numeric).mean() >= 0.5:
        return True
    dates = (
        len(present) == column.count() and present.map(_values.looks_like_date).all()
    )
    return bare and bool(dates)


def _tidy(frame: pd.DataFrame, numeric: list[str], argument: str) -> pd.DataFrame:
    """Return columns in the plain types that patsy knows."""
    out = frame.copy()
    for name, column in frame.items():
        nullable = not isinstance(column.dtype, np.dtype)
        if column.dtype.kind in "iu" and not column.hasnans:
            out[name] = column.to_numpy(dtype=np.int64)
        elif name in numeric or column.dtype.kind in "fiu":
            out[name] = _values.as_floats(column, argument, name, frame.index)
        elif nullable and pd.api.types.infer_dtype(column) in ("string", "boolean"):
            out[name] = column.astype(object).where(column.notna(), None)
    return out


def _learn(
    sides: list[list[patsy.Term]], rows: pd.DataFrame, names: dict[str, Any]
) -> list[patsy.DesignInfo]:
    scope = patsy.EvalEnvironment([names])
    return patsy.design_matrix_builders(sides, lambda: iter([rows]), scope)


class _KeepRows(patsy.NAAction):
    """Passes NaN through, and records the rows where a category is missing."""

    def __init__(self) -> None:
        super().__init__()
        self.absent: dict[patsy.Origin, Array] = {}

    def handle_NA(
        self, values: list[Any], is_NAs: list[Array], origins: list[Any]
    ) -> list[Any]:
        """Give missing categories, which patsy codes as -1, a stand-in level."""
        self.absent = dict(zip(origins, is_NAs, strict=True))
        return [np.maximum(v, 0) if np.ndim(v) == 1 else v for v in values]


def _build(design: patsy.DesignInfo, frame: pd.DataFrame) -> Columns:
    action = _KeepRows()
    (matrix,) = patsy.build_design_matrices([design], frame, NA_action=action)
    values = np.array(matrix)
    for term, columns in design.term_slices.items():
        for factor in term.factors:
            if factor.origin in action.absent:
                values[action.absent[factor.origin], columns] = np.nan
    return Columns(values, design.column_names, frame.index)


def _build_where(design: patsy.DesignInfo, frame: pd.DataFrame, rows: Array) -> Columns:
    """Build from every row if possible, so that lags reach into incomplete ones."""
    try:
        return _build(design, frame)
    except patsy.PatsyError:
        # Incomplete rows may hold a level, or leave a spline's range.
        values = np.full((len(frame), len(design.column_names)), np.nan)
        values[rows] = _build(design, frame[rows]).values
        return Columns(values, design.column_names, frame.index)
