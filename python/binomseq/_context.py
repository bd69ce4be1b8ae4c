"""Checks arguments, and brings arrays into the form that the library takes."""

import functools
import operator
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, SupportsIndex, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Array = NDArray[Any]
Backend = Literal["auto", "cpu", "cuda", "reference"]
Device = int | Literal["all"] | None
Memory = int | str | None

# Engines keep threads and tables, and a large prime takes a while to prove.
_engine = functools.lru_cache(maxsize=8)(_native.Engine)
_field = functools.lru_cache(maxsize=64)(_native.Field)


def integer(name: str, value: SupportsIndex, least: int | None = 0, most: int | None = None) -> int:
    number = operator.index(value)
    if number.bit_length() > _native.most_index_bits:
        raise ValueError(f"{name} is too large: the limit is 2^20 bits")
    if least is not None and number < least:
        raise ValueError(f"{name} must be at least {least}")
    if most is not None and number > most:
        raise ValueError(f"{name} must be at most {most}")
    return number


class Machine(NamedTuple):
    """Where a call runs: the arguments that all functions that compute share."""

    backend: Backend = "cpu"
    threads: SupportsIndex | None = None
    device: Device = None
    memory: Memory = None

    def options(self) -> tuple[str, int, int, str]:
        if self.backend not in get_args(Backend):
            raise ValueError(f"backend must be one of {', '.join(get_args(Backend))}")
        threads = integer("threads", 0 if self.threads is None else self.threads, 0, 2**20)
        device = -1 if self.device == "all" else integer("device", self.device or 0, 0, 2**20)
        return self.backend, threads, device, "" if self.memory is None else str(self.memory)


def engine(machine: Machine) -> _native.Engine:
    return _engine(*machine.options())


def is_masked(values: Any) -> bool:
    # NumPy imports numpy.ma at its first use, and a fork meanwhile would leave the child waiting.
    return hasattr(values, "_mask") and bool(np.ma.is_masked(values))


