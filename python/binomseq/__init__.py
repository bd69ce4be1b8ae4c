"""Binomial sequences over prime fields.

Sequences lie along the last axis of an array. Functions on them take ``backend`` ("auto", "cpu",
"cuda" or "reference"), ``threads`` (None for all cores), ``device`` and ``memory``, as the command
does. With ``packed=True``, for p = 2, arrays are as ``numpy.packbits`` makes them.
Bad input raises ValueError or TypeError.

>>> import binomseq
>>> binomseq.decompose(3, [0, 1, 2, 1, 2, 2, 2, 0, 2])
array([0, 1, 0, 1, 0, 2, 0, 0, 0], dtype=uint8)
"""

from . import _native
from ._algebra import difference, expand, product, shift
from ._analysis import analyze, degree, linear_complexity, period
from ._census import census, members
from ._files import formula, load, save
from ._machine import bench, devices, selftest
from ._moduli import binomial_mod
from ._registers import automaton, lfsr, primitive_polynomials
from ._sequences import binomial, compose, decompose, generate
from ._tables import explain, matrix, table, triangle

__version__: str = _native.version

__all__ = [
    "analyze",
    "automaton",
    "bench",
    "binomial",
    "binomial_mod",
    "census",
    "compose",
    "decompose",
    "degree",
    "devices",
    "difference",
    "expand",
    "explain",
    "formula",
    "generate",
    "lfsr",
    "linear_complexity",
    "load",
    "matrix",
    "members",
    "period",
    "primitive_polynomials",
    "product",
    "save",
    "selftest",
    "shift",
    "table",
    "triangle",
]
