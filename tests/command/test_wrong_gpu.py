"""What the diagnostics make of a GPU that is there and wrong."""

import json
from pathlib import Path

from harness import EMULATED, needs_emulator, run

pytestmark = needs_emulator
BENCH = "bench -p 3 --length 27 --job decompose --device 0 --size 4K --repeats 1"


def on_emulator(words, wrong_at, status):
    env = {"BINOMSEQ_EMULATOR_WRONG_AT": str(wrong_at)}
    return run(words, program=EMULATED / "binomseq", env=env, status=status)


def test_selftest_fails_and_keeps_its_report():
    assert "cuda 0 has" in on_emulator("selftest --device 0 -o out.txt", -1, 3).error
    report = Path("out.txt").read_text()
    assert report.startswith("cpu") and "cuda 0: FAILED" in report
    for line in ("by tiled_kernel", "by scan_kernel", "compose differs for p = 251 and 251 terms"):
        assert line in report


def test_one_wrong_known_answer_fails_bench_and_loses_no_row():
    right = json.loads(on_emulator(f"{BENCH} --format json", 0, 0).text)
    on_emulator(f"{BENCH} -o out.json", 1, 3)
    wrong = json.loads(Path("out.json").read_text())
    assert right["failures"] == [] and len(wrong["results"]) == len(right["results"]) == 6
    assert ["tiled_kernel" in line for line in wrong["failures"]] == [True]
    assert ["share_of_peak" in row for row in right["results"]] == [0, 0, 1, 1, 0, 0]


def test_bench_gives_no_time_for_a_wrong_row():
    lines = on_emulator(BENCH, -1, 3).text.splitlines()
    assert [line.split()[-1] for line in lines if line.startswith("decompose")] == ["cpu", "cpu"]
    assert sum(line.startswith("FAILED: decompose") for line in lines) == 4


def test_devices_names_the_wrong_kernel():
    lines = on_emulator("devices", 1, 0).text.splitlines()
    assert ["tiled_kernel" in line for line in lines] == [False, True, False]
