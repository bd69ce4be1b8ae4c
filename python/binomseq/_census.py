"""Families of sequences, counted where they are made."""

from typing import Any, SupportsIndex

import numpy as np

from . import _native
from ._context import Array, Backend, Context, Device, Machine, Memory, integer
from ._registers import primitive_polynomials, registers

Part = range | tuple[SupportsIndex, SupportsIndex]
_LAST = 2**64 - 1


def _family(
    context: Context,
    every: bool,
    random: SupportsIndex | None,
    length: SupportsIndex | None,
    seed: SupportsIndex,
    options: dict[str, Any],
) -> _native.Family:
    if bool(every) + (random is not None) + bool(options) != 1:
        raise TypeError("give one of every, random, and the options of lfsr")
    if random is None and seed != 0:
        raise TypeError("seed is for random")
    if (length is None) != bool(options):
        raise TypeError("every and random need a length, and registers take count")
    if length is None:
        if "primitive" in options:
            options["polynomial"] = primitive_polynomials(context.p, options.pop("primitive"))
        return registers(context, **options)
    terms = integer("length", length, 1, 2**63)
    if random is None:
        return _native.every_row(terms)
    return _native.random_rows(
        integer("random", random, 1, _LAST), terms, integer("seed", seed, 0, _LAST)
    )


def _part(part: Part | None) -> tuple[int, int] | None:
    if part is None:
        return None
    if isinstance(part, range) and (part.step != 1 or not part):
        raise ValueError("a range for part must have the step 1, and not be empty")
    first, last = (part[0], part[-1]) if isinstance(part, range) else part
    return integer("part", first, 0, _LAST), integer("part", last, 0, _LAST)


def census(
    p: SupportsIndex,
    *,
    every: bool = False,
    random: SupportsIndex | None = None,
    length: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    part: Part | None = None,
    degree: bool = False,
    weight: bool = False,
    errors: SupportsIndex | None = None,
    finite: bool = False,
    any_period: bool = False,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    **register_options: Any,
) -> dict[str, Array]:
    """The table of the command `census`, as a dict of its columns.

    Registers take the options of `lfsr`, or `primitive=L`. `part` is a range, or the first and the
    last member.

    >>> census(2, every=True, length=4)["count"].tolist()
    [1, 1, 2, 4, 8]
    >>> census(2, primitive=5, decimate="self-shrinking")["linear_complexity"].tolist()
    [10, 12, 13]
    """
    context = Context(p, Machine(backend, threads, device, memory), False)
    column, lines = context.native.census(
        _family(context, every, random, length, seed, register_options),
        _part(part),
        degree=bool(degree),
        weight=bool(weight),
        errors=None if errors is None else min(integer("errors", errors), 2**63),
        finite=bool(finite),
        any_period=bool(any_period),
    )
    values, counts, firsts = zip(*lines, strict=True)
    return {
        column: np.array(values, np.int64),
        "count": np.array(counts, np.uint64),
        "first": np.array(firsts, np.uint64),
    }


def members(
    p: SupportsIndex,
    *,
    every: bool = False,
    random: SupportsIndex | None = None,
    length: SupportsIndex | None = None,
    seed: SupportsIndex = 0,
    part: Part | None = None,
    packed: bool = False,
    **register_options: Any,
) -> Any:
    """The members that `census` counts: a row for each, or a list of them where lengths differ.

    >>> members(3, every=True, length=2, part=range(4, 7)).tolist()
    [[1, 1], [1, 2], [2, 0]]
    """
    context = Context(p, Machine(), packed)
    family = _family(context, every, random, length, seed, register_options)
    parts = context.native.members(family, _part(part))
    return parts[0] if len(parts) == 1 else [row for rows in parts for row in rows]
