"""Counts what cannot be timed without a GPU: traffic | count_kernels.py KERNELS.a

Registers and instructions come from the code for sm_80, and traffic from the emulator. It fails if
a kernel that should be bound by memory on an RTX 4090 has too many instructions for that.
"""

import re
import subprocess
import sys
from dataclasses import dataclass

ARCHITECTURE = "sm_80"
RTX_4090_BUDGET = 20  # integer instructions per byte of memory traffic
COLUMNS = ["job", "registers", "shared KiB", "occupancy", "launches"]
COLUMNS += ["instructions per term", "bytes per term", "sector use", "instructions per byte"]
BOUND_BY_MEMORY = re.compile(r"tiled|packed|N = 3\^[58]$")


@dataclass
class Case:
    name: str
    kernel: str
    digits: int
    launches: int
    threads: int
    shared_bytes: int
    term_bytes: float
    traffic_per_term: float
    sector_use: float

    @staticmethod
    def parse(line: str) -> "Case":
        name, kernel, *rest = line.rstrip("\n").split("\t")
        digits, launches, threads, shared_bytes = map(int, rest[:4])
        return Case(name, kernel, digits, launches, threads, shared_bytes, *map(float, rest[4:]))


def occurrences(code: list[str], opcode: str) -> int:
    return sum(opcode in instruction for instruction in code)


class Sass:
    def __init__(self, listing: str) -> None:
        self.code = re.findall(r"/\*[0-9a-f]{4,}\*/\s+(.*?);", listing)

    def loop(self, *opcodes: str, times: range = range(1, 1 << 20)) -> list[str]:
        """The shortest loop that has these opcodes, the first so many times."""
        bodies = []
        for end, instruction in enumerate(self.code):
            if target := re.search(r"BRA.* 0x([0-9a-f]+)", instruction):
                bodies.append(self.code[int(target[1], 16) // 16 : end + 1])
        bodies = [body for body in bodies if all(occurrences(body, opcode) for opcode in opcodes)]
        return min((body for body in bodies if occurrences(body, opcodes[0]) in times), key=len)

    def per(self, *opcodes: str) -> float:
        """That loop's instructions for each of the first opcode."""
        body = self.loop(*opcodes)
        return len(body) / occurrences(body, opcodes[0])

    def straight_line(self) -> int:
        """All of a kernel without loops, but for the functions that it calls."""
        return max(i for i, instruction in enumerate(self.code) if "EXIT" in instruction) + 1


def tile_instructions(case: Case, sass: Sass) -> float:
    """To bring a term into shared memory and back."""
    return (sass.per("STS.128", "LDG.E.128") + sass.per("STG.E.128")) * case.term_bytes / 16


def small_prime_instructions(case: Case, sass: Sass, p: int) -> float:
    total = case.launches * tile_instructions(case, sass)
    left = case.digits
    for digits in range({3: 3, 5: 2}.get(p, 1), 0, -1):
        terms: int = 4 * p**digits
        total += left // digits * len(sass.loop("LDS.U8", times=range(terms, terms + 1))) / terms
        left %= digits
    return total


def product_instructions(case: Case, sass: Sass, p: int) -> float:
    """Sums run in fours up to the diagonal. What surrounds them is counted once per stage."""
    stages, radix = (1, p**case.digits) if "dense" in case.name else (case.digits, p)
    opcode, packing = ("IDP", 4) if case.term_bytes == 1 else ("IMAD.WIDE.U32", 1)
    sums = sass.loop(opcode, "LDS.128", times=range(64, 80))  # unrolled four times
    per_stage: float = (radix + 4) / 2 / packing * len(sums) / occurrences(sums, opcode)
    if "triangular" not in case.kernel:
        reads = (radix + 64) / 2 / 64  # a block gathers a line up to the last of its 64 results
        return per_stage + reads / packing * sass.per("STS", "LDG")
    width = f"U{8 * case.term_bytes:.0f}"
    per_stage += (len(sass.loop(f"STS.{width}", "LDS.128")) - len(sums)) / 16
    per_stage += sass.per(f"LDS.{width}", "STS")
    return stages * per_stage + case.launches / 2 * tile_instructions(case, sass)


def instructions_per_term(case: Case, sass: Sass) -> float:
    """Of the hot loops, with every branch in them counted as taken."""
    found = re.search(r"= (\d+)", case.name)
    p = int(found[1]) if found else 0
    if "tiled" in case.kernel:
        return sass.per("STG.E.128") * case.term_bytes / 16
    if "lucas" in case.kernel:
        return len(sass.loop("LDG", "IMAD")) * 13  # digits of the 2^20 terms that were generated
    if "horner" in case.kernel:
        return len(sass.loop("STS.U8", "LDS.U8")) * p / (p - 1)
    if "binary" in case.kernel:
        return case.launches * sass.straight_line() * case.term_bytes / 128
    if "small" in case.kernel:
        return small_prime_instructions(case, sass, p)
    return product_instructions(case, sass, p)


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
    listings = by_kernel("-sass", r"Function : (\S+)", sys.argv[1])
    resources = by_kernel("-res-usage", r"Function (\S+):", sys.argv[1])
    print_row(COLUMNS)
    print_row(["---"] + ["--:"] * (len(COLUMNS) - 1))
    too_slow = []
    for case in map(Case.parse, sys.stdin):
        registers = int(re.findall(r"REG:(\d+)", resources[case.kernel])[0])
        instructions = instructions_per_term(case, Sass(listings[case.kernel]))
        per_byte = instructions / case.traffic_per_term
        cells = [case.name, str(registers), f"{case.shared_bytes / 1024:.1f}"]
        cells += [f"{occupancy(case, registers):.0%}", str(case.launches), f"{instructions:.1f}"]
        cells += [f"{case.traffic_per_term:.3f}", f"{case.sector_use:.0%}", f"{per_byte:.1f}"]
        print_row(cells)
        if BOUND_BY_MEMORY.search(case.name) and per_byte > RTX_4090_BUDGET:
            too_slow.append(case.name)
    if too_slow:
        print("over the budget:", *too_slow, sep="\n", file=sys.stderr)
    return 1 if too_slow else 0


if __name__ == "__main__":
    sys.exit(main())
