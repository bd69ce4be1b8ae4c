"""A signal's handler ends a long call. None of these would end by itself within the time limit."""

import sys

import pytest
from harness import RELEASE, run

CALLS = {
    "lfsr": "lfsr(2, 'x^300000 + x^299999 + x^7 + 1', 10, start=3**9000)",
    "registers": "lfsr(65537, ['(x + 3)^60000'] * 2, 10**8)",
    "decompose": "decompose(3, np.zeros((2, 3**13), 'u1'), method='dense')",
    "pipe": "load(3, f'/dev/fd/{os.pipe()[0]}')",
    "fifo": "load(3, os.mkfifo('fifo') or 'fifo')",
    "full pipe": "save(3, f'/dev/fd/{os.pipe()[1]}', np.zeros(10**7, 'u1'), format='raw')",
    "huge indices": "generate(3, range(3**600000, 3**600000 + 10**4, 2), 9, start=-5)",
    "search": "analyze(2, np.arange(1023) % 5 % 2, any_period=True, errors=3)",
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_signal_ends_a_long_call(call):
    script = f"""
import os, signal, numpy as np
from binomseq import *
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.5)
try:
    {call}
except KeyboardInterrupt:
    print("interrupted")
"""
    done = run("-c", script, program=sys.executable, env={"PYTHONPATH": str(RELEASE / "python")})
    assert done.text == "interrupted\n"
