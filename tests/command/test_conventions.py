"""How this field writes S-boxes, registers, normal forms and pairs; and the hints."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from harness import digit_lines, run

BOX = np.random.default_rng(5).permutation(256)


def coordinates(table, bits):
    return digit_lines([table >> bit & 1 for bit in range(bits)])


def recurrence(p, feedback, state, count):
    """s_n = -(c1 s_(n-1) + ... + cL s_(n-L))"""
    terms = list(state)
    while len(terms) < count:
        terms.append(-sum(c * terms[-i] for i, c in enumerate(feedback, 1)) % p)
    return terms


def test_a_grid_is_one_table_with_the_option_that_its_note_names():
    grid = BOX.reshape(16, 16)
    decimal = "\n".join(" ".join(map(str, row)) for row in grid)
    assert "--length all" in run("convert -p 2 --sbox 8 -s", decimal).error
    spaced = "\n".join(" ".join(f"{entry:02x}" for entry in row) for row in grid)
    assert "--input-format hex" in run("convert -p 2 --sbox 8 -s", spaced, status=2).error
    for text, name in ((decimal, "text"), (spaced, "hex"), (spaced.replace(" ", ""), "hex")):
        done = run(f"convert -p 2 --sbox 8 --length all --input-format {name} -s", text)
        assert (done.text, done.error) == (coordinates(BOX, 8), "")
    border = "   " + " ".join(f"{i:02x}" for i in range(16))
    lines = [f"{16 * i:02x} {line}" for i, line in enumerate(spaced.split("\n"))]
    run("convert -p 2 --sbox 8 --input-format hex -s", "\n".join([border, *lines]), status=2)


@pytest.mark.parametrize(
    "text",
    [
        "X**4 + X + 1",
        "D^4+D+1",
        "x4+x+1",
        "x\u2074 + x + 1",
        "$f(z) = z^{4} \\oplus z \\oplus 1$",
        "$.1^4 + $.1 + 1",
        "Poly(x^4 + x + 1, GF(2))",
        "Poly(x**4 + x + 1, x, modulus=2)",
        "x^4 + x + 1 (mod 2)",
    ],
)
def test_polynomials_of_other_programs(text):
    done = run("lfsr -p 2 --polynomial", text)
    assert (done.text, done.error) == (
        digit_lines(recurrence(2, [0, 0, 1, 1], [0, 0, 0, 1], 15)),
        "",
    )


@pytest.mark.parametrize(
    ("text", "why"),
    [("10011", "x^4"), ("0x13", "x^4"), ("x^2 + y", "second"), ("Poly(x + 1, GF(2^2))", "GF(2)")],
)
def test_polynomials_that_are_refused(text, why):
    assert why in run("lfsr -p 2 --polynomial", text, status=2).error


def test_feedback_and_taps():
    terms = digit_lines(recurrence(3, [0, 1, 2], [1, 0, 2], 26))
    assert run("lfsr -p 3 --feedback 1+x^2+2x^3 --state 102 -n 26").text == terms
    assert run("analyze -p 3 --finite --feedback -s", terms).text.endswith("1 + x^2 + 2*x^3\n")
    assert run("analyze -p 3 --feedback --format csv -s 012").text.endswith(",1 + x + x^2\n")
    taps = digit_lines(recurrence(2, [0, 0, 1, 0, 1], [0, 0, 0, 0, 1], 31))
    assert run("lfsr -p 2 --taps 5,3").text == run("lfsr -p 2 --feedback 1+x^3+x^5").text == taps
    assert "--feedback" in run("lfsr -p 2 --polynomial 1+x^3+x^5").error


@pytest.mark.parametrize("p", [2, 3, 257])
def test_one_least_period(p):
    random = np.random.default_rng(p)
    for _ in range(8):
        degree = 2 if p > 3 else int(random.integers(1, 8))
        feedback = [*random.integers(0, p, degree - 1).tolist(), int(random.integers(1, p))]
        state = random.integers(0, p, degree).tolist()
        terms = recurrence(p, feedback, state, p**degree + degree)
        period = next(n for n in range(1, p**degree + 1) if terms[n : n + degree] == state)
        text = "1" + "".join(f"+{c}x^{i}" for i, c in enumerate(feedback, 1))
        words = (f"lfsr -p {p} --format csv --feedback {text} --state", str(state))
        assert run(*words, "-n", "period").text == ",".join(map(str, terms[:period])) + "\n"
        assert ("--count period" in run(*words).error) == ((p**degree - 1) % period != 0)
    assert "never" in run(f"lfsr -p {p} --polynomial x^2+x -n period --state [1,0]", status=2).error


@pytest.mark.parametrize(
    "text",
    [
        "y0 = x0*x2 + x1 + 1",
        "True ^ x1 ^ (x0 & x2)",
        "1 XOR x1 XOR x0x2",
        "x[0]*x[2] + x(1) + 1",
        "$f(x_0, x_1) = 1 \\oplus x_{1} \\oplus x_{0} \\cdot x_2$",
        "1 \u2295 x\u2081 \u2295 x\u2080x\u2082",
    ],
)
def test_normal_forms_of_other_programs(text):
    table = [1 ^ (n >> 1 & 1) ^ (n & n >> 2 & 1) for n in range(8)]
    assert run("compose -p 2 -s", text).text == digit_lines(table)


def test_variables_from_the_highest_bit_and_lengths_of_formulas():
    assert run("compose -p 2 --variable-order msb -s x0+x1*x2").text == "00011110\n"
    assert run("compose -p 2 --variable-order msb --length 8 -s x0").text == "00001111\n"
    assert run("decompose -p 2 --variable-order msb --format anf -s 00001111").text == "x0\n"
    assert run("compose -p 2 --length 8 -s C(n,3) -s C(n,1)").text == "00010001\n01010101\n"
    assert "4 coefficients" in run("compose -p 2 --length 2 -s C(n,3)", status=2).error
    run("compose -p 2 --input-format anf -s", "x0 + x1 = x2", status=2)


@pytest.mark.parametrize(
    "text",
    [
        "2\n10 3\n7 2",
        "Some small cases\n```\nn k\n10 3\n7 2\n```",
        ",n,k\n0,10,3\n1,7,2",
        "case n k\n1 10 3\n2 7 2",
        "[(10, 3),\n (7, 2)]",
        "n,k,remark\n10,3,small\n7,2,odd one",
    ],
)
def test_tables_of_pairs(text):
    done = run("binomial -p 101 --pairs -", stdin=text.encode())
    assert done.text.split() == [str(math.comb(n, k) % 101) for n, k in ((10, 3), (7, 2))]


def test_pairs_that_may_be_meant_otherwise():
    assert "--header yes" in run("binomial -p 7 --pairs -", stdin=b"2 7\n5 1\n4 1\n").error
    assert run("binomial -p 7 --pairs - --header yes", stdin=b"2 7\n5 1\n4 1\n").text == "5\n4\n"
    for text in (b"3\n5 1\n4 1\n", b"5 1 7\n4 1 5\n", b"k n\n1 5\n", b"[(5, 1)"):
        assert re.search(r":\d+:", run("binomial -p 7 --pairs -", stdin=text, status=2).error)


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("decompose -p 2 -s 01 --first-variable 1", "--first-variable changes nothing"),
        ("decompose -p 2 -s 01 --variable-order msb", "--variable-order changes nothing"),
        ("decompose -p 2 -s 01 --backend cpu --device 0", "--device changes nothing"),
        ("decompose -p 2 -s 5 --input-format hex --header yes", "--header changes nothing"),
        ("convert -p 2 -s C(n,1)", "'compose'"),
        ("convert -p 2 -s 01 --format anf", "'decompose'"),
        ("convert -p 2 -s 0110 -o a.bits", "padded with 4 zeros"),
        ("compose -p 2 -s x1 --first-variable 1", ""),
    ],
)
def test_nothing_is_ignored_in_silence(words, note):
    error = run(words).error
    assert note in error and bool(note) == bool(error)


@pytest.mark.parametrize(
    ("words", "text", "hint", "result"),
    [
        ("convert -p 3", "0 5 -1", "--reduce", "022"),
        ("convert -p 2", "1 -1", "--signs", "01"),
        ("convert -p 2", "+--", "--signs", "011"),
        ("convert -p 2", "a5", "--input-format hex", "10100101"),
        ("convert -p 2", "a b f\n0 0 1\n0 1 1\n1 0 0\n1 1 1", "--select f", "1101"),
        ("convert -p 3", "0,1,\n2,1,\n1,1", "--length all", "012111"),
        ("convert -p 3", "[[0], [2]]", "--columns", "02"),
        ("convert -p 3 --length 2", "012", "--drop-rest", "01"),
        ("convert -p 11", "2\n5 6", "--header yes", "5 6"),
        ("decompose -p 3", "01", "--prefix", "01"),
    ],
)
def test_following_a_hint_reads_the_input(words, text, hint, result):
    assert hint in run(words, "-s", text, status=2).error
    assert run(f"{words} {hint} -s", text).text == result + "\n"


def test_hints_name_the_likeliest_cause():
    assert "separate the terms" in run("convert -p 11 -s 12345678901", status=2).error
    assert "--finite" not in run("analyze -p 2 --errors 1 -s 011", status=2).error
    assert run("compose -p 3 -s binomial(n,3)+1").text == "111222000\n"
    barren = "lfsr -p 2 --polynomial x^2+1 --decimate self-shrinking"
    assert "x^2 + 1" in run(barren, status=2).error


@pytest.mark.parametrize("name", ["text", "csv", "expr", "anf", "hex"])
def test_own_output_is_read_back(name):
    for rows in ("1111\n0110\n", "0000\n0101\n1000\n", "0101\n0000\n"):
        Path("rows.txt").write_text(rows)
        run(f"decompose -p 2 rows.txt --format {name} -o out.{name}")
        assert run(f"compose -p 2 out.{name} --length 4").text == rows
