"""Arrays on a CUDA device, which come in by DLPack and whose results stay there."""

import sys
from typing import Any

from . import _native
from ._job import Job

_CUDA = 2  # DLPack's number for the kind of device
_LEGACY_STREAM = 1  # and for the stream that the work goes to


class DeviceArray:
    """A result for a library that is not known to import it. Its work is complete."""

    def __init__(self, device: int, shape: list[int], item_bytes: int) -> None:
        self.shape = tuple(shape)
        self.buffer = _native.DeviceBuffer(device, shape, item_bytes)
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


def _capsule(job: Job, array: Any) -> object:
    if not holds(array):
        raise TypeError("the input and out must both be on the GPU, or neither")
    if job.backend not in ("auto", "cuda"):
        raise ValueError(f"the {job.backend} back end cannot take an array on a GPU")
    if not hasattr(_native, "DeviceBuffer"):
        raise RuntimeError("this binomseq was built without CUDA")
    return array.__dlpack__(stream=_LEGACY_STREAM)


def _layout(job: Job, array: Any) -> tuple[int, list[int]]:
    capsule = _capsule(job, array)
    item_bytes, *shape = _native.device_layout(capsule, job.packed)
    return item_bytes, shape


def _like(array: object, result: DeviceArray) -> Any:
    """In the input's own library, as with CuPy and PyTorch."""
    library = sys.modules.get(type(array).__module__.partition(".")[0])
    return getattr(library, "from_dlpack", lambda same: same)(result)


def _require_shape(job: Job, out: object, shape: list[int]) -> None:
    if _layout(job, out)[1] != shape:
        raise ValueError(f"out must have the shape {tuple(shape)}")


def transform(job: Job, composes: bool, rows: Any, out: Any, prefix: bool) -> Any:
    item_bytes, shape = _layout(job, rows)
    result = DeviceArray(rows.__dlpack_device__()[1], shape, item_bytes) if out is None else out
    _require_shape(job, result, shape)
    _native.device_transform(
        job.field, job.packed, composes, _capsule(job, rows), _capsule(job, result), prefix
    )
    return _like(rows, result) if out is None else out


def generate(job: Job, ks: list[int], start: int, count: int, shape: list[int], out: Any) -> Any:
    _require_shape(job, out, shape)
    _native.device_generate(job.field, job.packed, ks, start, count, _capsule(job, out))
    return out


def measure(job: Job, periods: bool, rows: Any) -> Any:
    shape = _layout(job, rows)[1]
    result = DeviceArray(rows.__dlpack_device__()[1], shape[:-1], 8)
    _native.device_measure(job.field, job.packed, periods, _capsule(job, rows), result.buffer)
    return _like(rows, result)
