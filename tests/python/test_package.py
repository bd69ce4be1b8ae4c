import doctest
import importlib
import math
import signal
import threading
import time
import tracemalloc

import binomseq
import galois
import numpy as np
import pytest
import sympy
from harness import binomials, coefficients, random_terms, run
from sympy.discrete.transforms import inverse_mobius_transform
from sympy.ntheory.residue_ntheory import binomial_mod


@pytest.mark.parametrize(
    "module", ["", "._algebra", "._analysis", "._machine", "._moduli", "._sequences", "._tables"]
)
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module("binomseq" + module))
    assert result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize("p", [2, 3, 251, 65521, 4294967291])
def test_generate_against_sympy(p):
    terms = binomseq.generate(p, [0, 3, 40], 20, start=-7)
    assert terms.dtype == np.min_scalar_type(p - 1)
    assert terms.tolist() == [[sympy.binomial(n, k) % p for n in range(-7, 13)] for k in (0, 3, 40)]


def test_integers_of_any_size_and_kind():
    n, k = 7**600 - 2, 7**300 + 50
    assert binomseq.binomial(7, n, k) == binomial_mod(n, k, 7) != 0
    assert binomseq.binomial(3, 3**20000 - 1, 3**19999) == 2
    for k in (np.int64(4), sympy.Integer(4), np.array(4)):
        assert binomseq.generate(np.uint8(3), k).tolist() == binomials(3, [4], 9)[0].tolist()
    assert binomseq.generate(3, np.arange(4)).shape == (4, 9)


def test_algebraic_normal_form_against_sympy():
    table = random_terms(2, 64)
    assert binomseq.decompose(2, table).tolist() == [
        x % 2 for x in inverse_mobius_transform(table.tolist())
    ]


def test_linear_complexity_against_galois():
    field = galois.GF(3, compile="python-calculate")
    for order in (0, 5, 20):
        sequence = field(binomseq.difference(3, random_terms(3, 27), order))
        expected = galois.berlekamp_massey(np.tile(sequence, 2)).degree
        assert binomseq.linear_complexity(3, sequence) == expected
    assert np.array_equal(binomseq.decompose(3, sequence), coefficients(3, np.asarray(sequence)))
    with pytest.raises(ValueError, match=r"GF\(3\)"):
        binomseq.decompose(5, sequence[:25])


def test_arrays_as_people_have_them():
    base = random_terms(3, 4, 6, 54)
    rows = base[..., :27]
    forms = [
        rows,
        base[..., ::2],
        rows[::-1, :, ::-1],
        rows[0],
        np.asfortranarray(rows),
        np.broadcast_to(rows[0, 0], (5, 27)),
    ]
    forms += [rows.astype(dtype) for dtype in ("i8", "u8", "i1", ">u2", "u4", "f8", object)]
    for form in [*forms, rows.tolist(), tuple(rows[0, 0]), np.zeros((0, 27), int)]:
        result = binomseq.decompose(3, form)
        assert np.array_equal(result, coefficients(3, form))
        assert np.array_equal(binomseq.compose(3, result), form)
        assert np.shape(binomseq.period(3, form)) == np.shape(form)[:-1]
    assert binomseq.decompose(2, [True, False]).tolist() == [1, 1]
    assert binomseq.decompose(257, np.array([1, 0], "u1"), prefix=True).tolist() == [1, 256]


def test_packed_is_as_packbits():
    bits = random_terms(2, 3, 64)
    assert np.array_equal(
        binomseq.decompose(2, np.packbits(bits, -1), packed=True),
        np.packbits(coefficients(2, bits), -1),
    )
    with pytest.warns(UserWarning, match="padded"):
        packed = binomseq.generate(2, 5, 13, packed=True)
    assert np.array_equal(packed, np.packbits(binomials(2, [5], 13)))
    assert np.array_equal(
        binomseq.linear_complexity(2, np.packbits(bits, -1), packed=True),
        binomseq.linear_complexity(2, bits),
    )
    assert np.array_equal(
        binomseq.shift(2, np.packbits(bits, -1), 3, packed=True),
        np.packbits(np.roll(bits, -3, -1), -1),
    )


