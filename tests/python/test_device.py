import sys

from harness import EMULATED, ROOT, needs_emulator, run


@needs_emulator
def test_arrays_on_a_gpu():
    env = {
        "PYTHONPATH": f"{EMULATED}/python:{ROOT}/tests/support",
        "BINOMSEQ_EMULATOR_UNIFIED": "1",
    }
    assert (
        run("-B", ROOT / "tests/python/on_emulator.py", program=sys.executable, env=env).text
        == "all held\n"
    )
