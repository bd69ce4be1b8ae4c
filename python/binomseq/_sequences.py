"""Generating, decomposing and composing."""

from collections.abc import Iterable
from typing import Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _device, _moduli
from ._context import (
    Array,
    Backend,
    Context,
    Device,
    Machine,
    Memory,
    indices,
    integer,
    integers,
    warn_of,
)
from ._ragged import row_by_row


def generate(
    p: SupportsIndex | None = None,
    k: SupportsIndex | Iterable[SupportsIndex] | str | None = None,
    count: SupportsIndex | None = None,
    *,
    modulus: SupportsIndex | None = None,
    start: SupportsIndex = 0,
    method: Literal["auto", "lucas", "tiled", "horner"] = "auto",
    out: Any = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """C(n,k) mod p for `count` values of n from `start` on: a row per k, or one sequence.

    The default count is one period of the longest sequence, or what `out` holds. In place of k
    there may be a formula. In place of p there may be any `modulus`, as for `binomial_mod`.

    >>> generate(3, 4)
    array([0, 0, 0, 0, 1, 2, 0, 2, 1], dtype=uint8)
    >>> generate(5, [1, 5**100], 3, start=-1).tolist()
    [[4, 0, 1], [4, 0, 0]]
    >>> generate(3, "1 + 2*C(n,1)").tolist()
    [1, 0, 2]
    """
    if k is None or (p is None) == (modulus is None):
        raise TypeError("generate takes k, and either p or modulus")
    if p is None:
        if packed or isinstance(k, str) or method != "auto":
            raise ValueError("packed terms, formulas and methods need a prime p")
        return _moduli.generate(
            modulus, k, count, start, out, Machine(backend, threads, device, memory)
        )
    context = Context(p, Machine(backend, threads, device, memory), packed, method)
    first = integer("start", start, None)
    if count is None and len(getattr(out, "shape", ())) > 0:
        count = context.length(out)
    result: Array
    if count is not None and _device.takes_as_ks(context, k, out):
        result = _device.generate_from_device(context, k, first, integer("count", count), out)
        return result
    ks, single = ([context.native.largest_k(k)], True) if isinstance(k, str) else indices(k)
    if isinstance(ks, np.ndarray) and isinstance(out, np.ndarray) and np.may_share_memory(ks, out):
        ks = ks.copy()
    if count is None:
        largest = (
            int(ks.max(initial=0))
            if isinstance(ks, np.ndarray)
            else max(ks[-1:] if isinstance(ks, range) else ks, default=0)
        )
        count = context.period_of_binomial(largest)
    terms = integer("count (by default one period)", count, 0, 2**62)
    if packed and terms % 8 != 0:
        warn_of(
            [f"rows of {terms} terms are padded with zeros to whole bytes, which read as terms"]
        )
    if isinstance(k, str) and k.strip().isdigit() and int(k) > 1:
        warn_of([f'"{k}" is read as a constant formula; the integer {int(k)} gives C(n,{int(k)})'])
    shape = (*(() if single else (len(ks),)), -(-terms // 8) if packed else terms)
    if isinstance(k, str):
        formula = k
        return context.filled(
            out,
            shape,
            context.dtype,
            lambda to: context.native.generate_formula(formula, first, terms, to),
        )
    if _device.holds(out):
        result = _device.generate(context, ks, first, terms, list(shape), out)
        return result
    if isinstance(ks, range):
        return context.filled(
            out,
            shape,
            context.dtype,
            lambda to: context.native.generate_range(ks.start, first, terms, to),
        )
    return context.filled(
        out, shape, context.dtype, lambda to: context.native.generate(ks, first, terms, to)
    )


def binomial(
    p: SupportsIndex,
    n: SupportsIndex | ArrayLike,
    k: SupportsIndex | ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> Any:
    """C(n,k) mod p: an int for two integers of any size, else an array. Arrays broadcast.

    Arrays on a GPU hold 64-bit integers that are not negative, and the result stays there.

    >>> binomial(3, 17, 7)
    2
    >>> binomial(5, [[4], [5]], range(5)).tolist()
    [[1, 4, 1, 4, 1], [1, 0, 0, 0, 0]]
    """
    if _device.holds(n) or _device.holds(k):
        return _device.binomial(Context(p, Machine(backend, threads, device, memory), False), n, k)
    if np.ndim(n) == np.ndim(k) == 0:  # type: ignore[arg-type]
        context = Context(p, Machine(backend, threads, device, memory), False)
        top, bottom = integer("n", n, None), integer("k", k)  # type: ignore[arg-type]
        value = np.empty(1, context.dtype)
        context.native.generate([bottom], top, 1, value)
        return int(value[0])
    context = Context(p, Machine(backend, threads, device, memory), False)
    return _binomials(context, integers("n", n), integers("k", k)).astype(context.dtype, copy=False)


def _binomials(context: Context, n: Array, k: Array) -> Array:
    """Large numbers are cut into digits of up to 64 bits, in which Lucas's theorem holds too."""
    if n.dtype == k.dtype == np.uint64:
        tops, bottoms = np.broadcast_arrays(n, k)
        values = np.empty(tops.shape, np.uint32)
        context.native.binomial(np.ravel(tops), np.ravel(bottoms), values)
        return values
    for extreme in (n.min(initial=0), n.max(initial=0)):
        integer("n", extreme, None)
    for extreme in (k.min(initial=0), k.max(initial=0)):
        integer("k", extreme)
    base = context.p
    while base * context.p < 2**64:
        base *= context.p
    product = None
    while product is None or k.any():
        n, top = _split(n, base)
        k, bottom = _split(k, base)
        factor = _binomials(context, top, bottom)
        product = factor if product is None else product.astype(np.uint64) * factor % context.p
    return product


def _split(numbers: Array, base: int) -> tuple[Array, Array]:
    """The quotients, and the remainders as uint64."""
    if numbers.dtype == np.uint64 and numbers.max(initial=0) < base:
        return np.zeros((), np.uint64), numbers
    return np.asarray(numbers // base, numbers.dtype), np.asarray(numbers % base, np.uint64)


def _transform(
    context: Context, composes: bool, sequences: ArrayLike, prefix: bool, any_period: bool, out: Any
) -> Array:
    if _device.holds(sequences) or _device.holds(out):
        if any_period:
            raise ValueError("any_period takes arrays in host memory")
        result: Array = _device.transform(context, composes, sequences, out, bool(prefix))
        return result
    rows = context.rows(sequences, composes)
    if (
        out is None
        and isinstance(sequences, np.ndarray)
        and rows.size
        and not np.may_share_memory(rows, sequences)
    ):
        out = rows  # a copy, so it can be overwritten
    if isinstance(out, np.ndarray) and np.may_share_memory(rows, out):
        same = rows.__array_interface__ == np.asarray(out).__array_interface__
        rows = rows if same else rows.copy()
    return context.filled(
        out,
        rows.shape,
        rows.dtype,
        lambda to: context.native.transform(composes, rows, to, bool(prefix), bool(any_period)),
    )


@row_by_row()
def decompose(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    prefix: bool = False,
    any_period: bool = False,
    method: Literal["auto", "dense", "staged"] = "auto",
    out: Any = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """The coefficients c with s = sum of c[k] * C(n,k).

    A sequence is one period, of a power of p; with `prefix`, any number of first terms. With
    `any_period` it has m * p**L terms, and c[k * m + j] multiplies C(n,k) where n % m == j.
    `out` may be the input itself.

    >>> decompose(3, [0, 1, 2, 1, 2, 2, 2, 0, 2]).tolist()
    [0, 1, 0, 1, 0, 2, 0, 0, 0]
    """
    return _transform(
        Context(p, Machine(backend, threads, device, memory), packed, method),
        False,
        sequences,
        prefix,
        any_period,
        out,
    )


@row_by_row()
def compose(
    p: SupportsIndex,
    coefficients: ArrayLike,
    *,
    prefix: bool = False,
    any_period: bool = False,
    method: Literal["auto", "dense", "staged"] = "auto",
    out: Any = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """The sequences with these coefficients: the inverse of `decompose`.

    >>> compose(3, [0, 1, 0, 1], prefix=True).tolist()
    [0, 1, 2, 1]
    """
    return _transform(
        Context(p, Machine(backend, threads, device, memory), packed, method),
        True,
        coefficients,
        prefix,
        any_period,
        out,
    )
