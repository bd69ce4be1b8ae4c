"""The command binomial."""

import math
from pathlib import Path

import numpy as np
import pytest
from harness import run

PAIRS = [(17, 7), (0, 0), (3, 5), (1000, 500), (2**64 - 1, 3), (12345, 12344)]
VALUES = [math.comb(n, k) % 251 for n, k in PAIRS]
LINES = "".join(f"{value}\n" for value in VALUES)


def test_one_pair_of_any_size():
    assert run("binomial -p 3 17 7").text == "2\n"
    assert run("binomial -p 7 10^40+12 5 --verify").text == f"{math.comb(10**40 + 12, 5) % 7}\n"
    assert run("binomial -p 7 -2 3").text == "3\n"
    for words in ("5", "5 -1", "5 2 1", "5 2 --pairs -", "5 x"):
        run(f"binomial -p 3 {words}", status=2)


@pytest.mark.parametrize(
    ("heading", "line", "encoding"),
    [
        ("", "{} {}\n", "ascii"),
        ("n,k\r\n", "{},{}\r\n", "utf-8-sig"),
        ('"n";"k"\n', '"{}";"{}";\n', "utf-16"),
        ("# pairs\n\n", "  {}\t{}  # one\n", "ascii"),
        ("", "0x{:x}, {:_}\n", "ascii"),
    ],
)
def test_text_in_any_dialect(heading, line, encoding):
    text = heading + "".join(line.format(*pair) for pair in PAIRS)
    assert run("binomial -p 251 --pairs - --verify", stdin=text.encode(encoding)).text == LINES
    assert run("binomial -p 251 --pairs -", stdin=text.rstrip().encode(encoding)).text == LINES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 2\n7\n", ":2:2: the line ends after n"),
        ("5 2\n7", ":2:2: the line ends after n"),
        ("5 2\n0 5 2\n", ":2:5: a line holds one pair"),
        ("5 2\n5,,2\n", ":2:3: a cell is empty"),
        (f"5 2\n{2**64} 1\n", ":2:1: 18446744073709551616 is outside"),
        ("5 -2\n", ":1:3: -2 is outside"),
        ("5 2\nn k\n", ":2:1:"),
        ("k,n\n2,5\n", ":1:1:"),
        ("5 2.5\n", "not a whole number"),
        ("1.234567890123456768e+18 2\n", "rounded"),
        ("1.23457E+11 2\n", "rounded"),
        ("# nothing\n", "no pairs"),
    ],
)
def test_a_bad_pair_is_an_error_with_its_line(text, message):
    assert message in run("binomial -p 3 --pairs -", stdin=text.encode(), status=2).error


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["u8", ">i4", "i2"])
def test_arrays_stream_in_either_order(order, kind):
    pairs = np.random.default_rng(1).integers(0, 300, (3000, 2))
    np.save("pairs.npy", np.array(pairs, kind, order=order))
    run("binomial -p 257 --pairs pairs.npy -o values.npy --memory 64K")
    values = np.load("values.npy")
    assert values.dtype == np.uint16
    assert values.tolist() == [math.comb(n, k) % 257 for n, k in pairs.tolist()]
    whole = Path("pairs.npy").read_bytes()
    assert "short" in run("binomial -p 3 --pairs -", stdin=whole[:-1], status=2).error
    assert "more after" in run("binomial -p 3 --pairs -", stdin=whole + b"0", status=2).error


def test_arrays_that_hold_no_pairs():
    for array, message in [
        (np.zeros((2, 3), int), "shape (2, 3)"),
        (np.zeros((2, 2)), "integers"),
        (np.array([[1, 1], [1, -1]]), "pair 1: k is negative"),
    ]:
        np.save("pairs.npy", array)
        assert message in run("binomial -p 3 --pairs pairs.npy", status=2).error
