"""The GPU kit, copied away from the checkout, on the emulator and without a GPU."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import ROOT, needs_emulator

pytestmark = needs_emulator
STEPS = ["selftest", "bench", "device-tests", "python-tests", "memcheck", "racecheck", "ncu"]
# The whole of both takes minutes on the emulator, and other tests run them.
NARROW = {
    "GTEST_FILTER": "Mma.Multiplies*:OnDevice.Gives*",
    "BENCH": "-p 3 --length 27 --repeats 1",
}


def make_kit(folder, *options):
    built = folder / "built"
    script = ROOT / "scripts/gpu-kit"
    subprocess.run([script, "--python", sys.executable, "--output", built, *options], check=True)
    return built.rename(folder / "another place")


@pytest.fixture(scope="module")
def kit(tmp_path_factory):
    return make_kit(tmp_path_factory.mktemp("kit"), "--emulated")


def run_kit(kit, status, tools=None, **settings):
    """Returns the report, and each step's outcome. `tools` are scripts to put on the path."""
    Path("tools").mkdir()
    # Not the tests' own environment, so NumPy and pytest must come from the kit.
    Path("tools/python3").symlink_to(Path(sys.executable).resolve())
    for name, script in (tools or {}).items():
        Path("tools", name).write_text(f"#!/bin/bash\n{script}\n")
        Path("tools", name).chmod(0o755)
    env = {"PATH": f"{Path.cwd()}/tools:/usr/bin:/bin", "CUDA_HOME": "/none", **NARROW, **settings}
    done = subprocess.run([kit / "run", "out"], env=env, capture_output=True, text=True)
    report = Path("out/report.txt").read_text()
    assert done.returncode == status and done.stdout == report, report + done.stderr
    assert len(list(Path("out").iterdir())) <= 8
    return report, dict(re.findall(r"(?m)^(\S+) +\d+ s  (\w+)", report))


def test_it_takes_nothing_from_the_checkout(kit):
    for program in [*kit.glob("bin/*"), *kit.glob("python/binomseq/*.so")]:
        linked = subprocess.check_output(["ldd", program], text=True, env={"PATH": os.defpath})
        outside = {
            name for name, at in re.findall(r"(\S+?)\.so\S* => (.*)", linked) if str(kit) not in at
        }
        assert outside <= {"libc", "libm", "libgcc_s", "libstdc++"}
    for file in filter(Path.is_file, kit.rglob("*")):
        assert not file.is_symlink()
        assert os.fsencode(ROOT / "build") not in file.read_bytes(), file


@pytest.mark.skipif(shutil.which("ncu", path="/usr/bin"), reason="the tools are not missing")
def test_it_passes_on_the_emulator_and_says_so(kit):
    report, outcomes = run_kit(kit, 0)
    assert list(outcomes) == STEPS
    assert list(outcomes.values()) == 4 * ["passed"] + 3 * ["missing"]
    assert "resident, emulated" in report and "says nothing of a GPU" in report
    assert "4 passed" in report and "[  PASSED  ] 5 tests" in report


def test_wrong_answers_fail_each_step_and_stop_none(kit):
    tools = {
        "compute-sanitizer": 'shift 4; exec "$@"',
        "ncu": "echo '==ERROR== ERR_NVGPUCTRPERM - The user does not have permission'; exit 1",
    }
    report, outcomes = run_kit(kit, 1, tools, BINOMSEQ_EMULATOR_WRONG_AT="-1")
    assert list(outcomes.values()) == 6 * ["FAILED"] + ["refused"]
    assert "ERR_NVGPUCTRPERM" in report
    # Each test that follows a failure has run, once.
    log = Path("out/device-tests.txt").read_text()
    assert "GivesTheKnownAnswers" in report and "GivesTheBinomialsOfPairs" in report
    assert len(re.findall(r"OK \] Mma", log)) == 3


def test_a_tool_must_show_that_it_has_run(kit):
    tools = {
        "compute-sanitizer": '[[ $2 == racecheck ]] && echo "0 hazards" || exec "${@:5}"',
        "ncu": "echo '    Section: Occupancy'",
    }
    outcomes = run_kit(kit, 1, tools)[1]
    assert list(outcomes.values())[4:] == ["passed", "FAILED", "passed"]


def test_the_real_kit_is_small_and_fails_without_a_gpu(tmp_path):
    kit = make_kit(tmp_path)
    assert sum(file.stat().st_size for file in kit.rglob("*")) < 56 << 20
    report, outcomes = run_kit(kit, 1, CUDA_VISIBLE_DEVICES="")
    assert "sm_80 sm_90" in report and "FAILED: there is no GPU" in report and not outcomes
