"""Operations on periods, or with `coefficients=True` on their binomial representations."""

from typing import SupportsIndex

from numpy.typing import ArrayLike

from ._context import Array, Backend, Context, Device, Machine, Memory, integer
from ._ragged import row_by_row


def _shaped(result: Array, like: Array) -> Array:
    return result.reshape(*like.shape[:-1], result.shape[-1])


@row_by_row()
def shift(
    p: SupportsIndex,
    sequences: ArrayLike,
    by: SupportsIndex,
    *,
    coefficients: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """s[n + by], cyclically. `by` may be negative.

    >>> shift(3, [0, 1, 2], -1).tolist()
    [2, 0, 1]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    rows = context.rows(sequences, coefficients)
    return _shaped(context.native.shift(rows, integer("by", by, None), bool(coefficients)), rows)


@row_by_row()
def difference(
    p: SupportsIndex,
    sequences: ArrayLike,
    order: SupportsIndex = 1,
    *,
    coefficients: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """s[n + 1] - s[n], cyclically, `order` times.

    >>> difference(3, [0, 0, 1]).tolist()
    [0, 1, 2]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    rows = context.rows(sequences, coefficients)
    return _shaped(
        context.native.difference(rows, integer("order", order), bool(coefficients)), rows
    )


@row_by_row()
def expand(
    p: SupportsIndex,
    sequences: ArrayLike,
    times: SupportsIndex = 1,
    *,
    coefficients: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """Each term repeated p**times times.

    >>> expand(2, [0, 1]).tolist()
    [0, 0, 1, 1]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    rows = context.rows(sequences, coefficients)
    return _shaped(
        context.native.expand(rows, integer("times", times, 0, 60), bool(coefficients)), rows
    )


def product(
    p: SupportsIndex,
    a: ArrayLike,
    b: ArrayLike,
    *,
    kronecker: bool = False,
    coefficients: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Array:
    """The Hadamard or Kronecker product, row by row, or of one row with each of the other's.

    >>> product(3, [1, 1, 0], [0, 1, 2], kronecker=True).tolist()
    [0, 1, 2, 0, 1, 2, 0, 0, 0]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    left, right = context.rows(a, coefficients), context.rows(b, coefficients)
    batches = [rows for rows in (left, right) if rows.size != rows.shape[-1]]
    if len({rows.shape[:-1] for rows in batches}) > 1:
        raise ValueError(f"batches of the shapes {left.shape} and {right.shape} cannot be paired")
    result = context.native.product(left, right, bool(kronecker), bool(coefficients))
    return _shaped(result, max(batches or (left, right), key=lambda rows: rows.ndim))
