"""Linear complexity, and the measures that go with it."""

import math
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _device
from ._context import Array, Backend, Context, Device, Machine, Memory, integer, integers, warn_of
from ._ragged import row_by_row


def _measure(context: Context, name: str, sequences: ArrayLike, dtype: DTypeLike | None) -> Any:
    on_device = _device.holds(sequences)
    usual = np.uint64 if on_device else np.int64
    wanted = np.dtype(usual if dtype is None else dtype)
    if wanted not in (np.int64, np.uint64):
        raise TypeError(f"dtype must be int64 or uint64, not {wanted}")
    if on_device:
        return _device.measure(context, name, sequences, wanted.kind == "i")
    rows = context.rows(sequences)
    values = np.empty(math.prod(rows.shape[:-1]), wanted)
    context.native.measure(rows, name, values.view(np.uint64))
    return int(values[0]) if rows.ndim == 1 else values.reshape(rows.shape[:-1])


@row_by_row(np.array)
def linear_complexity(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    dtype: DTypeLike | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Any:
    """The linear complexity of each period: an int for one, else an array.

    `dtype` is "int64", the default for NumPy arrays, or "uint64", the default on a GPU.

    >>> linear_complexity(2, [[1, 0, 0, 0], [0, 1, 0, 1]]).tolist()
    [4, 2]
    """
    return _measure(
        Context(p, Machine(backend, threads, device, memory), packed),
        "linear_complexity",
        sequences,
        dtype,
    )


@row_by_row(np.array)
def period(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    dtype: DTypeLike | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Any:
    """The least period of each sequence, in the same form as `linear_complexity`.

    >>> period(3, [0, 1, 2, 0, 1, 2, 0, 1, 2])
    3
    """
    return _measure(
        Context(p, Machine(backend, threads, device, memory), packed), "period", sequences, dtype
    )


@row_by_row(np.array)
def degree(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Any:
    """The greatest base-p digit sum of a k whose coefficient is not zero, and -1 for none.

    For p = 2 it is the algebraic degree of a Boolean function. An int for one row, else int64.

    >>> degree(2, [[0, 1, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]]).tolist()
    [1, 2, -1]
    """
    return _measure(
        Context(p, Machine(backend, threads, device, memory), packed), "degree", sequences, np.int64
    )


def _digit_rows(context: Context, tables: ArrayLike, digits: int) -> Array:
    """For each table a row for each digit of its entries, the lowest first."""
    limit = context.p**digits
    if limit > 2**64 or context.packed:
        raise ValueError("sbox needs p**sbox <= 2**64, and tables that are not packed")
    if isinstance(tables, str):
        return context.read(tables, sbox=digits)
    entries = integers("a table", tables)
    if entries.ndim == 0 or entries.dtype != np.uint64 or int(entries.max(initial=0)) >= limit:
        raise ValueError(f"a table must be a sequence of integers in 0..{limit - 1}")
    rows = np.empty((*entries.shape[:-1], digits, entries.shape[-1]), context.dtype)
    entries = entries.astype(np.min_scalar_type(max(limit - 1, context.p)))
    for digit in range(digits):
        higher = entries // entries.dtype.type(context.p)
        rows[..., digit, :] = entries - higher * entries.dtype.type(context.p)
        entries = higher
    return rows


def _joined_tables(tables: list[dict[str, Array]]) -> dict[str, Array]:
    """One table from those of single sequences."""
    for number, table in enumerate(tables):
        if "index" in table:
            table["index"] += number
    joined = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    if "count" not in joined:
        return joined
    measure = next(iter(joined))
    values, counts = np.unique(joined[measure], return_counts=True)
    return {measure: values, "count": counts.astype(joined["count"].dtype)}


@row_by_row(_joined_tables)
def analyze(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    weight: bool = False,
    polynomial: bool = False,
    errors: SupportsIndex | None = None,
    histogram: bool = False,
    spectrum: bool = False,
    any_period: bool = False,
    finite: bool = False,
    degree: bool = False,
    profile: bool = False,
    nist: bool = False,
    feedback: bool = False,
    factored: bool = False,
    sbox: SupportsIndex | None = None,
    joint: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> dict[str, Array]:
    """The table of the command `analyze`, as a dict of its columns.

    Sequences are numbered in C order. With `finite` there is no column "period". With `sbox`,
    each is a table of integers below p**sbox, which has a line for each digit, or with `joint` one.

    >>> analyze(3, [0, 1, 2, 1, 2, 2, 2, 0, 2], weight=True)["weight"].tolist()
    [3]
    >>> analyze(2, [1, 0, 0, 0], finite=True)["linear_complexity"].tolist()
    [1]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    if joint and sbox is None:
        raise ValueError("joint needs sbox")
    digits = 0 if sbox is None else integer("sbox", sbox, 1, 64)
    columns, notes = context.native.analyze(
        _digit_rows(context, sequences, digits) if digits else context.rows(sequences),
        weight=bool(weight),
        polynomial=bool(polynomial),
        errors=None if errors is None else min(integer("errors", errors), 2**63),
        histogram=bool(histogram),
        spectrum=bool(spectrum),
        any_period=bool(any_period),
        finite=bool(finite),
        degree=bool(degree),
        profile=bool(profile),
        nist=bool(nist),
        feedback=bool(feedback),
        factored=bool(factored),
        joint=digits if joint else 0,
    )
    warn_of(notes)
    # Unlike the command's table, this one has the polynomial before these.
    if not histogram:
        last = ("weight", "k_error_complexity", "degree", "feedback_polynomial")
        columns.sort(key=lambda column: column[0] in last)
    return {
        name: np.array(values, str) if isinstance(values, list) else values
        for name, values in columns
        if values is not None
    }
