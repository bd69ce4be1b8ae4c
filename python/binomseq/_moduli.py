"""C(n,k) mod any M."""

import functools
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._context import Array, Backend, Device, Machine, Memory, engine, indices, integer, integers

# Each keeps a table for each prime power.
_kept = functools.lru_cache(maxsize=4)(_native.BinomialsMod)


def _binomials(m: Any, machine: Machine) -> tuple[_native.BinomialsMod, Any]:
    """The tables for a modulus, and the type of its residues."""
    if machine.backend == "cuda":
        raise ValueError('a GPU has no kernel for a modulus; backend="auto" takes the CPU')
    modulus = integer("the modulus", m, 2, 2**32 - 1)
    return _kept(engine(machine), modulus), np.min_scalar_type(modulus - 1)


def binomial_mod(
    m: SupportsIndex,
    n: SupportsIndex | ArrayLike,
    k: SupportsIndex | ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> Any:
    """C(n,k) mod m, as `binomial` gives it mod a prime. It runs on the CPU.

    m is below 2**32, and its prime powers above the first are at most 2**24.

    >>> binomial_mod(10**6, 10**18, 10**9)
    0
    >>> binomial_mod(9, 6, range(7)).tolist()
    [1, 6, 6, 2, 6, 6, 1]
    """
    binomials, dtype = _binomials(m, Machine(backend, threads, device, memory))
    tops, bottoms = np.broadcast_arrays(integers("n", n), integers("k", k))
    values = np.empty(tops.size, np.uint32)
    if tops.dtype == bottoms.dtype == np.uint64:
        binomials.binomial(np.ravel(tops), np.ravel(bottoms), values)
    else:
        for i, (top, bottom) in enumerate(zip(tops.flat, bottoms.flat, strict=True)):
            binomials.generate(integer("k", bottom), integer("n", top, None), values[i : i + 1])
    return int(values[0]) if tops.ndim == 0 else values.astype(dtype).reshape(tops.shape)


def generate(
    m: Any,
    k: SupportsIndex | Iterable[SupportsIndex],
    count: SupportsIndex | None,
    start: SupportsIndex,
    out: Any,
    machine: Machine,
) -> Array:
    binomials, dtype = _binomials(m, machine)
    given, single = indices(k)
    ks = [int(each) for each in given]
    if count is None:
        count = binomials.period(max(ks, default=0)) if out is None else np.shape(out)[-1]
    rows = np.empty((len(ks), integer("count (by default one period)", count, 0, 2**62)), dtype)
    for row, each in zip(rows, ks, strict=True):
        binomials.generate(each, integer("start", start, None), row)
    result: Array = rows[0] if single else rows
    if out is None:
        return result
    if (
        not isinstance(out, np.ndarray)
        or out.dtype.kind not in "ui"
        or np.iinfo(out.dtype).max < m - 1
    ):
        raise TypeError(f"out must be an array of integers that holds {m - 1}")
    if out.shape != result.shape:
        raise ValueError(f"out must have the shape {result.shape}")
    out[...] = result
    return out
