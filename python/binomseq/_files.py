"""Files of sequences, and coefficients as formulas."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._context import Context, Machine, RaggedRows, integer, warn_of
from ._ragged import row_by_row

BitOrder = Literal["msb", "lsb"]
_WHOLE_INPUT = 2**64 - 1


def _path_bytes(path: str | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise ValueError("the path holds a null byte")
    return name


def load(
    p: SupportsIndex,
    path: str | os.PathLike[str],
    *,
    input_format: str | None = None,
    length: SupportsIndex | Literal["all"] | None = None,
    drop_rest: bool = False,
    header: bool | Literal["yes", "no"] | None = None,
    columns: bool = False,
    select: str | int | None = None,
    reduce: bool = False,
    signs: bool = False,
    sbox: int | None = None,
    variables: int | None = None,
    bit_order: BitOrder = "msb",
    first_variable: int = 0,
    variable_order: BitOrder = "lsb",
    packed: bool = False,
) -> Any:
    """The sequences of a file: an array, or a list of arrays where their lengths differ.

    The options are the command's. What the command would note is a warning here.
    """
    context = Context(p, Machine(), packed)
    if header not in (None, True, False, "yes", "no"):
        raise ValueError('header must be True, False, "yes" or "no"')
    options = _native.LoadOptions()
    options.input_format = input_format or ""
    if length is not None:
        options.length = _WHOLE_INPUT if length == "all" else integer("length", length, 1, 2**63)
    if header is not None:
        options.header = header in (True, "yes")
    if select is not None:
        options.select = str(select)
    options.drop_rest, options.columns = bool(drop_rest), bool(columns)
    options.reduce, options.signs = bool(reduce), bool(signs)
    options.bit_order, options.variable_order = bit_order, variable_order
    options.first_variable = integer("first_variable", first_variable, 0, 1)
    if sbox is not None:
        options.sbox = integer("sbox", sbox, 1, 64)
    if variables is not None:
        options.variables = integer("variables", variables, 0, 64)
    if path != "-":
        Path(path).stat()  # raises the usual error for a missing file
    parts, shape, notes = context.native.load(_path_bytes(path), False, True, options)
    warn_of(notes)
    if len(parts) == 1:
        return context.packed_if_asked(parts[0].reshape(shape))
    return [row for part in parts for row in context.packed_if_asked(part)]


def save(
    p: SupportsIndex,
    path: str | os.PathLike[str],
    rows: ArrayLike | Sequence[ArrayLike],
    *,
    format: str | None = None,
    bit_order: BitOrder = "msb",
    first_variable: int = 0,
    variable_order: BitOrder = "lsb",
    packed: bool = False,
) -> None:
    """Writes an array, or a list of sequences of any lengths. The format follows the name."""
    context = Context(p, Machine(), packed)
    options = _native.SaveOptions()
    options.format, options.bit_order = format or "", bit_order
    options.first_variable = integer("first_variable", first_variable, 0, 1)
    options.variable_order = variable_order
    try:
        arrays = [context.rows(rows, coefficients=True)]  # type: ignore[arg-type]
    except RaggedRows as ragged:
        arrays = [context.rows(row, coefficients=True) for row in ragged.rows]
    warn_of(context.native.save(_path_bytes(path), arrays, options))


@row_by_row()
def formula(
    p: SupportsIndex,
    coefficients: ArrayLike,
    *,
    anf: bool = False,
    variable_order: BitOrder = "lsb",
    packed: bool = False,
) -> Any:
    """Coefficients as a sum of binomial sequences: a str for one row, else a list of them.

    >>> formula(3, [0, 1, 2])
    'C(n,1) + 2*C(n,2)'
    >>> formula(2, [1, 0, 0, 1], anf=True)
    '1 + x0*x1'
    """
    context = Context(p, Machine(), packed)
    options = _native.SaveOptions()
    options.format, options.variable_order = "anf" if anf else "expr", variable_order
    if variable_order != "lsb" and not anf:
        raise ValueError("variable_order is for anf=True")
    rows = context.rows(coefficients, coefficients=True)
    lines = context.native.text(rows, options).splitlines()
    return np.array(lines, object).reshape(rows.shape[:-1]).tolist()
