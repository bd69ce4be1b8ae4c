"""What the process around the library does: daemon threads and fork."""

import os
import sys

import pytest
from harness import RELEASE, run


def python(script):
    start = "import binomseq, numpy as np, os, threading, time\n"
    return run(
        "-c", start + script, program=sys.executable, env={"PYTHONPATH": str(RELEASE / "python")}
    )


@pytest.mark.parametrize("terms", [3**5, 3**16])
def test_exit_while_a_daemon_thread_is_in_a_call(terms):
    done = python(f"""
def work(rows=np.zeros({terms}, np.uint8)):
    while True:
        binomseq.decompose(3, rows)
threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)
""")
    assert done.error == ""


def test_fork_while_another_thread_builds_tables():
    done = python("""
def work():
    while True:
        for p in (1000003, 1000033, 1000037):
            binomseq.decompose(p, np.zeros((2, 200000), np.uint32), prefix=True)
threading.Thread(target=work, daemon=True).start()
for _ in range(10):
    time.sleep(0.01)
    if os.fork() == 0:
        rows = binomseq.generate(1031, range(200))
        os._exit(int(np.count_nonzero(binomseq.decompose(1031, rows))))
    print(os.waitstatus_to_exitcode(os.wait()[1]))
""")
    assert done.text.split() == ["200"] * 10


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core")
def test_a_child_has_threads():
    done = python("""
import multiprocessing
rows = np.zeros((3000, 3**9), np.uint8)
def time_of_other_threads(_):
    binomseq.decompose(3, rows, threads=2)
    return time.process_time() - time.thread_time()
time_of_other_threads(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(max(pool.map(time_of_other_threads, range(5))))
""")
    assert float(done.text) > 0.002
