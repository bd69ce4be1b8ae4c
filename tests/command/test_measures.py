"""Registers, normal forms, degrees and NIST's test, against galois, SymPy and the definitions."""

import json
import math

import binomseq
import galois
import numpy as np
import pytest
import sympy
from harness import digit_lines, random_terms, run, shell
from sympy.logic.boolalg import anf_coeffs


@pytest.mark.parametrize(("p", "degree"), [(2, 1), (2, 8), (3, 4), (7, 1), (13, 2)])
def test_primitive_polynomials_are_those_of_galois(p, degree):
    field = galois.GF(p, compile="python-calculate")
    listed = run(f"lfsr -p {p} --primitive {degree} --list").text.splitlines()
    assert listed == binomseq.primitive_polynomials(p, degree)
    found = [galois.Poly.Str(text, field) for text in listed]
    assert found == list(galois.primitive_polys(p, degree))


def test_a_register_is_that_of_galois():
    field = galois.GF(7, compile="python-calculate")
    text = "x^4 + 3*x^2 + x + 5"
    theirs = galois.FLFSR(galois.Poly.Str(text, field).reverse(), state=[4, 3, 2, 1]).step(300)
    assert run("lfsr -p 7 --state 1234 -n 300 --verify --polynomial", text).text == digit_lines(
        theirs.tolist()
    )
    assert binomseq.lfsr(7, text, 200, state="1234", start=100).tolist() == theirs[100:].tolist()


def test_self_shrinking_complexities():
    lines = shell(
        "binomseq lfsr -p 2 --primitive 12 --decimate self-shrinking --format npy --verify"
        " | binomseq analyze -p 2 --histogram --format csv"
    ).text.split()
    assert (lines[1].split(",")[0], lines[-1].split(",")[0]) == ("2031", "2038")


@pytest.mark.parametrize("rule", ["modified --step 5", "generalized", "shrinking --selector x^2+1"])
def test_long_and_short_rows_of_a_rule_agree(rule):
    command = f"lfsr -p 3 --polynomial x^6+x+2 --verify --decimate {rule}"
    assert run(command).text == run(f"{command} --memory 8K").text


def test_rows_that_a_rule_leaves_unequal():
    rows = binomseq.lfsr(2, ["x^3 + x + 1", "x^3 + 1"], decimate="self-shrinking")
    assert [row.tolist() for row in rows] == [[0, 1, 0, 1], [0, 0]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--polynomial 2x^2+1", "not monic"),
        ("--polynomial x^2+1 --state 1", "state has 1 term"),
        ("--polynomial x^2+1 --state 00 --decimate modified", "keeps nothing"),
        ("--primitive 40", "limit"),
        ("--polynomial x^2+1 --by 1", "generalized"),
        ("--polynomial x^99+1", "--count N"),
    ],
)
def test_lfsr_says_what_is_wrong(words, message):
    assert message in run(f"lfsr -p 3 {words}", status=2).error


def test_normal_forms_are_those_of_sympy():
    tables = random_terms(2, 5, 64)
    lines = run("decompose -p 2 --format anf", stdin=digit_lines(tables).encode()).text.splitlines()
    for table, line, degree in zip(tables, lines, binomseq.degree(2, tables), strict=True):
        ks = [k for k, c in enumerate(anf_coeffs(table.tolist())) if c]
        variables = sympy.symbols("x:6")
        assert sympy.sympify(line) == sum(
            math.prod(x for i, x in enumerate(variables) if k >> i & 1) for k in ks
        )
        assert degree == max(k.bit_count() for k in ks)
    assert run("compose -p 2", stdin="\n".join(lines).encode()).text == digit_lines(tables)


def test_spellings_of_a_normal_form():
    for text in ("x1x2 + 1", "f = x_1*x_{2} \u2295 x1 ^ x1 ^ 1", "1 + x2 x1 + 0"):
        assert run("compose -p 2 --input-format anf --first-variable 1 -s", text).text == "1110\n"
    for text in ("x0", "x1 +", "x1^2", "x1^1 + x2", "x9"):
        run("compose -p 2 --input-format anf --first-variable 1 --variables 3 -s", text, status=2)


