"""The measurements behind docs/performance.md. A job takes turns with what it is held against."""

import json
import math
import statistics
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import binomseq
import numpy as np
from chart import Comparison
from numpy.typing import NDArray


class Bench:
    def __init__(self, command: str, smoke: bool) -> None:
        self.command = command
        self.smoke = smoke
        self.repeats = 1 if smoke else 7
        self.bytes = 2**20 if smoke else 2**28
        self.random = np.random.default_rng(1)

    def run(self, words: str, *files: Path, keep: bool = False) -> bytes:
        output = subprocess.PIPE if keep else subprocess.DEVNULL
        return subprocess.run(
            [self.command, *words.split(), *files], check=True, stdout=output
        ).stdout

    def seconds(self, *jobs: Callable[[], object]) -> list[float]:
        """The median for each."""
        times = defaultdict(list)
        for _ in range(self.repeats):
            for number, job in enumerate(jobs):
                start = time.perf_counter()
                job()
                times[number].append(time.perf_counter() - start)
        return [statistics.median(each) for each in times.values()]

    def against_memory(
        self, job: str, p: int, length: int, threads: int = 1, repeats: int | None = None
    ) -> dict[str, Any]:
        """A result of `binomseq bench`. For p = 2 it is that of packed terms."""
        words = f"bench --backend cpu --format json --job {job} -p {p} --threads {threads}"
        words += f" --size {self.bytes} --repeats {repeats or self.repeats}"
        words += {"generate": " --method tiled", "decompose": " --method staged"}.get(job, "")
        if job != "generate":
            words += f" --length {length}"
        results: list[dict[str, Any]] = json.loads(self.run(words, keep=True))["results"]
        return max(results, key=lambda result: (result["packed"], not result["far"]))

    def against_decompose(self, p: int, length: int) -> tuple[float, float]:
        """The rates of the degree and of two threads, over that of decompose on one."""
        degrees, threads = [], []
        for _ in range(self.repeats):
            degree, one, two = (
                self.against_memory(job, p, length, count, repeats=1)["terms_per_second"]
                for job, count in (("degree", 1), ("decompose", 1), ("decompose", 2))
            )
            degrees.append(degree / one)
            threads.append(two / one)
        return statistics.median(degrees), statistics.median(threads)

    def any_period(self, p: int, length: int, packed: bool) -> float:
        """The rate of decomposing such rows, over that for the nearest power of p."""
        terms = self.random.integers(0, 256 if packed else p, self.bytes, np.uint8)
        out = np.ones_like(terms)
        plain = p ** round(math.log(length, p))

        def rows(array: NDArray[np.uint8], row_terms: int) -> NDArray[np.uint8]:
            row_bytes = row_terms // 8 if packed else row_terms
            return array[: array.size // row_bytes * row_bytes].reshape(-1, row_bytes)

        def decompose(n: int) -> object:
            return binomseq.decompose(
                p, rows(terms, n), any_period=True, out=rows(out, n), packed=packed, threads=1
            )

        ours, usual = self.seconds(lambda: decompose(length), lambda: decompose(plain))
        return rows(terms, length).size / ours / (rows(terms, plain).size / usual)

    def massey(self, p: int, length: int) -> list[float]:
        """The seconds for one random row of this length, and of ten times it."""
        rows = self.random.integers(0, p, 10 * length)
        return self.seconds(
            lambda: binomseq.analyze(p, rows[:length], finite=True, threads=1),
            lambda: binomseq.analyze(p, rows, finite=True, threads=1),
        )

    def text(self, p: int) -> Comparison:
        rows = self.random.integers(0, p, (self.bytes // 2560, 100)).astype(np.min_scalar_type(p))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "rows.csv")
            binomseq.save(p, path, rows)
            if not np.array_equal(
                np.loadtxt(path, rows.dtype, delimiter=","), binomseq.load(p, path)
            ):
                raise RuntimeError("NumPy reads other terms")
            ours, theirs = self.seconds(
                lambda: self.run(f"convert -p {p} --threads 1 --format raw", path),
                lambda: np.loadtxt(path, rows.dtype, delimiter=","),
            )
        peer = f"NumPy {np.__version__} loadtxt"
        return Comparison(f"read CSV, p = {p}", rows.size / ours, peer, rows.size / theirs)


def peer_results(report: dict[str, Any]) -> list[Comparison]:
    """From the output of bench/peers: the median of the repeats."""
    runs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in sorted(report["benchmarks"], key=lambda run: run["family_index"]):
        if run["run_type"] == "iteration":
            job, who = run["name"].split("/")[:2]
            runs[job][who].append(run["items_per_second"])
    return [
        Comparison(job, statistics.median(by["binomseq"]), who, statistics.median(rates))
        for job, by in runs.items()
        for who, rates in by.items()
        if who != "binomseq"
    ]