def test_out_is_filled_in_any_form():
    rows = random_terms(3, 5, 9)
    for out in (
        np.empty((5, 9), "u1"),
        np.empty((5, 9), "i8"),
        np.empty((9, 5), "u4").T,
        np.empty((5, 20), "u2")[:, :9],
    ):
        assert binomseq.decompose(3, rows, out=out) is out
        assert np.array_equal(out, coefficients(3, rows))
        assert np.array_equal(binomseq.generate(3, range(5), out=out), binomials(3, range(5), 9))
    expected = coefficients(3, rows[:-1])
    assert np.array_equal(binomseq.decompose(3, rows[:-1], out=rows[1:]), expected)


def test_an_empty_input_is_not_taken_for_the_output():
    assert binomseq.compose(3, np.frombuffer(b"", "u1"), prefix=True).shape == (0,)
    rows = np.empty((0, 9), "u1")
    assert binomseq.decompose(3, rows) is not rows


def test_arrays_that_fit_are_not_copied():
    rows = np.zeros((1000, 3**7 + 5), np.uint8)[:, : 3**7]
    tracemalloc.start()
    binomseq.decompose(3, rows, out=rows)
    binomseq.linear_complexity(3, rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rows.size / 10


@pytest.mark.parametrize(
    "terms",
    [
        [0, 257, 0],
        [0, -1, 0],
        [0, 2**70, 0],
        [0, 0.5, 0],
        [0, np.nan, 0],
        [0, np.inf, 0],
        np.array([0, 3, 0], "u1"),
        [0, 1],
        1,
        [[0, 1, 2], [3]],
    ],
)
def test_bad_terms_are_never_wrapped(terms):
    with pytest.raises(ValueError):
        binomseq.decompose(3, terms)


def test_binomial_broadcasts():
    n = np.array([[0], [10], [2**64 - 1]], np.uint64)
    expected = [[math.comb(int(top), k) % 257 for k in range(12)] for top in n.flat]
    for k in (range(12), np.arange(12, dtype="i1"), list(range(12))):
        values = binomseq.binomial(257, n, k)
        assert values.dtype == np.uint16
        assert values.tolist() == expected
    assert binomseq.binomial(257, [0, 10, 2**64 - 1], 3).tolist() == [row[3] for row in expected]
    assert binomseq.binomial(7, [10**30, -2], 3).tolist() == [math.comb(10**30, 3) % 7, 3]
    assert binomseq.binomial(3, np.zeros((0, 2), int), 1).shape == (0, 2)
    assert type(binomseq.binomial(3, np.int64(17), 7)) is int
    with pytest.raises(ValueError):
        binomseq.binomial(3, 5, [1, -1])
    with pytest.raises(TypeError):
        binomseq.binomial(3, [5.5], 1)


def test_many_k_in_any_container():
    ks = range(40, 3, -3)
    expected = binomials(5, ks, 50)
    for k in (ks, list(ks), np.array(ks), np.array(ks, ">u2"), np.repeat(ks, 2)[::2], iter(ks)):
        assert np.array_equal(binomseq.generate(5, k, 50), expected)
    assert binomseq.generate(5, np.array(ks)).shape == (len(ks), 125)
    with pytest.raises(ValueError):
        binomseq.generate(5, np.array([1, -1]))


def test_a_converted_input_is_left_alone():
    rows = random_terms(3, 50, 27).astype(np.int64)
    before = rows.copy()
    assert np.array_equal(binomseq.decompose(3, rows), coefficients(3, before))
    assert np.array_equal(rows, before)


def test_bad_arguments():
    for call in (
        lambda: binomseq.generate(9, 1),
        lambda: binomseq.generate(3, -1),
        lambda: binomseq.generate(3, 3**100),
        lambda: binomseq.generate(3, 1, packed=True),
        lambda: binomseq.generate(3, 1, backend="gpu"),
        lambda: binomseq.decompose(3, [0, 1, 2], out=np.empty(4, "u1")),
        lambda: binomseq.analyze(3, [0], finite=True, weight=True),
    ):
        with pytest.raises(ValueError):
            call()
    for call in (
        lambda: binomseq.generate(3, 1.5),
        lambda: binomseq.decompose(3, b"012"),
        lambda: binomseq.generate(257, 1, out=np.empty(3, "u1")),
    ):
        with pytest.raises(TypeError):
            call()


@pytest.mark.parametrize(
    "options",
    [
        {"weight": True, "polynomial": True, "errors": 2},
        {"histogram": True},
        {"spectrum": True},
        {"any_period": True},
    ],
)
def test_analyze_is_the_commands_table(options):
    rows = random_terms(3, 20, 10 if "any_period" in options else 9)
    np.save("rows.npy", rows)
    words = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
    ]
    names, *lines = (
        line.split(",")
        for line in run("analyze -p 3 rows.npy --format csv", *words).text.splitlines()
    )
    expected = {name: [line[i] for line in lines] for i, name in enumerate(names)}
    assert {
        name: list(map(str, column))
        for name, column in binomseq.analyze(3, rows, **options).items()
    } == expected


