"""Fills in bench/performance.md.in: report.py BINOMSEQ PEERS.json [--smoke]"""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from string import Template
from typing import Any

import binomseq
import chart
from measures import Bench, peer_results

ROOT = Path(__file__).resolve().parents[1]

# Each p, with the exponents of the lengths.
SHAPES = {2: (6, 10, 20), 3: (3, 5, 12), 5: (4,), 7: (4,), 31: (3,), 251: (1,), 65521: (1,)}
# Periods m p^L, as each p with its (m, L).
PERIODS = {2: ((7, 4), (33, 8), (257, 9), (2047, 9)), 3: ((2, 1), (80, 2), (26, 6), (728, 6))}
JOBS = ("many-k", "decompose", "complexity", "low-complexity")
HEADLINES = {
    ("generate", 3, 0): "one long sequence C(n,k), p = 3",
    ("many-k", 3, 5): "a batch of generated sequences, p = 3, N = 243",
    ("decompose", 2, 10): "decompose, p = 2 packed, N = 1024",
    ("decompose", 3, 5): "decompose, p = 3, N = 243",
    ("complexity", 3, 5): "linear complexity, p = 3, N = 243",
    ("decompose", 65521, 1): "a slow case: decompose, p = N = 65521",
}

Results = dict[tuple[str, int, int], dict[str, Any]]


def table(heading: list[str], rows: Iterable[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def rate(per_second: float) -> str:
    unit, name = (1e9, "G") if per_second >= 1e9 else (1e6, "M")
    return f"{float(f'{per_second / unit:.2g}'):g} {name}"


def with_share(result: dict[str, Any]) -> str:
    return f"{result['share']:.2f} ({rate(result['terms_per_second'])})"


def shape_table(bench: Bench, results: Results) -> str:
    rows = []
    for p, exponents in SHAPES.items():
        for exponent in exponents:
            for job in JOBS:
                results[job, p, exponent] = bench.against_memory(job, p, p**exponent)
            degree, threads = bench.against_decompose(p, p**exponent)
            shares = [with_share(results[job, p, exponent]) for job in JOBS]
            rows.append([str(p), f"{p}^{exponent}", *shares, f"{degree:.2f}", f"{threads:.1f}"])
    heading = [
        "p",
        "N",
        "many k",
        "decompose",
        "complexity",
        "low complexity",
        "degree",
        "two threads",
    ]
    return table(heading, rows)


def generation_table(bench: Bench, results: Results) -> str:
    primes = (2, 3, 251, 65521, 998244353)
    for p in primes:
        results["generate", p, 0] = bench.against_memory("generate", p, 0)
    return table(
        ["p", *map(str, primes)],
        [["one k", *(with_share(results["generate", p, 0]) for p in primes)]],
    )


def period_table(bench: Bench) -> str:
    rows = []
    for p, packed in ((2, True), (2, False), (3, False)):
        shares = (
            f"{bench.any_period(p, m * p**exponent, packed):.2f} for {m} x {p}^{exponent}"
            for m, exponent in PERIODS[p]
        )
        rows.append([f"{p}, packed" if packed else str(p), *shares])
    return table(["p", "short rows", "", "", "long rows"], rows)


def growth_table(bench: Bench) -> str:
    rows = []
    for p, full in ((2, 10**6), (3, 10**5), (998244353, 10**5)):
        length = full // (100 if bench.smoke else 1)
        short, long = bench.massey(p, length)
        rows.append([str(p), f"{length:,}", f"{short:.2f}", f"{long:.2f}", f"{long / short:.0f}"])
    return table(["p", "N", "seconds", "at 10 N", "growth"], rows)


def headline_table(results: Results) -> str:
    rows = (
        [
            name,
            rate(results[key]["terms_per_second"]),
            f"{results[key]['share']:.2f} of `{results[key]['limit']}`",
        ]
        for key, name in HEADLINES.items()
    )
    return table(["job", "terms a second", "against the same core's limit"], rows)


def main() -> None:
    bench = Bench(sys.argv[1], "--smoke" in sys.argv)
    peers = json.loads(Path(sys.argv[2]).read_text())
    machine = f"{peers['context']['processor']}, {peers['context']['vector_target']}"
    comparisons = [*peer_results(peers), bench.text(251)]
    results: Results = {}
    page = Template((ROOT / "bench/performance.md.in").read_text()).substitute(
        generation=generation_table(bench, results),
        shapes=shape_table(bench, results),
        periods=period_table(bench),
        growth=growth_table(bench),
        peers=table(
            ["job", "binomseq", "peer", "its rate", "ratio"],
            (
                [each.job, rate(each.ours), each.peer, rate(each.theirs), f"{each.ratio:,.1f}"]
                for each in comparisons
            ),
        ),
        machine=machine,
        compiler=binomseq.bench(3, 9, job="complexity", size="1M")["build"]["compiler"],
        memcpy=f"{results['decompose', 3, 5]['limit_bytes_per_second'] / 1e9:.0f}",
        openblas=" ".join(peers["context"]["openblas"].split()[:2]),
    )
    headlines = (
        f"On one core of an {machine}, with 256 MiB in and out:\n\n{headline_table(results)}\n"
    )
    readme = re.sub(
        r"(?s)(?<=<!-- bench/report -->\n).*(?=<!-- end -->)",
        headlines,
        (ROOT / "README.md").read_text(),
    )
    out = ROOT / "build/smoke" if bench.smoke else ROOT
    (out / "docs/images").mkdir(parents=True, exist_ok=True)
    (out / "docs/performance.md").write_text(page)
    (out / "README.md").write_text(readme)
    chart.draw(comparisons, machine, out / "docs/images/peers.svg")


if __name__ == "__main__":
    main()
