"""Draws how many times as fast as its peer binomseq is at each job."""

from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure


class Comparison(NamedTuple):
    """Rates are in terms a second."""

    job: str
    ours: float
    peer: str
    theirs: float

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs


def draw(comparisons: list[Comparison], machine: str, path: Path) -> None:
    figure = Figure(figsize=(8.5, 4.6), layout="constrained")
    axes = figure.subplots()
    ratios = [each.ratio for each in comparisons]
    axes.barh(range(len(ratios)), [ratio - 1 for ratio in ratios], 0.6, left=1, color="#0072b2")
    for place, each in enumerate(comparisons):
        label = f"{each.ratio:,.1f} \N{MULTIPLICATION SIGN} {each.peer}"
        axes.annotate(
            label,
            (max(each.ratio, 1), place),
            (4, 0),
            textcoords="offset points",
            va="center",
            fontsize=8.5,
        )
    axes.set_yticks(range(len(ratios)), [each.job for each in comparisons], fontsize=9)
    axes.invert_yaxis()
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlim=(min(*ratios, 1) * 0.9, max(ratios) * 16), xlabel="times as fast")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    figure.suptitle(
        f"binomseq against what one would otherwise write or call\none thread of {machine}",
        fontsize=10,
    )
    axes.spines[["top", "right", "left"]].set_visible(False)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "binomseq"}):
        figure.savefig(path, metadata={"Date": None})
