"""The commands that look at the machine, run within this process."""

import json
import tempfile
from pathlib import Path
from typing import Any

from . import _native
from ._job import Backend


def _run(command: str, **options: object) -> str:
    with tempfile.TemporaryDirectory() as directory:
        output = Path(directory, "output")
        words = [command, "-o", str(output)]
        for name, value in options.items():
            if value is not None:
                words += ["--" + name, str(value)]
        _native.run_command(words)
        return output.read_text()


def devices() -> list[str]:
    """A line for the CPU, and one for each GPU or for why there is none.

    >>> devices()[0].startswith("cpu")
    True
    """
    return _run("devices").splitlines()


def selftest(*, backend: Backend = "auto", threads: int | None = None) -> list[str]:
    """Checks each back end against the reference, and raises RuntimeError on a difference."""
    return _run("selftest", backend=backend, threads=threads).splitlines()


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
) -> dict[str, Any]:
    """The report of the command `bench`, whose filters these are.

    >>> bench(3, 9, job="compose", size="1M", backend="cpu")["results"][0]["verified"]
    True
    """
    filters = {
        "prime": p,
        "length": length,
        "job": job,
        "method": method,
        "rows": rows,
        "size": size,
    }
    report: dict[str, Any] = json.loads(
        _run("bench", format="json", backend=backend, threads=threads, **filters)
    )
    return report
