"""The package on a GPU: with NumPy's arrays, and with CuPy's and PyTorch's on streams of their own.

The GPU kit runs this file beside harness.py alone.
"""

import math
import os

import binomseq
import numpy as np
import pytest
from harness import binomials, coefficients, random_terms

SHAPES = [(2, 256), (3, 243), (251, 251), (257, 257)]


@pytest.fixture(autouse=True, scope="module")
def _gpu():
    first = binomseq.devices()[1]
    if first.startswith("cuda: none"):
        (pytest.fail if os.environ.get("BINOMSEQ_REQUIRE_GPU") == "1" else pytest.skip)(first)
    # While it lives, a wrong kernel fails only the tests that use it.
    yield binomseq._native.KnownAnswersWaiver()


class CuPy:
    def __init__(self):
        self.cupy = pytest.importorskip("cupy")
        self.upload, self.download = self.cupy.asarray, self.cupy.asnumpy
        self.array_type = self.cupy.ndarray

    def own_stream(self):
        return self.cupy.cuda.Stream(non_blocking=True)


class Torch:
    def __init__(self):
        self.torch = pytest.importorskip("torch", "2.3")
        if not self.torch.cuda.is_available():
            pytest.skip("this PyTorch cannot use the GPU")
        self.upload = lambda array: self.torch.from_numpy(array).cuda()
        self.download = lambda tensor: tensor.cpu().numpy()
        self.array_type = self.torch.Tensor

    def own_stream(self):
        return self.torch.cuda.stream(self.torch.cuda.Stream())


@pytest.fixture(params=[CuPy, Torch])
def library(request):
    chosen = request.param()
    with chosen.own_stream():
        yield chosen


@pytest.mark.parametrize(("p", "length"), SHAPES)
def test_arrays_on_the_host(p, length):
    rows = random_terms(p, 50, length)
    assert np.array_equal(binomseq.decompose(p, rows, backend="cuda"), coefficients(p, rows))
    generated = binomseq.generate(p, range(20), length, backend="cuda")
    assert np.array_equal(generated, binomials(p, range(20), length))
    assert binomseq.linear_complexity(p, generated, backend="cuda").tolist() == [*range(1, 21)]


@pytest.mark.parametrize(("p", "length"), SHAPES)
def test_results_are_arrays_of_the_same_library(library, p, length):
    rows = random_terms(p, 50, length)
    found = binomseq.decompose(p, library.upload(rows))
    assert isinstance(found, library.array_type)
    assert np.array_equal(library.download(found), coefficients(p, rows))
    assert binomseq.compose(p, found, out=found) is found
    assert np.array_equal(library.download(found), rows)

    generated = binomseq.generate(p, range(50), out=found)
    assert np.array_equal(library.download(generated), binomials(p, range(50), length))
    complexities = binomseq.linear_complexity(p, generated, dtype="int64")
    assert library.download(complexities).tolist() == [*range(1, 51)]
    values = binomseq.binomial(p, 300, complexities)
    assert library.download(values).tolist() == [math.comb(300, k) % p for k in range(1, 51)]


def test_a_call_waits_for_the_stream_that_makes_its_input(library):
    rows = random_terms(3, 1 << 18, 243)
    terms = library.upload(rows)
    for _ in range(256):  # uint8 wraps, so the terms are right only after the last addition
        terms += 1
    found = library.download(binomseq.decompose(3, terms))
    assert np.array_equal(found, binomseq.decompose(3, rows, backend="cpu"))


def test_a_dropped_result_lasts_until_its_stream_has_read_it(library):
    rows = random_terms(3, 1 << 18, 243)
    terms, zeros = library.upload(rows), library.upload(np.zeros_like(rows))
    result = binomseq.decompose(3, terms)
    for _ in range(257):  # uint8 wraps, so this adds it once
        zeros += result
    del result
    binomseq.compose(3, terms)  # its result may get the same memory
    assert np.array_equal(library.download(zeros), binomseq.decompose(3, rows, backend="cpu"))
