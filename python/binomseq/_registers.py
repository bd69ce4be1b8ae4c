"""Linear feedback shift registers, and the automaton that emits a sequence."""

from collections.abc import Iterable
from numbers import Number
from typing import Any, Literal, SupportsIndex

from numpy.typing import ArrayLike

from . import _native
from ._context import Array, Backend, Context, Device, Machine, Memory, integer, warn_of

Rule = Literal["self-shrinking", "modified", "generalized", "shrinking"]


def _state(p: int, terms: ArrayLike | None) -> list[int] | None:
    return None if terms is None else Context(p, Machine(), False).rows(terms).ravel().tolist()


def _field_order(polynomial: Any) -> int | None:
    """The order of the field that a polynomial of galois or python-flint is over."""
    if hasattr(getattr(polynomial, "field", None), "order"):
        return int(polynomial.field.order)
    if callable(getattr(polynomial, "modulus", None)):
        return int(polynomial.modulus())
    return None


def _text(p: int, polynomial: object) -> str:
    """A polynomial of another library prints as one that can be read."""
    if isinstance(polynomial, Number):
        raise TypeError('a polynomial is a string, as in "x^4 + x + 1"')
    order = _field_order(polynomial)
    if order not in (None, p):
        raise ValueError(f"the polynomial is over GF({order}), but p is {p}")
    return str(polynomial)


def _is_single(polynomial: object) -> bool:
    is_list = isinstance(polynomial, Iterable) and not isinstance(polynomial, str)
    return not is_list or _field_order(polynomial) is not None


def registers(
    context: Context,
    polynomial: object = None,
    count: SupportsIndex | str | None = None,
    *,
    feedback: object = None,
    taps: Iterable[SupportsIndex] | None = None,
    state: ArrayLike | None = None,
    start: SupportsIndex = 0,
    decimate: Rule | None = None,
    step: SupportsIndex | None = None,
    by: SupportsIndex | None = None,
    selector: str | None = None,
    selector_state: ArrayLike | None = None,
) -> _native.Family:
    """The registers that the arguments of `lfsr` name."""
    for name, value, rule in (
        ("step", step, "modified"),
        ("by", by, "generalized"),
        ("selector", selector, "shrinking"),
        ("selector_state", selector_state, "shrinking"),
    ):
        if value is not None and decimate != rule:
            raise ValueError(f'{name} is for decimate="{rule}"')
    if sum(each is not None for each in (polynomial, feedback, taps)) != 1:
        raise TypeError("give one of polynomial, feedback and taps")
    if isinstance(count, str) and count != "period":
        raise TypeError('count is an integer or "period"')
    given: Any = polynomial if feedback is None else feedback
    named: list[Any] = (
        [_text(context.p, each) for each in ([given] if _is_single(given) else given)]
        if taps is None
        else [[integer("a tap", tap, 0, 2**62) for tap in taps]]
    )
    family, notes = context.native.registers(
        named,
        are_feedback=feedback is not None,
        count=count if isinstance(count, str | None) else integer("count", count, 0, 2**62),
        state=_state(context.p, state),
        start=integer("start", start, None),
        decimate=decimate,
        step=3 if step is None else integer("step", step, 0, 2**62),
        by=None if by is None else integer("by", by, None),
        selector=None if selector is None else _text(context.p, selector),
        selector_state=_state(context.p, selector_state),
    )
    warn_of(notes)
    return family


def lfsr(
    p: SupportsIndex,
    polynomial: str | Iterable[str] | None = None,
    count: SupportsIndex | Literal["period"] | None = None,
    *,
    feedback: str | Iterable[str] | None = None,
    taps: Iterable[SupportsIndex] | None = None,
    state: ArrayLike | None = None,
    start: SupportsIndex = 0,
    decimate: Rule | None = None,
    step: SupportsIndex | None = None,
    by: SupportsIndex | None = None,
    selector: str | None = None,
    selector_state: ArrayLike | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
    packed: bool = False,
) -> Any:
    """The terms of a register, or a row for each of a list. The options are the command's.

    Where a rule keeps more terms of some rows than of others, the result is a list of arrays.

    >>> lfsr(2, "x^4 + x^3 + 1", 8, state="1101").tolist()
    [1, 1, 0, 1, 0, 1, 1, 0]
    >>> lfsr(2, primitive_polynomials(2, 5), decimate="self-shrinking").shape
    (6, 16)
    >>> lfsr(2, taps=[4, 2], count="period").tolist()
    [0, 0, 0, 1, 0, 1]
    """
    context = Context(p, Machine(backend, threads, device, memory), packed)
    family = registers(
        context,
        polynomial,
        count,
        feedback=feedback,
        taps=taps,
        state=state,
        start=start,
        decimate=decimate,
        step=step,
        by=by,
        selector=selector,
        selector_state=selector_state,
    )
    parts = context.native.lfsr(family, count not in (None, "period"))
    single = _is_single(polynomial if feedback is None else feedback)
    if len(parts) > 1:
        return [row for part in parts for row in part]
    return parts[0][0] if single and (decimate != "generalized" or by is not None) else parts[0]


def primitive_polynomials(
    p: SupportsIndex,
    L: SupportsIndex,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> list[str]:
    """All of degree L, ascending by their value at x = p. For p**L <= 2**24.

    >>> primitive_polynomials(2, 3)
    ['x^3 + x + 1', 'x^3 + x^2 + 1']
    """
    native = Context(p, Machine(backend, threads, device, memory), False).native
    return native.primitive_polynomials(integer("L", L, 0, 2**31))


def automaton(
    p: SupportsIndex,
    sequence: ArrayLike,
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> Array:
    """The automaton of rule 102 whose first cell emits one period: a row per step.

    >>> automaton(2, [0, 0, 1, 1]).tolist()
    [[0, 0, 1], [0, 1, 1], [1, 0, 1], [1, 1, 1]]
    """
    context = Context(p, Machine(backend, threads, device, memory), False)
    return context.native.automaton(context.rows(sequence))
