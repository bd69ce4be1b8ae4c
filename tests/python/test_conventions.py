"""Other libraries' polynomials, lists of unequal sequences, and warnings."""

import binomseq
import galois
import numpy as np
import pytest
import sympy
from harness import coefficients, random_terms

TERMS = [0, 0, 0, 1, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1]


class LikeFlint(list):
    """python-flint's nmod_poly iterates over its coefficients."""

    def modulus(self):
        return 2

    def __str__(self):
        return "x^4 + x + 1"


def test_a_polynomial_is_read_with_its_field():
    x = sympy.Symbol("x")
    for polynomial in (
        galois.Poly([1, 0, 0, 1, 1]),
        sympy.Poly(x**4 + x + 1, modulus=2),
        LikeFlint([1, 1, 0, 0, 1]),
    ):
        assert binomseq.lfsr(2, polynomial).tolist() == TERMS
        with pytest.raises(ValueError, match="GF"):
            binomseq.lfsr(3, polynomial)
    for number in (np.int64(19), [1, 0, 1], np.array([1, 0, 1])):
        with pytest.raises(TypeError, match="string"):
            binomseq.lfsr(2, number)


def test_feedback_taps_and_period():
    assert binomseq.lfsr(2, feedback="1 + x^3 + x^4", count="period").tolist() == TERMS
    assert binomseq.lfsr(2, taps=[4, 3]).tolist() == TERMS
    table = binomseq.analyze(2, TERMS, any_period=True, feedback=True)
    assert table["feedback_polynomial"].tolist() == ["1 + x^3 + x^4"]
    with pytest.warns(UserWarning, match='count="period"'):
        binomseq.lfsr(2, "x^4 + x^2 + 1")
    with pytest.raises(TypeError, match="one of"):
        binomseq.lfsr(2, "x + 1", taps=[1])


@pytest.mark.parametrize("name", ["rows.txt", "rows.csv", "rows.txt.gz"])
def test_sequences_of_unequal_length_go_round(name):
    rows = [random_terms(3, length, seed=length) for length in (9, 3, 27, 3)]
    binomseq.save(3, name, rows)
    loaded = binomseq.load(3, name)
    found = binomseq.decompose(3, loaded)
    assert [each.tolist() for each in found] == [coefficients(3, row).tolist() for row in rows]
    complexities = [np.flatnonzero(each)[-1] + 1 for each in found]
    assert binomseq.linear_complexity(3, sequences=loaded).tolist() == complexities
    table = binomseq.analyze(3, loaded)
    assert table["index"].tolist() == [0, 1, 2, 3] and table["length"].tolist() == [9, 3, 27, 3]
    assert binomseq.analyze(3, loaded, histogram=True)["count"].sum() == 4
    back = binomseq.compose(3, binomseq.formula(3, found))
    assert all(np.array_equal(np.resize(a, b.size), b) for a, b in zip(back, rows, strict=True))


def test_what_may_pass_for_something_else_warns():
    with pytest.warns(UserWarning, match="padded"):
        binomseq.generate(2, range(4), packed=True)
    with pytest.warns(UserWarning, match="constant"):
        binomseq.generate(3, "4")
    with pytest.warns(UserWarning, match="padded"):
        binomseq.save(2, "a.bits", [0, 1, 1])


def test_hints_name_keywords():
    with pytest.raises(ValueError, match='length="all"'):
        binomseq.decompose(3, "[[0], [1], [2]]")
    assert binomseq.formula(2, [0, 1, 0, 0], anf=True, variable_order="msb") == "x1"
