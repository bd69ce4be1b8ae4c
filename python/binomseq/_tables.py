"""The matrices, tables and explanations of the paper."""

from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from ._context import Array, Backend, Context, Device, Machine, Memory, indices, integer
from ._sequences import generate


def matrix(
    p: SupportsIndex,
    L: SupportsIndex,
    *,
    inverse: bool = False,
    shift: SupportsIndex | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """H_L, whose row k is the start of C(n,k); or E**shift, which shifts coefficients c to c @ E.

    >>> matrix(3, 1, inverse=True).tolist()
    [[1, 2, 1], [0, 1, 1], [0, 0, 1]]
    """
    by = 0 if shift is None else integer("shift", shift, None)
    return Context(p, Machine(backend, threads, device, memory), packed).native.matrix(
        integer("L", L, 0, 64), bool(inverse), shift is not None, by
    )


def triangle(
    p: SupportsIndex | None = None,
    rows: SupportsIndex | None = None,
    *,
    modulus: SupportsIndex | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> Array:
    """Pascal's triangle mod p, or mod any `modulus`, as a square array: entry [n, k] is C(n,k).

    >>> triangle(2, 3).tolist()
    [[1, 0, 0], [1, 1, 0], [1, 0, 1]]
    """
    if rows is None:
        raise TypeError("triangle takes a number of rows")
    size = integer("rows", rows, 0, 2**24)
    return np.ascontiguousarray(
        generate(
            p,
            range(size),
            size,
            modulus=modulus,
            backend=backend,
            threads=threads,
            device=device,
            memory=memory,
        ).T
    )


def table(
    p: SupportsIndex,
    k: SupportsIndex | Iterable[SupportsIndex],
    count: SupportsIndex | None = None,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> dict[str, Any]:
    """The table of the command `table`, as a dict of its columns.

    >>> table(5, [4, 9])["period"]
    [5, 25]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    ks = [int(each) for each in indices(k)[0]]
    return {
        "k": ks,
        "terms": generate(
            p,
            ks,
            count,
            backend=backend,
            threads=threads,
            device=device,
            memory=memory,
            packed=packed,
        ),
        "period": [context.period_of_binomial(each) for each in ks],
        "linear_complexity": [each + 1 for each in ks],
    }


def explain(
    p: SupportsIndex,
    k: SupportsIndex | ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> str:
    """How C(n,k) is built from basic sequences, in words. In place of k there may be a period.

    >>> "2,3,1" in explain(5, 66)
    True
    """
    context = Context(p, Machine(backend, threads, device, memory), False)
    given: Any = k
    if isinstance(given, str) or np.ndim(given) > 0:
        return context.native.explain_sequence(context.rows(given))
    return context.native.explain(integer("k", given))
