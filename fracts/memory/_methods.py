"""The estimators of d that a ``method`` argument can name."""

from typing import Any, Literal, TypeAlias

from fracts.base import _options
from fracts.memory._gph import GPH
from fracts.memory._local_whittle import LocalWhittle

Method: TypeAlias = Literal["gph", "local-whittle"]
_METHODS: dict[str, type[GPH | LocalWhittle]] = {
    "gph": GPH,
    "local-whittle": LocalWhittle,
}


def estimator(method: Any) -> type[GPH | LocalWhittle]:
    """Return the model class of a method."""
    return _METHODS[_options.choice("method", method, _METHODS)]
