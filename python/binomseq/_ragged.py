"""Lists of sequences that differ in length, as `load` and `lfsr` return them."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from ._context import RaggedRows

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def row_by_row(
    join: Callable[[list[Any]], Any] = list,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Lets a function take such a list as its second argument. `join` gets each row's result."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        signature = inspect.signature(function)
        name = list(signature.parameters)[1]

        @functools.wraps(function)
        def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Any:
            try:
                return function(*args, **kwargs)
            except RaggedRows as ragged:
                given = signature.bind(*args, **kwargs).arguments
                if given.get("out") is not None or given.get("nist"):
                    raise
                rows = ragged.rows
            call: Callable[..., Any] = function
            return join([call(**{**given, name: row}) for row in rows])

        return wrapper

    return decorate
