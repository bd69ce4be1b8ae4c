"""C(n,k) mod any M against exact integers and SymPy, and tables of wide entries."""

import math
import random

import binomseq
import numpy as np
import pytest
from harness import digit_lines, run
from PIL import Image
from sympy.ntheory.residue_ntheory import binomial_mod

MODULI = [2, 4, 8, 9, 60, 256, 1000, 3**7, 2**16, 10**6, 251**2 * 7, 2**32 - 1]


@pytest.mark.parametrize("m", MODULI)
def test_small_values_are_exact(m):
    n, k = np.indices((200, 70))
    expected = [[math.comb(top, bottom) % m for bottom in range(70)] for top in range(200)]
    assert binomseq.binomial_mod(m, n, k).tolist() == expected
    assert binomseq.generate(modulus=m, k=range(70), count=200).T.tolist() == expected
    lines = run(f"triangle --modulus {m} --rows 70 --format csv --memory 8K").text.split()
    assert lines == [",".join(map(str, expected[top][: top + 1])) for top in range(70)]


@pytest.mark.parametrize("m", [8, 81, 1000, 2**10 * 3])
def test_large_values_are_those_of_sympy(m):
    draw = random.Random(m)
    p = next(each for each in range(2, m) if m % each == 0)
    for digits in (int(63 / math.log2(p)), 90):
        # Few carries, so that few values are zero.
        top = [draw.randrange(p) for _ in range(digits)]
        n = sum(digit * p**i for i, digit in enumerate(top))
        k = sum(draw.randint(0, digit) * p**i for i, digit in enumerate(top))
        assert binomseq.binomial_mod(m, n, k) == binomial_mod(n, k, m)
        found = run(f"generate --modulus {m} -k {k} --start {n} -n 9 --format csv --verify").text
        assert found == ",".join(str(binomial_mod(n + i, k, m)) for i in range(9)) + "\n"


@pytest.mark.parametrize("backend", ["cpu", "reference"])
@pytest.mark.parametrize("start", [-30, 2**61 - 20, 2**200 - 20, 3**39 - 20])
def test_windows_across_long_carries(start, backend):
    def exact(n, k):
        return math.prod(range(n - k + 1, n + 1)) // math.factorial(k)

    for k in (0, 1, 12):
        found = binomseq.generate(None, k, 60, start=start, modulus=2**9 * 81, backend=backend)
        assert found.tolist() == [exact(n, k) % (2**9 * 81) for n in range(start, start + 60)]


@pytest.mark.parametrize(("m", "k"), [(8, 5), (12, 4), (9, 1), (10, 0), (100, 7)])
def test_the_default_is_one_least_period(m, k):
    found = [
        int(each) for each in run(f"generate --modulus {m} -k {k} --format csv").text.split(",")
    ]
    terms = [math.comb(n, k) % m for n in range(3 * len(found))]
    assert terms == 3 * found
    assert all(terms[shift:] != terms[:-shift] for shift in range(1, len(found)))


def test_pairs_files_and_pictures():
    pairs = np.random.default_rng(1).integers(0, 3000, (500, 2))
    np.save("pairs.npy", pairs)
    assert "all 500" in run("binomial --modulus 65536 --pairs pairs.npy -o out.npy --verify").error
    assert np.load("out.npy").dtype == np.uint16
    assert np.load("out.npy").tolist() == [math.comb(n, k) % 65536 for n, k in pairs.tolist()]
    run("triangle --modulus 4 --rows 16 -o out.png")
    assert len(Image.open("out.png").getcolors()) == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("generate -p 9 -k 2", "--modulus 9"),
        ("generate -p 3 --modulus 9 -k 2", "together"),
        ("generate --modulus 9 --expr C(n,2)", "together"),
        ("generate --modulus 9 -k 2 --backend cuda", "no kernel"),
        ("generate --modulus 1 -k 2", "from 2"),
        ("generate --modulus 2^25 -k 2", "2^24"),
        ("generate --modulus 4 -k 2 --format bits", "p = 2"),
        ("decompose --modulus 9 -s 012", "needs a field"),
    ],
)
def test_refusals(words, message):
    assert message in run(words, status=2).error


@pytest.mark.parametrize(("p", "digits"), [(2, 31), (2, 32), (2, 64), (3, 40), (65537, 3)])
def test_wide_tables_in_every_form(p, digits):
    draw = random.Random(digits)
    table = [0, p**digits - 1, 2**31 - 1, *(draw.randrange(p**digits) for _ in range(5))]
    expected = [[entry // p**i % p for entry in table] for i in range(digits)]
    np.save("table.npy", np.array(table, np.uint64))
    forms = [["table.npy"], ["-s", str(table)], ["-s", " ".join(map(hex, table))]]
    forms.append(["--columns", "-s", "entry\n" + "\n".join(map(str, table))])
    if p == 2:
        forms.append(
            [
                "--input-format",
                "hex",
                "-s",
                "".join(f"{each:0{-(-digits // 4)}x}" for each in table),
            ]
        )
    for form in forms:
        run(f"convert -p {p} --sbox {digits} -o out.npy", *form)
        assert np.load("out.npy").tolist() == expected
    assert (
        "outside" in run(f"convert -p {p} --sbox {digits} -s", f"[0, {p**digits}]", status=2).error
    )


def test_joint_measures_are_the_greatest_of_the_digits():
    tables = np.random.default_rng(1).integers(0, 3, (300, 9)) ** 3
    np.save("tables.npy", tables)
    digits = binomseq.load(3, "tables.npy", sbox=2).reshape(300, 2, 9)
    expected = [
        each(3, digits).max(axis=1).tolist()
        for each in (binomseq.linear_complexity, binomseq.degree)
    ]
    found = binomseq.analyze(3, tables, sbox=2, joint=True, degree=True)
    assert [found["linear_complexity"].tolist(), found["degree"].tolist()] == expected
    command = "analyze -p 3 tables.npy --sbox 2 --joint --degree --format csv --memory 8K --verify"
    lines = np.loadtxt(run(command).text.split(), int, delimiter=",", skiprows=1)
    assert lines[:, 0].tolist() == list(range(300)) and lines[:, 3:].T.tolist() == expected
    counts = zip(*np.unique(expected[1], return_counts=True), strict=True)
    assert run(command, "--histogram").text.split()[1:] == [f"{a},{b}" for a, b in counts]
    for other in ("--weight", "--errors=1", "--finite", "--any-period"):
        assert "together" in run("analyze -p 3 tables.npy --sbox 2 --joint", other, status=2).error
    assert "--sbox" in run("analyze -p 3 --joint -s", digit_lines(digits[0]), status=2).error
