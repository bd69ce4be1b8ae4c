"""What the machine has, whether it computes rightly, and how fast."""

import json
from typing import Any

from . import _native
from ._context import Backend, Device, Machine, Memory


def _text(value: object) -> str | None:
    """Numbers may be written as the command takes them, as in "3^8" or "256M"."""
    return None if value is None else str(value)


def _options(machine: Machine) -> tuple[str, int, int, str]:
    """Unless a device is named, "auto" tries every GPU."""
    tries_all = machine.backend == "auto" and machine.device is None
    return (machine._replace(device="all") if tries_all else machine).options()


def devices() -> list[str]:
    """A line for the CPU, and one for each GPU or for why there is none.

    >>> devices()[0].startswith("cpu")
    True
    """
    return _native.devices()


def selftest(
    *,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> list[str]:
    """Checks each back end against the reference, and raises RuntimeError on a difference."""
    return _native.selftest(*_options(Machine(backend, threads, device, memory)))


def bench(
    p: int | None = None,
    length: int | None = None,
    *,
    job: str | None = None,
    method: str | None = None,
    rows: int | None = None,
    size: int | str | None = None,
    backend: Backend = "auto",
    threads: int | None = None,
    device: Device = None,
    memory: Memory = None,
) -> dict[str, Any]:
    """The report of the command `bench`, whose filters these are.

    If a job fails, the RuntimeError has the report of the others as its attribute `report`.

    >>> bench(3, 9, job="compose", size="1M", backend="cpu")["results"][0]["verified"]
    True
    """
    filters = map(_text, (p, length, job, method, rows, size))
    report: dict[str, Any] = json.loads(
        _native.bench(*_options(Machine(backend, threads, device, memory)), *filters)
    )
    if report["failures"]:
        error = RuntimeError("bench: " + "\n".join(report["failures"]))
        error.report = report  # type: ignore[attr-defined]
        raise error
    return report