def test_the_aes_sbox_has_degree_seven():
    field = galois.GF(2**8, irreducible_poly=0x11B, compile="python-calculate")
    inverses = [0] + [int(field(x) ** -1) for x in range(1, 256)]
    table = [
        0x63 ^ np.bitwise_xor.reduce([(x << r | x >> 8 - r) & 255 for r in range(5)])
        for x in inverses
    ]
    assert table[:2] == [0x63, 0x7C]
    text = "const uint8_t sbox[256] = {" + ", ".join(f"{x:#04x}" for x in table) + "};"
    assert (
        run("analyze -p 2 --sbox 8 --degree --histogram --format csv -s", text).text
        == "degree,count\n7,8\n"
    )
    assert "outside 0..127" in run("analyze -p 2 --sbox 7 -s", text, status=2).error


def test_the_degree_of_a_row_in_a_file():
    run("generate -p 3 --expr C(n,3^10)+C(n,3^9-1)+C(n,5) -o long.npy")
    for memory in ("64K", "1G"):
        assert (
            run(f"analyze -p 3 long.npy --degree --verify --memory {memory}").text.split()[-1]
            == "18"
        )


def test_a_profile_may_begin_with_rows_that_have_none():
    table = run("analyze -p 2 --finite --profile --verify --format json -s 000 -s 0100").text
    assert json.loads(table) == [{"index": 1, "terms": 2, "linear_complexity": 2}]
    assert json.loads(run("analyze -p 2 --finite --profile --format json -s 000").text) == []


@pytest.mark.parametrize("bits", [500, 501])
def test_nist(bits):
    blocks = random_terms(2, 300, bits)
    complexities = binomseq.analyze(2, blocks, finite=True)["linear_complexity"]
    # The statistic is the whole number nearest to this, which sorts it into its class.
    classes = np.clip((-1) ** bits * (complexities - (bits + 1) // 2), -3, 3) + 3
    expected = 300 / np.array([96, 32, 8, 2, 4, 16, 48])
    chi_square = ((np.bincount(classes, minlength=7) - expected) ** 2 / expected).sum()
    p_value = float(sympy.uppergamma(3, chi_square / 2) / 2)
    done = run("analyze -p 2 --finite --nist --format csv", stdin=digit_lines(blocks).encode())
    assert (done.text.split()[1], done.error) == (f"300,{chi_square:.6f},{p_value:.6f}", "")
    with pytest.warns(UserWarning, match="200 blocks"):
        assert binomseq.analyze(2, blocks[:9], finite=True, nist=True)["blocks"].tolist() == [9]
    assert "differ" in run("analyze -p 2 --finite --nist -s 01 -s 011", status=2).error


def test_operations_on_any_length():
    assert run("product -p 3 --verify -s 12 -s 120").text == "110220\n"
    assert run("difference -p 3 --verify -s 0121").text == "1122\n"
    assert (
        "memory" in run("product -p 2 --memory 1M -s", "1" * 3001, "-s", "1" * 3000, status=1).error
    )
    assert "power of 3" in run("shift -p 3 --by 1 --coefficients -s 01", status=2).error
    assert "+ 2*expand^1(b_1) * b_2" in run("explain -p 3 -s 012122202").text


def test_a_normal_form_or_a_header():
    assert run("compose -p 2 --variables 2 -s", "x1\n1").text == "0011\n1111\n"
    assert run("compose -p 2 -s", "x1*x2\n0\n0\n0\n1").text == "0001\n"
    assert "coefficients" in run("analyze -p 2 -s x0*x1", status=2).error
    run("compose -p 2 --input-format anf -s", "x0^0 \u2295 x1", status=2)


def test_a_huge_register_begins_at_once():
    rule = "lfsr -p 2 --polynomial x^50+x^4+x^3+x^2+1 --decimate self-shrinking"
    assert shell(f"binomseq {rule} | head -c 40").text + "\n" == run(f"{rule} -n 40").text
    # With this state, (x-1)^(k+1) gives C(n,k).
    terms = binomseq.lfsr(65521, "(x-1)^20001", 20004)
    assert terms[-5:].tolist() == [math.comb(n, 20000) % 65521 for n in range(19999, 20004)]
    with pytest.raises(ValueError, match="multiple of 8"):
        binomseq.lfsr(2, "x^3+x+1", packed=True)


def test_the_complexity_of_a_row_that_is_summed_in_parts():
    rows = binomseq.generate(11, [11**6 - 3, 11**5], 11**6)
    assert binomseq.linear_complexity(11, rows).tolist() == [11**6 - 2, 11**5 + 1]


def test_the_benchmark_as_a_table():
    assert "memcpy" in run("bench -p 3 --length 9 --job compose --size 1M --backend cpu").text
