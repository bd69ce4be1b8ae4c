"""Arrays on a CUDA device, which come in by DLPack and whose results stay there."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _native
from ._context import Array, Context, integer

_CUDA = 2  # DLPack's number for the kind of device
_LEGACY_STREAM = 1  # and for the stream that the work goes to


class DeviceArray:
    """A result in binomseq's own memory. Its work is complete.

    Freeing it waits for the whole device, as any stream may still be reading it.
    """

    def __init__(self, device: int, shape: list[int], dtype: np.dtype[Any]) -> None:
        self.shape = tuple(shape)
        self.buffer = _native.DeviceBuffer(device, shape, dtype.itemsize, dtype.kind == "i")
        self._device = device

    def __dlpack_device__(self) -> tuple[int, int]:
        return _CUDA, self._device

    def __dlpack__(
        self,
        *,
        stream: object = None,
        max_version: object = None,
        dl_device: tuple[int, int] | None = None,
        copy: bool | None = None,
    ) -> object:
        if copy or dl_device not in (None, self.__dlpack_device__()):
            raise BufferError("this array can only be shared where it is")
        return self.buffer.capsule()


def holds(array: object) -> bool:
    where = getattr(array, "__dlpack_device__", None)
    return where is not None and where()[0] == _CUDA


def _capsule(context: Context, array: Any) -> object:
    if not holds(array):
        raise TypeError("the input and out must both be on the GPU, or neither")
    if context.backend not in ("auto", "cuda"):
        raise ValueError(f"the {context.backend} back end cannot take an array on a GPU")
    if context.method != "auto":
        raise ValueError("method is for arrays in host memory")
    if not hasattr(_native, "DeviceBuffer"):
        raise RuntimeError("this binomseq was built without CUDA")
    # The stream that is named here is that of whichever device is current.
    return _native.call_on_device(
        array.__dlpack_device__()[1], lambda: array.__dlpack__(stream=_LEGACY_STREAM)
    )


def _layout(context: Context, array: Any) -> tuple[int, list[int]]:
    capsule = _capsule(context, array)
    item_bytes, *shape = _native.device_layout(capsule, context.packed)
    return item_bytes, shape


def _library_of(array: object) -> Any:
    return sys.modules.get(type(array).__module__.partition(".")[0])


def _empty(like: Any, shape: list[int], dtype: np.dtype[Any]) -> Any:
    """Room for a result, on the device of `like`.

    CuPy and PyTorch allocate it themselves, since their pools free memory without a wait. Other
    libraries may not allow an array to be written, and JAX does not.
    """
    library = _library_of(like)
    name = getattr(library, "__name__", None)
    if name == "cupy":
        with like.device:
            return library.empty(shape, dtype)
    if name == "torch" and hasattr(library, dtype.name):  # wide unsigned types came with 2.3
        return library.empty(shape, dtype=getattr(library, dtype.name), device=like.device)
    return DeviceArray(like.__dlpack_device__()[1], shape, dtype)


def _like(array: object, result: object) -> Any:
    """In the input's own library. JAX's arrays are of another package, but name their own."""
    if not isinstance(result, DeviceArray):
        return result
    library = _library_of(array)
    if not hasattr(library, "from_dlpack") and hasattr(array, "__array_namespace__"):
        library = array.__array_namespace__()
    return getattr(library, "from_dlpack", lambda same: same)(result)


def _require_shape(context: Context, out: object, shape: list[int]) -> None:
    if _layout(context, out)[1] != shape:
        raise ValueError(f"out must have the shape {tuple(shape)}")


def transform(context: Context, composes: bool, rows: Any, out: Any, prefix: bool) -> Any:
    item_bytes, shape = _layout(context, rows)
    result = _empty(rows, shape, np.dtype(f"u{item_bytes}")) if out is None else out
    _require_shape(context, result, shape)
    _native.device_transform(
        context.field,
        context.packed,
        composes,
        _capsule(context, rows),
        _capsule(context, result),
        prefix,
    )
    return _like(rows, result) if out is None else out


def generate(
    context: Context, ks: Array | Iterable[int], start: int, count: int, shape: list[int], out: Any
) -> Any:
    """An array `ks` holds uint64, and is on the host."""
    _require_shape(context, out, shape)
    each = np.ascontiguousarray(ks) if isinstance(ks, np.ndarray) else list(ks)
    _native.device_generate(
        context.field, context.packed, each, start, count, _capsule(context, out)
    )
    return out


def takes_as_ks(context: Context, ks: object, out: object) -> bool:
    """Whether `ks` is a list of 64-bit integers on the device of `out`."""
    if not (holds(ks) and holds(out)):
        return False
    return _native.device_takes_as_ks(_capsule(context, ks), _capsule(context, out))


def generate_from_device(context: Context, ks: Any, start: int, count: int, out: Any) -> Any:
    rows = _native.device_operand_shape(_capsule(context, ks))[0]
    _require_shape(context, out, [rows, -(-count // 8) if context.packed else count])
    _native.device_generate_from_device(
        context.field, context.packed, _capsule(context, ks), start, count, _capsule(context, out)
    )
    return out


def binomial(context: Context, n: Any, k: Any) -> Any:
    """At least one of n and k is an array on a GPU, and the other may be an integer."""

    def operand(name: str, value: Any) -> object:
        if holds(value):
            return _capsule(context, value)
        if np.ndim(value) != 0:
            raise TypeError("arrays of n and k must both be on the GPU, or neither")
        return integer(name, value, 0, 2**64 - 1)

    arrays = [each for each in (n, k) if holds(each)]
    capsules = [_capsule(context, each) for each in arrays]
    shape = np.broadcast_shapes(*(tuple(_native.device_operand_shape(each)) for each in capsules))
    result = _empty(arrays[0], list(shape), context.dtype)
    _native.device_binomial(
        context.field, operand("n", n), operand("k", k), _capsule(context, result)
    )
    return _like(arrays[0], result)


def measure(context: Context, name: str, rows: Any, signed: bool) -> Any:
    shape = _layout(context, rows)[1]
    result = _empty(rows, shape[:-1], np.dtype(np.int64 if signed else np.uint64))
    _native.device_measure(
        context.field, context.packed, name, _capsule(context, rows), _capsule(context, result)
    )
    return _like(rows, result)
