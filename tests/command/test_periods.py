"""Periods m p^L and their k-error complexity, against the definitions and galois."""

import itertools
import math

import binomseq
import galois
import numpy as np
import pytest
from harness import digit_lines, random_terms, run, shell


def from_coefficients(p, m, coefficients):
    table = np.reshape(coefficients, (-1, m)).tolist()
    return [
        sum(math.comb(n, k) * line[n % m] for k, line in enumerate(table)) % p
        for n in range(len(coefficients))
    ]


def minimal_polynomial(p, period):
    """(x^N - 1) / gcd(x^N - 1, the period), with the first term at the highest power."""
    field = galois.GF(p, compile="python-calculate")
    whole = galois.Poly.Degrees([len(period), 0], [1, p - 1], field)
    return whole // galois.gcd(whole, galois.Poly(list(map(int, period)), field))


def structured(p, m, power, seed):
    """Its t_k have shorter periods as k grows, so that several exponents occur."""
    table = random_terms(p, power, m, seed=seed)
    divisors = [each for each in range(m, 0, -1) if m % each == 0]
    for k in range(power):
        table[k] = np.resize(table[k, : divisors[k * len(divisors) // power]], m)
    return binomseq.compose(p, table.ravel(), any_period=True)


@pytest.mark.parametrize(("p", "m", "power"), [(2, 7, 8), (2, 67, 4), (3, 10, 9), (257, 3, 1)])
def test_coefficients_are_those_of_the_definition(p, m, power):
    coefficients = random_terms(p, m * power)
    terms = from_coefficients(p, m, coefficients)
    assert binomseq.compose(p, coefficients, any_period=True).tolist() == terms
    np.save("in.npy", terms)
    run(f"decompose -p {p} --any-period in.npy -o out.npy --verify")
    assert np.load("out.npy").tolist() == coefficients.tolist()


@pytest.mark.parametrize("command", ["decompose", "compose"])
def test_a_long_period_is_verified_by_samples(command):
    np.save("in.npy", random_terms(61, 61**3 * 16))
    said = run(f"{command} -p 61 --any-period in.npy -o out.npy --verify").error
    assert "verified 8 of" in said


@pytest.mark.parametrize(("p", "m", "power"), [(2, 15, 16), (3, 8, 27), (5, 6, 25), (2, 1, 8)])
def test_factors_are_those_of_galois(p, m, power):
    period = structured(p, m, power, 2)
    factors, exponents = minimal_polynomial(p, period).square_free_factors()
    expected = [
        (str(factor), exponent) for factor, exponent in zip(factors, exponents, strict=True)
    ]
    text = binomseq.analyze(p, period, any_period=True, factored=True)["polynomial"][0]
    found = [each[1:].replace("*", "").partition(")") for each in text.split(" * ")]
    assert [(factor, int(rest[1:] or 1)) for factor, _, rest in found] == expected
    command = f"analyze -p {p} --any-period --factored --verify --format csv -s"
    assert run(command, digit_lines(period)).text.endswith(f",{text}\n")


@pytest.mark.parametrize(
    ("p", "m", "power"), [(2, 105, 128), (2, 4097, 2), (3, 80, 81), (7, 4800, 7)]
)
def test_decomposing_gives_the_register_of_berlekamp_and_massey(p, m, power):
    rows = np.stack(
        [structured(p, m, power, 3), random_terms(p, m * power), np.zeros(m * power, "u1")]
    )
    found = binomseq.analyze(p, rows, any_period=True, polynomial=True)
    expected = binomseq.analyze(p, np.tile(rows, 2), finite=True, polynomial=True)
    assert found["polynomial"].tolist() == expected["polynomial"].tolist()
    assert found["linear_complexity"].tolist() == expected["linear_complexity"].tolist()
    assert found["period"].tolist()[1:] == [m * power, 1]


@pytest.mark.parametrize("period", [3, 1025, 4100, 12300])
def test_packed_rows_have_the_period_and_the_factors_of_bytes(period):
    rows = np.tile(random_terms(2, period), (2, 24600 // period))
    rows[:, ::period] = 1 - rows[:, 1::period]  # so that no row is constant
    rows[1, -1] ^= 1
    found = binomseq.analyze(2, np.packbits(rows, 1), any_period=True, factored=True, packed=True)
    expected = binomseq.analyze(2, rows, any_period=True, factored=True)
    assert found["period"].tolist() == [period, 24600]
    assert found["polynomial"].tolist() == expected["polynomial"].tolist()


def test_a_shrunken_sequence():
    table = shell(
        "binomseq lfsr -p 2 --polynomial x^11+x^2+1 --decimate shrinking --selector x^10+x^3+1"
        " | binomseq analyze -p 2 --any-period --factored --format csv"
    ).text
    assert "\n0,1048064,1048064,5632,(x^11 + " in table and table.endswith(" + 1)^512\n")


def lowest_complexity(p, period, errors):
    changed = []
    for places in itertools.combinations(range(len(period)), errors):
        for values in itertools.product(range(p), repeat=errors):
            changed.append(period.copy())
            changed[-1][list(places)] = values
    return binomseq.analyze(p, np.tile(changed, 2), finite=True)["linear_complexity"].min()


@pytest.mark.parametrize(
    ("p", "length", "most"),
    [
        (2, 21, 4),
        (3, 12, 3),
        (11, 11, 3),
        (13, 6, 2),
        (2, 27, 4),
        (2, 25, 4),
        (3, 25, 2),
        (2, 11, 5),
        (2, 7, 3),
    ],
)
def test_errors_are_those_of_a_plain_search(p, length, most):
    rows = random_terms(p, 3, length)
    rows[0] = np.resize(rows[0, : 5 if length == 25 else 3], length)
    rows[0, 1] = (rows[0, 1] + 1) % p
    for errors in range(most + 1):
        found = binomseq.analyze(p, rows, any_period=True, errors=errors)["k_error_complexity"]
        assert found.tolist() == [lowest_complexity(p, row, errors) for row in rows]


def test_many_errors_in_a_period_of_a_prime_power():
    period = np.resize(random_terms(2, 9), 3**9)
    plain = binomseq.analyze(2, period, any_period=True)["linear_complexity"][0]
    period[np.random.default_rng(1).choice(3**9, 60, replace=False)] ^= 1
    found = [
        binomseq.analyze(2, period, any_period=True, errors=k)["k_error_complexity"][0]
        for k in (59, 60)
    ]
    assert found[0] > 9 and found[1] == plain


def test_a_report_says_all_that_was_not_verified(tmp_path):
    path = tmp_path / "row.raw"
    for rule in ("", "--decimate self-shrinking"):
        done = run(f"lfsr -p 2 --taps 25,22 -n 2^22 --memory 1M --verify {rule} -o", str(path))
        assert " of 4194304 terms" in done.error.replace(",", "")
    done = run("analyze -p 2 --length all --errors 1 --verify", str(path))
    assert "k-error" in done.error


def test_errors_are_verified_or_said_not_to_be():
    command = "analyze -p 2 --any-period --verify -s 101100111000101011100100111 --errors"
    assert "too costly" not in run(command, 2).error
    assert "k-error complexity is too costly" in run(command, 12).error


def test_a_long_search_shows_progress_and_a_longer_one_is_refused():
    row = digit_lines(random_terms(2, 1023))
    assert "patterns" in run("analyze -p 2 --any-period --errors 2 --progress -s", row).error
    needed = sum(math.comb(1023, j) for j in range(5))
    assert (
        f"{needed} patterns" in run("analyze -p 2 --any-period --errors 4 -s", row, status=2).error
    )


def test_a_census_takes_errors_in_any_period():
    rows = binomseq.members(2, every=True, length=6)
    found = binomseq.census(2, every=True, length=6, any_period=True, errors=1)
    values, counts = np.unique([lowest_complexity(2, row, 1) for row in rows], return_counts=True)
    assert found["k_error_complexity"].tolist() == values.tolist()
    assert found["count"].tolist() == counts.tolist()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("decompose -p 2 --any-period -s 101100 --format expr", "cannot hold"),
        ("compose -p 2 --any-period -s C(n,1) --length 6", "cannot hold"),
        ("decompose -p 2 --any-period --prefix -s 101100", "together"),
        ("decompose -p 2 --any-period -s 101200", "outside"),
        ("analyze -p 2 --finite --factored -s 101100", "together"),
        ("analyze -p 2 --any-period --weight -s 101100", "together"),
        ("analyze -p 2 --errors 1 -s 101100", "--any-period"),
    ],
)
def test_refusals(words, message):
    assert message in run(words, status=2).error
