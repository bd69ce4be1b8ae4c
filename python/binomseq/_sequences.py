"""Generating, decomposing and composing."""

from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _device
from ._context import Array, Backend, Context, indices, integer


def generate(
    p: SupportsIndex,
    k: SupportsIndex | Iterable[SupportsIndex],
    count: SupportsIndex | None = None,
    *,
    start: SupportsIndex = 0,
    out: Any = None,
    backend: Backend = "auto",
    threads: int | None = None,
    packed: bool = False,
) -> Array:
    """C(n,k) mod p for `count` values of n from `start` on: a row per k, or one sequence.

    The default count is one period of the longest sequence, or what `out` holds.

    >>> generate(3, 4)
    array([0, 0, 0, 0, 1, 2, 0, 2, 1], dtype=uint8)
    >>> generate(5, [1, 5**100], 3, start=-1).tolist()
    [[4, 0, 1], [4, 0, 0]]
    """
    context = Context(p, backend, threads, packed)
    ks, single = indices(k)
    first = integer("start", start, None)
    if count is None and len(getattr(out, "shape", ())) > 0:
        count = context.length(out)
    terms = integer(
        "count (by default one period)",
        context.period_of_binomial(max(ks, default=0)) if count is None else count,
        0,
        2**62,
    )
    shape = (*(() if single else (len(ks),)), -(-terms // 8) if packed else terms)
    if _device.holds(out):
        result: Array = _device.generate(context, ks, first, terms, list(shape), out)
        return result
    return context.filled(
        out, shape, context.dtype, lambda to: context.native.generate(ks, first, terms, to)
    )


def binomial(p: SupportsIndex, n: SupportsIndex, k: SupportsIndex) -> int:
    """C(n,k) mod p, for n and k of any size.

    >>> binomial(3, 17, 7)
    2
    """
    return int(generate(p, integer("k", k), 1, start=n)[0])


def _transform(
    context: Context, composes: bool, sequences: ArrayLike, prefix: bool, out: Any
) -> Array:
    if _device.holds(sequences) or _device.holds(out):
        result: Array = _device.transform(context, composes, sequences, out, bool(prefix))
        return result
    rows = context.rows(sequences)
    if isinstance(out, np.ndarray) and np.may_share_memory(rows, out):
        same = rows.__array_interface__ == np.asarray(out).__array_interface__
        rows = rows if same else rows.copy()
    return context.filled(
        out,
        rows.shape,
        rows.dtype,
        lambda to: context.native.transform(composes, rows, to, bool(prefix)),
    )


def decompose(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    prefix: bool = False,
    out: Any = None,
    backend: Backend = "auto",
    threads: int | None = None,
    packed: bool = False,
) -> Array:
    """The coefficients c with s = sum of c[k] * C(n,k).

    A sequence is one period, of a power of p; with `prefix`, any number of first terms.
    `out` may be the input itself.

    >>> decompose(3, [0, 1, 2, 1, 2, 2, 2, 0, 2]).tolist()
    [0, 1, 0, 1, 0, 2, 0, 0, 0]
    """
    return _transform(Context(p, backend, threads, packed), False, sequences, prefix, out)


def compose(
    p: SupportsIndex,
    coefficients: ArrayLike,
    *,
    prefix: bool = False,
    out: Any = None,
    backend: Backend = "auto",
    threads: int | None = None,
    packed: bool = False,
) -> Array:
    """The sequences with these coefficients: the inverse of `decompose`.

    >>> compose(3, [0, 1, 0, 1], prefix=True).tolist()
    [0, 1, 2, 1]
    """
    return _transform(Context(p, backend, threads, packed), True, coefficients, prefix, out)
