"""Arrays on a GPU, against the emulated build. test_device.py runs this in a process of its own."""

import contextlib
import ctypes
import math
import sys
import types

import binomseq
import numpy as np
import pytest
from harness import binomials, coefficients, random_terms

pointer_of = ctypes.pythonapi.PyCapsule_GetPointer
pointer_of.restype = ctypes.c_void_p
pointer_of.argtypes = [ctypes.py_object, ctypes.c_char_p]


def current_device():
    device = ctypes.c_int()
    assert ctypes.CDLL(binomseq._native.__file__).cudaGetDevice(ctypes.byref(device)) == 0
    return device.value


def move(capsule, kind, device):
    """Rewrites the two numbers after a DLPack tensor's pointer, which say where it is."""
    (ctypes.c_int32 * 2).from_address(pointer_of(capsule, b"dltensor") + 8)[:] = kind, device
    return capsule


class OnGpu:
    """A NumPy array that claims to be on device 1. Its terms arrive only when a stream asks."""

    def __init__(self, array):
        self.shape = array.shape
        self.array = np.full_like(array, 99)
        self.pending = array

    def __dlpack_device__(self):
        return 2, 1

    def __dlpack__(self, stream=None):
        assert current_device() == 1, "the stream would be another device's"
        if stream == 1 and self.pending is not None:
            self.array[...], self.pending = self.pending, None
        return move(self.array.__dlpack__(), 2, 1)


rows = random_terms(3, 2, 3, 81)
result = binomseq.decompose(3, OnGpu(rows))
assert result.__dlpack_device__() == (2, 1) and result.shape == rows.shape
assert current_device() == 0

back = OnGpu(np.zeros_like(rows))
assert binomseq.compose(3, result, out=back) is back
assert np.array_equal(back.array, rows)
binomseq.decompose(3, back, out=back)
assert np.array_equal(back.array, coefficients(3, rows))

generated = OnGpu(np.zeros((2, 27), np.uint16))
binomseq.generate(3, [1, 4], out=generated)
assert np.array_equal(generated.array, binomials(3, [1, 4], 27))


def download(values, dtype=np.uint64):
    """The emulator shuts the host out of device memory, but Linux can still read it."""
    capsule = values.__dlpack__()
    with open("/proc/self/mem", "rb", buffering=0) as memory:  # noqa: PTH123
        memory.seek(ctypes.c_uint64.from_address(pointer_of(capsule, b"dltensor")).value)
        size = np.dtype(dtype).itemsize * math.prod(values.shape)
        return np.frombuffer(memory.read(size), dtype).reshape(values.shape).tolist()


assert download(binomseq.linear_complexity(3, generated)) == [2, 5]
assert download(binomseq.period(3, generated)) == [3, 9]


def type_of(values):
    """DLPack's code, 0 for signed and 1 for unsigned, and the bits."""
    capsule = values.__dlpack__()
    return (ctypes.c_uint8 * 2).from_address(pointer_of(capsule, b"dltensor") + 20)[:]


assert type_of(binomseq.period(3, generated)) == [1, 64]
signed = binomseq.linear_complexity(3, generated, dtype="int64")
assert type_of(signed) == [0, 64] and download(signed) == [2, 5]
with pytest.raises(TypeError, match="int64"):
    binomseq.period(3, generated, dtype="int32")


class LikeJax(OnGpu):
    def __array_namespace__(self):
        return types.SimpleNamespace(from_dlpack=lambda array: ("imported", download(array)))


assert binomseq.period(3, LikeJax(generated.array)) == ("imported", [3, 9])


def allocated_by(name):
    """Stands in for CuPy or PyTorch, whose own `empty` must make each result."""
    library = sys.modules[name] = types.ModuleType(name)
    library.uint8, library.uint64 = np.uint8, np.uint64
    library.empty = lambda shape, dtype, device=None: Own(np.zeros(shape, dtype))

    class Own(OnGpu):
        __module__ = name
        device = contextlib.nullcontext()

    assert np.array_equal(binomseq.decompose(3, Own(rows)).array, coefficients(3, rows))
    assert binomseq.period(3, Own(generated.array)).array.tolist() == [3, 9]
    assert binomseq.period(3, Own(generated.array[0])).array.tolist() == 3
    assert binomseq.binomial(3, Own(np.array([4, 5])), 1).array.tolist() == [1, 2]


allocated_by("cupy")
allocated_by("torch")
for ks in (range(40), np.arange(120)[::3]):
    many = OnGpu(np.zeros((40, 50), np.uint8))
    assert binomseq.generate(3, ks, out=many) is many
    assert np.array_equal(many.array, binomials(3, [int(k) for k in ks], 50))

# OnGpu cannot be iterated, so these k never come to the host.
for ks in (np.array([5, 2**64 - 1, 0], np.uint64), np.arange(40)):
    many = OnGpu(np.zeros((len(ks), 50), np.uint8))
    assert binomseq.generate(3, OnGpu(ks), out=many) is many
    assert many.array.tolist() == [[math.comb(n, int(k)) % 3 for n in range(50)] for k in ks]
with pytest.raises(ValueError, match="negative"):
    binomseq.generate(3, OnGpu(-np.arange(40)), out=many)
with pytest.raises(ValueError, match="shape"):
    binomseq.generate(3, OnGpu(np.arange(39)), out=many)

tops, bottoms = [5, 300, 2**40 + 7], [0, 2, 7, 299]
column, line = OnGpu(np.array(tops)[:, None]), OnGpu(np.array(bottoms, np.uint64))
for p, dtype in ((3, np.uint8), (257, np.uint16), (65537, np.uint32)):
    expected = [[math.comb(n, k) % p for k in bottoms] for n in tops]
    assert download(binomseq.binomial(p, column, line), dtype) == expected
    assert download(binomseq.binomial(p, 300, line), dtype) == expected[1]
assert binomseq.binomial(3, OnGpu(np.zeros(0, np.int64)), 1).shape == (0,)
with pytest.raises(ValueError, match="negative"):
    binomseq.binomial(3, OnGpu(np.array([4, -1])), 1)
with pytest.raises(TypeError, match="int64"):
    binomseq.binomial(3, OnGpu(np.zeros(3, np.int32)), 1)
with pytest.raises(TypeError, match="both"):
    binomseq.binomial(3, line, bottoms)
with pytest.raises(ValueError, match="broadcast"):
    binomseq.binomial(3, line, OnGpu(np.array(tops)))

with pytest.raises(ValueError, match="outside"):
    binomseq.decompose(3, OnGpu(np.array([0, 3, 0], np.uint8)))
with pytest.raises(TypeError, match="uint8"):
    binomseq.decompose(3, OnGpu(np.zeros(3, np.int64)))
with pytest.raises(TypeError, match="both"):
    binomseq.decompose(3, rows, out=back)
with pytest.raises(ValueError, match="cpu"):
    binomseq.decompose(3, back, backend="cpu")
assert np.array_equal(binomseq.decompose(3, rows, backend="cuda"), coefficients(3, rows))
print("all held")
