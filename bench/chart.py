"""Prints the results of bench/peers as a table, and draws them: chart.py RESULTS.json CHART.svg"""

import json
import statistics
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

Rates = dict[str, dict[str, float]]
OURS = "binomseq"


def rates_of(report: dict[str, Any]) -> Rates:
    """Million terms a second, by job and by library: the median of the repeats."""
    runs: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in sorted(report["benchmarks"], key=lambda run: run["family_index"]):
        if run["run_type"] == "iteration":
            job, who = run["name"].split("/")[:2]
            runs[job][who].append(run["items_per_second"] / 1e6)
    return {
        job: {who: statistics.median(each) for who, each in by.items()} for job, by in runs.items()
    }


def print_table(rates: Rates) -> None:
    print("| job | binomseq | peer | its rate | ratio |\n| --- | --: | --- | --: | --: |")
    for job, by in rates.items():
        for who in [who for who in by if who != OURS] or [""]:
            peer = f"{by[who]:,.2f} | {by[OURS] / by[who]:,.1f}" if who else "|"
            print(f"| {job} | {by[OURS]:,.1f} | {who} | {peer} |")


def draw(rates: Rates, machine: str, path: str) -> None:
    compared = {job: by for job, by in rates.items() if len(by) > 1}
    figure = Figure(figsize=(8, 4.8), layout="constrained")
    axes = figure.subplots()
    for place, by in enumerate(compared.values()):
        best = max((who for who in by if who != OURS), key=lambda who: by[who])
        ours = axes.barh(place - 0.2, by[OURS], 0.4, color="#0072b2")
        theirs = axes.barh(place + 0.2, by[best], 0.4, color="#b0b0b0")
        axes.bar_label(ours, [f"binomseq, {by[OURS] / by[best]:,.1f} times"], padding=3, fontsize=8)
        axes.bar_label(theirs, [best], padding=3, fontsize=8)
    axes.set_yticks(range(len(compared)), list(compared), fontsize=9)
    axes.invert_yaxis()
    axes.set(xscale="log", xlim=(0.1, 5e6), xlabel="million terms a second")
    axes.set_title(f"Against the fastest peer\none thread of {machine}", fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": OURS}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    report = json.loads(Path(sys.argv[1]).read_text())
    context = report["context"]
    machine = f"{context['processor']}, {context['vector_target']}"
    print(f"{machine}; {context['openblas']}\n")
    rates = rates_of(report)
    print_table(rates)
    draw(rates, machine, sys.argv[2])


if __name__ == "__main__":
    main()