def test_operations_keep_leading_axes():
    a, b = random_terms(5, 2, 3, 25), random_terms(5, 5)
    assert np.array_equal(binomseq.shift(5, a, -(10**30) + 2), np.roll(a, -2, -1))
    assert np.array_equal(binomseq.expand(5, a), np.repeat(a, 5, -1))
    assert np.array_equal(binomseq.product(5, b, a), np.tile(b, 5) * a % 5)
    c = binomseq.decompose(5, a).astype(int)
    assert np.array_equal(
        c @ binomseq.matrix(5, 2, shift=7) % 5, binomseq.shift(5, c, 7, coefficients=True)
    )


def test_ctrl_c_stops_a_long_call_while_other_threads_run():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    rows = random_terms(4294967291, 40, 2**18)  # many minutes of work
    started = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        binomseq.analyze(4294967291, rows, finite=True)
    assert time.monotonic() - started < 60


@pytest.mark.parametrize("p", [2, 3, 251])
def test_indices_past_64_bits(p):
    def lucas(n, k):
        return 1 if k == 0 else math.comb(n % p, k % p) * lucas(n // p, k // p) % p

    base = p ** math.floor(math.log(2**64 - 1, p) - 1e-9)
    ks = [0, 1, 5, base - 1, base + 1, 2**64 - 1, p * base**2 + 2]
    for n in (p**3 * base**2 - 2, -1, 2**64 + 7):
        assert binomseq.binomial(p, n, ks).tolist() == [lucas(n, k) for k in ks]
        assert binomseq.binomial(p, n, np.arange(9)).tolist() == [lucas(n, k) for k in range(9)]
    first = (p + 1) * base**2 - 4
    for start in (first + 9, first - 3, -20, 2 * first + 8):
        expected = [[lucas(start + n, first + k) for n in range(12)] for k in range(20)]
        assert binomseq.generate(p, range(first, first + 20), 12, start=start).tolist() == expected
    with pytest.raises(ValueError, match="k must"):
        binomseq.binomial(p, 2**70, [1, -1])


@pytest.mark.parametrize(("p", "n"), [(2, 2**70 + 12345), (3, 20000), (5, -7)])
def test_one_row_of_the_triangle_from_a_range_of_k(p, n):
    ks = range(1000, 9000)
    np.testing.assert_array_equal(
        np.loadtxt(run(f"generate -p {p} -k 1000..8999 --start {n} -n 1").text.split()),
        binomseq.binomial(p, n, ks),
    )


def test_out_may_overlap_the_array_of_k():
    memory = np.arange(40_000, dtype=np.uint64) % 9
    expected = binomseq.generate(3, memory.copy(), 8)
    assert (binomseq.generate(3, memory, 8, out=memory.view("u1").reshape(-1, 8)) == expected).all()


def test_methods_devices_and_memory_are_those_of_the_command():
    rows = random_terms(3, 4, 81)
    found = binomseq.decompose(3, rows, method="dense", device=0, memory="1M")
    assert found.tolist() == coefficients(3, rows).tolist()
    assert binomseq.generate(3, 4, method="lucas").tolist() == binomials(3, [4], 9)[0].tolist()
    with pytest.raises(ValueError, match="dense"):
        binomseq.decompose(2, np.zeros(2**22, "u1"), method="dense")
    with pytest.raises(ValueError, match="method"):
        binomseq.generate(3, 4, method="dense")
    with pytest.raises(RuntimeError, match="memory"):
        binomseq.analyze(2, np.zeros(2**20, "u1"), errors=1, memory="1M")
