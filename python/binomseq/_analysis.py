"""Linear complexity, and the measures that go with it."""

import math
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _device, _native
from ._job import Array, Backend, Job, integer


def _complexities(job: Job, rows: Array) -> Array:
    values = np.empty(math.prod(rows.shape[:-1]), np.uint64)
    job.native.linear_complexity(rows, values)
    return values.view(np.int64)


def _periods(job: Job, complexities: Array) -> Array:
    powers = [1]
    while powers[-1] < complexities.max(initial=0):
        powers.append(job.period(powers[-1] + 1))
    return np.array(powers, np.int64)[np.searchsorted(powers, complexities)]


def _measure(job: Job, periods: bool, sequences: ArrayLike) -> Any:
    if _device.holds(sequences):
        return _device.measure(job, periods, sequences)
    rows = job.rows(sequences)
    complexities = _complexities(job, rows)
    values = _periods(job, complexities) if periods else complexities
    return int(values[0]) if rows.ndim == 1 else values.reshape(rows.shape[:-1])


def linear_complexity(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    packed: bool = False,
) -> Any:
    """The linear complexity of each period: an int for one, else an array of int64.

    >>> linear_complexity(2, [[1, 0, 0, 0], [0, 1, 0, 1]]).tolist()
    [4, 2]
    """
    return _measure(Job(p, backend, threads, packed), False, sequences)


def period(
    p: SupportsIndex,
    sequences: ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    packed: bool = False,
) -> Any:
    """The least period of each sequence: an int for one, else an array of int64.

    >>> period(3, [0, 1, 2, 0, 1, 2, 0, 1, 2])
    3
    """
    return _measure(Job(p, backend, threads, packed), True, sequences)


def _columns(names: tuple[str, ...], rows: list[Any]) -> dict[str, Array]:
    return {
        name: np.array([row[i] for row in rows], str if name == "polynomial" else np.int64)
        for i, name in enumerate(names)
    }


def _measures(
    job: Job, rows: Array, finite: bool, any_period: bool, polynomial: bool
) -> dict[str, Array]:
    length = job.length(rows)
    if finite or (any_period and job.period(length) != length):
        found = job.native.registers(rows, finite, polynomial)
        columns = _columns(("period", "linear_complexity", "polynomial")[: 2 + polynomial], found)
        return {
            name: values for name, values in columns.items() if not (finite and name == "period")
        }
    complexities = _complexities(job, rows)
    columns = {"period": _periods(job, complexities), "linear_complexity": complexities}
    if polynomial:
        columns["polynomial"] = np.array(
            [_native.binomial_power_text(value) for value in complexities.tolist()], str
        )
    return columns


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
    backend: Backend = "auto",
    threads: int | None = None,
    packed: bool = False,
) -> dict[str, Array]:
    """The table of the command `analyze`, as a dict of its columns.

    Sequences are numbered in C order. With `finite` there is no column "period".

    >>> analyze(3, [0, 1, 2, 1, 2, 2, 2, 0, 2], weight=True)["weight"].tolist()
    [3]
    >>> analyze(2, [1, 0, 0, 0], finite=True)["linear_complexity"].tolist()
    [1]
    """
    any_length = finite or any_period
    with_columns = weight or polynomial or errors is not None
    if (
        (finite and any_period)
        or (any_length and (weight or spectrum or errors is not None))
        or histogram + spectrum + with_columns > 1
    ):
        raise ValueError("these options do not go together")
    job = Job(p, backend, threads, packed)
    rows = job.rows(sequences)
    if spectrum:
        return _columns(("index", "errors", "linear_complexity"), job.native.spectrum(rows))
    if histogram and not any_length:
        return _columns(("linear_complexity", "count"), sorted(job.native.histogram(rows).items()))
    columns = _measures(job, rows, bool(finite), any_period, bool(polynomial))
    if histogram:
        values, counts = np.unique(columns["linear_complexity"], return_counts=True)
        return {"linear_complexity": values, "count": counts}
    if weight:
        columns["weight"] = np.array(job.native.weight(rows), np.int64)
    if errors is not None:
        most = min(integer("errors", errors), job.length(rows))
        columns["k_error_complexity"] = np.array(
            job.native.k_error_complexity(rows, most), np.int64
        )
    count = len(columns["linear_complexity"])
    return {"index": np.arange(count), "length": np.full(count, job.length(rows)), **columns}
