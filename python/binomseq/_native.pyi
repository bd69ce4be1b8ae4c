from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

version: str
most_index_bits: int

def devices() -> list[str]: ...
def selftest(backend: str, threads: int, /) -> list[str]: ...

# The filters are p, length, job, method, rows and size. The result is JSON.
def bench(backend: str, threads: int, /, *filters: str | None) -> str: ...
def period_of_binomial(field: Field, k: int, /) -> int: ...

class Engine:
    def __init__(self, backend: str, threads: int, /) -> None: ...

class Field:
    def __init__(self, prime: int, /) -> None: ...

class LoadOptions:
    input_format: str
    length: int | None
    drop_rest: bool
    header: bool | None
    columns: bool
    select: str | None
    reduce: bool
    signs: bool
    sbox: int | None
    first_variable: int
    variables: int | None
    bit_order: str

class SaveOptions:
    format: str
    first_variable: int
    bit_order: str

class Context:
    def __init__(self, engine: Engine, field: Field, packed: bool, /) -> None: ...
    def generate(
        self, ks: list[int] | NDArray[Any], start: int, count: int, out: NDArray[Any], /
    ) -> None: ...
    def generate_formula(
        self, formula: str, start: int, count: int, out: NDArray[Any], /
    ) -> None: ...
    def largest_k(self, formula: str, /) -> int: ...
    # The rows in parts of one length, the shape of a single part, and the notes.
    def load(
        self, text: bytes, typed: bool, coefficients: bool, options: LoadOptions, /
    ) -> tuple[list[NDArray[Any]], list[int], list[str]]: ...
    def save(
        self, path: bytes, parts: list[NDArray[Any]], options: SaveOptions, /
    ) -> list[str]: ...
    def text(self, rows: NDArray[Any], options: SaveOptions, /) -> str: ...
    def binomial(self, n: NDArray[Any], k: NDArray[Any], out: NDArray[Any], /) -> None: ...
    def narrow(self, integers: NDArray[Any], most: int, out: NDArray[Any], /) -> bool: ...
    def transform(
        self, composes: bool, rows: NDArray[Any], out: NDArray[Any], prefix: bool, /
    ) -> None: ...
    def measure(self, rows: NDArray[Any], name: str, out: NDArray[Any], /) -> None: ...
    def analyze(
        self,
        rows: NDArray[Any],
        /,
        *,
        weight: bool,
        polynomial: bool,
        errors: int | None,
        histogram: bool,
        spectrum: bool,
        any_period: bool,
        finite: bool,
        degree: bool,
        profile: bool,
        nist: bool,
    ) -> tuple[list[tuple[str, NDArray[Any] | list[str] | None]], list[str]]: ...
    def shift(self, rows: NDArray[Any], by: int, coefficients: bool, /) -> NDArray[Any]: ...
    def difference(self, rows: NDArray[Any], order: int, coefficients: bool, /) -> NDArray[Any]: ...
    def expand(self, rows: NDArray[Any], times: int, coefficients: bool, /) -> NDArray[Any]: ...
    def product(
        self, a: NDArray[Any], b: NDArray[Any], kronecker: bool, coefficients: bool, /
    ) -> NDArray[Any]: ...
    def matrix(self, digits: int, inverse: bool, shifts: bool, by: int, /) -> NDArray[Any]: ...
    def lfsr(
        self,
        polynomials: list[str],
        *,
        count: int | None,
        state: list[int] | None,
        start: int,
        decimate: str | None,
        step: int,
        by: int | None,
        selector: str | None,
        selector_state: list[int] | None,
    ) -> list[NDArray[Any]]: ...
    def primitive_polynomials(self, degree: int, /) -> list[str]: ...
    def automaton(self, row: NDArray[Any], /) -> NDArray[Any]: ...
    def explain(self, k: int, /) -> str: ...

# The rest is there only in a build with CUDA. Arrays are DLPack capsules.

class DeviceBuffer:
    def __init__(self, device: int, shape: list[int], item_bytes: int, signed: bool, /) -> None: ...
    def capsule(self) -> object: ...

def call_on_device(device: int, function: Callable[[], object], /) -> object: ...
def device_layout(array: object, packed: bool, /) -> list[int]: ...
def device_transform(
    field: Field, packed: bool, composes: bool, rows: object, out: object, prefix: bool, /
) -> None: ...
def device_generate(
    field: Field, packed: bool, ks: list[int], start: int, count: int, out: object, /
) -> None: ...
def device_generate_many(
    field: Field, packed: bool, ks: NDArray[Any], start: int, count: int, out: object, /
) -> None: ...
def device_operand_shape(array: object, /) -> list[int]: ...
def device_binomial(field: Field, n: object, k: object, out: DeviceBuffer, /) -> None: ...
def device_measure(
    field: Field, packed: bool, name: str, rows: object, out: DeviceBuffer, /
) -> None: ...