def warn_of(notes: list[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=3)


def as_words(values: object) -> Array | None:
    """A plain array of integers or a range as uint64, if all its values fit that."""
    if isinstance(values, range) and values and min(values[0], values[-1]) >= 0:
        if max(values[0], values[-1], abs(values.step)) >= 2**63:
            return None
        values = values[0] + np.arange(len(values), dtype=np.int64) * values.step
    if type(values) is not np.ndarray or values.dtype.kind not in "ui":
        return None
    if values.dtype.kind == "i" and values.min(initial=0) < 0:
        return None
    words = values.view(np.uint64) if values.dtype == np.int64 else values
    return np.require(words, np.uint64, ["C", "A"])


def integers(name: str, values: object) -> Array:
    """As uint64 if all fit that, and else as Python's own integers."""
    if is_masked(values):
        raise ValueError(f"some values of {name} are masked")
    array = np.asarray(values)
    if array.dtype.kind not in "ui":
        # NumPy makes floats of a list of both small and very large integers.
        array = np.asarray(np.frompyfunc(operator.index, 1, 1)(np.array(values, object)), object)
        if all(0 <= each < 2**64 for each in array.flat):
            array = array.astype(np.uint64)
    words = as_words(array)
    return array.astype(object) if words is None else words


def indices(k: SupportsIndex | Iterable[SupportsIndex]) -> tuple[list[int] | range | Array, bool]:
    """The values of k, and whether it was a single one."""
    if not isinstance(k, Iterable) or getattr(k, "ndim", 1) == 0 or _is_index(k):
        return [integer("k", k)], True  # type: ignore[arg-type]
    words = as_words(k)
    if words is not None and words.ndim == 1:
        return words, False
    if isinstance(k, range) and k and k.step == 1:
        return range(integer("k", k[0]), integer("k", k[-1]) + 1), False
    return [integer("k", each) for each in k], False


def _is_index(value: object) -> bool:
    return hasattr(value, "__index__") and not hasattr(value, "__len__")


def _has_regular_rows(array: Array) -> bool:
    """Whether the rows are contiguous, apart, and evenly spaced."""
    if array.flags.c_contiguous:
        return bool(array.flags.aligned)
    return (
        array.ndim == 2
        and bool(array.flags.aligned)
        and array.strides[1] == array.itemsize
        and array.strides[0] >= array.shape[1] * array.itemsize
    )


class RaggedRows(ValueError):
    """Sequences that differ in length, and so make no array."""

    def __init__(self, rows: list[Any]) -> None:
        super().__init__("the sequences differ in length")
        self.rows = rows


def _is_ragged(rows: object) -> bool:
    return (
        isinstance(rows, list | tuple)
        and all(hasattr(row, "__len__") for row in rows)
        and len({len(row) for row in rows}) > 1
    )


class Context:
    """The field, the engine and the form of arrays for one call."""

    def __init__(
        self, p: SupportsIndex, machine: Machine, packed: bool, method: str = "auto"
    ) -> None:
        self.p = integer("p", p, 2, 2**32)
        self.field = _field(self.p)
        self.packed = bool(packed)
        self.backend = machine.backend
        self.method = method
        if packed and self.p != 2:
            raise ValueError("packed terms are for p = 2 only")
        self._engine_options = machine.options()
        self._limit = 256 if packed else self.p
        self.dtype = np.min_scalar_type(self._limit - 1)

    # Not a cached_property, whose lock another thread may hold at a fork.
    @property
    def native(self) -> _native.Context:
        return _native.Context(_engine(*self._engine_options), self.field, self.packed, self.method)

    def length(self, rows: Any) -> int:
        """The terms in each row of an array, on the host or on a device."""
        return int(rows.shape[-1]) * (8 if self.packed else 1)

    def period_of_binomial(self, k: int) -> int:
        return _native.period_of_binomial(self.field, k)

    def rows(self, sequences: ArrayLike, coefficients: bool = False) -> Array:
        """The sequences themselves where they fit, and otherwise a checked copy.

        Text is read as the command reads it, so coefficients may be a formula.
        """
        if isinstance(sequences, str):
            return self.read(sequences, coefficients)
        if (
            isinstance(sequences, list | tuple)
            and sequences
            and all(isinstance(each, str) for each in sequences)
        ):
            rows = [self.read(each, coefficients) for each in sequences]
            if max(row.size for row in rows) == 1:
                raise TypeError("terms must be integers, not strings")
            if len({row.shape for row in rows}) > 1:
                raise RaggedRows(rows)
            return np.stack(rows)
        if _is_ragged(sequences):
            raise RaggedRows(list(sequences))  # type: ignore[arg-type]
        order = getattr(type(sequences), "order", self.p)
        if isinstance(order, int) and order != self.p:
            raise ValueError(f"the array is over GF({order}), but p is {self.p}")
        if is_masked(sequences):
            raise ValueError("some terms are masked")
        array = np.asarray(sequences)
        if array.dtype.kind not in "buifO":
            raise TypeError(f"terms must be integers, not {array.dtype}")
        if array.ndim == 0:
            raise ValueError("a single number is no sequence")
        if array.dtype.kind == "b" and not self.packed:
            # To NumPy every byte but zero is True.
            array = array.view(np.uint8)
            array = array if array.max(initial=0) <= 1 else np.minimum(array, 1)
        if not self._fits(array.dtype):
            return self._narrowed(array)
        return array if _has_regular_rows(array) else np.array(array, order="C")

    def filled(
        self,
        out: object,
        shape: tuple[int, ...],
        dtype: np.dtype[Any],
        fill: Callable[[Array], None],
    ) -> Array:
        """Calls fill on `out`, on a new array, or on a stand-in that is then copied to `out`."""
        if out is None:
            out = np.empty(shape, dtype)
        if not isinstance(out, np.ndarray) or out.dtype.kind not in "ui":
            raise TypeError("out must be an array of integers")
        if np.iinfo(out.dtype).max < self._limit - 1:
            raise TypeError(f"out has the type {out.dtype}, which cannot hold {self._limit - 1}")
        if out.shape != shape or not out.flags.writeable:
            raise ValueError(f"out must be writable and have the shape {shape}")
        direct = self._fits(out.dtype) and _has_regular_rows(out)
        target = np.asarray(out) if direct else np.empty(shape, dtype)
        fill(target)
        if not direct:
            out[...] = target
        return out

    def read(self, text: str, coefficients: bool = False, sbox: int | None = None) -> Array:
        options = _native.LoadOptions()
        if sbox is not None:
            options.sbox = sbox
        parts, shape, notes = self.native.load(text.encode(), True, coefficients, options)
        warn_of(notes)
        if len(parts) > 1:
            raise RaggedRows([row for part in parts for row in self.packed_if_asked(part)])
        return self.packed_if_asked(parts[0].reshape(shape))

    def packed_if_asked(self, terms: Array) -> Array:
        if self.packed and terms.shape[-1] % 8 != 0:
            raise ValueError("packed rows need a multiple of 8 terms")
        return np.packbits(terms, axis=-1) if self.packed else terms

    def _fits(self, dtype: np.dtype[Any]) -> bool:
        widest = 1 if self.packed else 4
        return (
            dtype.kind == "u" and dtype.isnative and self.dtype.itemsize <= dtype.itemsize <= widest
        )

    def _narrowed(self, array: Array) -> Array:
        """Checked before the cast, which would wrap."""
        if array.dtype.kind == "b" and self.packed:
            raise TypeError("packed terms must be bytes, as numpy.packbits makes them")
        if array.dtype.kind in "ui" and array.dtype.isnative and array.flags.c_contiguous:
            terms = np.empty(array.shape, self.dtype)
            if self.native.narrow(array, self._limit - 1, terms):
                return terms
        if array.dtype.kind == "O":
            array = np.asarray(np.frompyfunc(operator.index, 1, 1)(array))
        if array.dtype.kind == "f" and not np.array_equal(array, np.floor(array)):
            raise ValueError("a term is not a whole number")
        if array.size and (array.min() < 0 or np.asarray(array.max()).item() >= self._limit):
            exact = array.astype(object)
            place = np.argwhere((exact < 0) | (exact >= self._limit))[0].tolist()
            value, most = array[tuple(place)], self._limit - 1
            raise ValueError(f"the term at {place} is {value}, which is outside 0..{most}")
        return array.astype(self.dtype, order="C")
