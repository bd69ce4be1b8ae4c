"""load, save, and text in place of arrays."""

import errno
import gzip
from pathlib import Path

import binomseq
import numpy as np
import pytest
from harness import binomials, random_terms


@pytest.mark.parametrize("shape", [(9,), (1, 9), (4, 9), (2, 3, 9)])
def test_arrays_keep_their_shape(shape):
    rows = random_terms(257, *shape)
    binomseq.save(257, Path("a.npy"), rows)
    assert np.array_equal(np.load("a.npy"), rows)
    loaded = binomseq.load(257, "a.npy")
    assert np.array_equal(loaded, rows) and loaded.dtype == np.uint16


def test_rows_of_different_lengths():
    binomseq.save(3, "a.csv.gz", [[0, 1, 2], [1, 1], "21"])
    assert gzip.decompress(Path("a.csv.gz").read_bytes()) == b"0,1,2\n1,1\n2,1\n"
    assert [row.tolist() for row in binomseq.load(3, "a.csv.gz", header="no")] == [
        [0, 1, 2],
        [1, 1],
        [2, 1],
    ]


def test_options_notes_and_errors():
    Path("a.txt").write_text("n s\n" + "".join(f"{n} {(-1) ** n}\n" for n in range(5)))
    with pytest.warns(UserWarning) as notes:
        rows = binomseq.load(2, "a.txt", select="s", signs=True, length=2, drop_rest=True)
    assert rows.tolist() == [[0, 1], [0, 1]] and "1 term left over" in str(notes[-1].message)
    with pytest.raises(ValueError, match=r"a\.txt:3:3"):
        binomseq.load(2, "a.txt")
    with pytest.raises(FileNotFoundError):
        binomseq.load(2, "missing")
    with pytest.raises(ValueError, match="outside"):
        binomseq.save(2, "b.txt", np.array([0, 2], np.uint8))
    assert not Path("b.txt").exists()


def test_text_and_formulas():
    terms = (binomials(3, [1], 9)[0] + 2 * binomials(3, [5], 9)[0]) % 3
    formula = "C(n,1) + 2*C(n,5)"
    assert np.array_equal(binomseq.generate(3, formula), terms)
    assert np.array_equal(binomseq.compose(3, formula), terms)
    assert binomseq.formula(3, binomseq.decompose(3, "".join(map(str, terms)))) == formula
    assert binomseq.formula(2, ["01", "00"]) == ["C(n,1)", "0"]
    with pytest.raises(ValueError, match="coefficients"):
        binomseq.decompose(3, formula)


def test_every_byte_but_zero_is_true():
    assert binomseq.compose(3, np.array([2, 0, 0], np.uint8).view(bool)).tolist() == [1, 1, 1]


def test_a_failing_system_call_is_an_os_error_and_a_runtime_error():
    for path, number in (("missing/out.txt", errno.ENOENT), ("/dev/full", errno.ENOSPC)):
        with pytest.raises(OSError, match="cannot write") as raised:
            binomseq.save(3, path, [0, 1, 2])
        assert isinstance(raised.value, RuntimeError) and raised.value.errno == number


def test_what_no_memory_holds_is_refused_with_its_size():
    with pytest.raises(MemoryError, match=r"2\.0 TiB"):
        binomseq.compose(2, "C(n,2^40)")
    with pytest.raises(MemoryError, match="MiB"):
        binomseq.expand(2, [0, 1], 50)
