"""Counts what cannot be timed without a GPU: traffic | count_kernels.py KERNELS.a

Registers come from the code for sm_80, and traffic from the emulator. It fails if a launch of a
kernel that should be bound by memory moves much more than each term once in and once out.
"""

import re
import subprocess
import sys
from dataclasses import dataclass

ARCHITECTURE = "sm_80"
COLUMNS = ["job", "registers", "shared KiB", "occupancy", "launches"]
COLUMNS += ["bytes per term", "sector use"]
BOUND_BY_MEMORY = re.compile(r"tiled|staged")
MOST_TRIPS = 3  # a read and a write, and the sectors that short runs share with their neighbours


@dataclass
class Case:
    name: str
    kernel: str
    launches: int
    threads: int
    shared_bytes: int
    term_bytes: float
    traffic_per_term: float
    sector_use: float

    @staticmethod
    def parse(line: str) -> "Case":
        name, kernel, *rest = line.rstrip("\n").split("\t")
        launches, threads, shared_bytes = map(int, rest[:3])
        return Case(name, kernel, launches, threads, shared_bytes, *map(float, rest[3:]))


def occupancy(case: Case, registers: int) -> float:
    """Of an A100's multiprocessor: 2048 threads, 2^16 registers, 164 KiB less 1 KiB a block."""
    by_registers = 2**16 // (-(-registers // 8) * 8 * case.threads)
    by_memory = 164 * 1024 // (case.shared_bytes + 1024)
    return min(2048 // case.threads, by_registers, by_memory) * case.threads / 2048


def by_kernel(option: str, heading: str, library: str) -> dict[str, str]:
    """A listing of cuobjdump, by the kernels' names without namespaces and casts."""
    listing = subprocess.check_output(
        ["cuobjdump", option, "-arch", ARCHITECTURE, library], text=True
    )
    parts = re.split(heading, listing)[1:]
    names = subprocess.check_output(["c++filt", "-p"], input="\n".join(parts[::2]), text=True)
    plain = re.sub(r"\(binomseq::\w+\)|\(anonymous namespace\)::|\w+::", "", names)
    return dict(zip(plain.splitlines(), parts[1::2], strict=True))


def print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|")


def main() -> int:
    resources = by_kernel("-res-usage", r"Function (\S+):", sys.argv[1])
    print_row(COLUMNS)
    print_row(["---"] + ["--:"] * (len(COLUMNS) - 1))
    too_slow = []
    for case in map(Case.parse, sys.stdin):
        registers = int(re.findall(r"REG:(\d+)", resources[case.kernel])[0])
        cells = [case.name, str(registers), f"{case.shared_bytes / 1024:.1f}"]
        cells += [f"{occupancy(case, registers):.0%}", str(case.launches)]
        cells += [f"{case.traffic_per_term:.3f}", f"{case.sector_use:.0%}"]
        print_row(cells)
        trips = case.traffic_per_term / case.term_bytes / case.launches
        if BOUND_BY_MEMORY.search(case.name) and trips > MOST_TRIPS:
            too_slow.append(case.name)
    if too_slow:
        print("over the budget:", *too_slow, sep="\n", file=sys.stderr)
    return 1 if too_slow else 0


if __name__ == "__main__":
    sys.exit(main())
