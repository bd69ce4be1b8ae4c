"""Closed streams, schedulers' signals, pipes that do not block, and other people's files."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import BINOMSEQ, run, shell

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="not root")


def test_closed_standard_streams():
    Path("in.txt").write_text("Two runs\n012\n111\n")
    shell("binomseq decompose -p 3 in.txt -o out.txt 2>&-")
    assert Path("out.txt").read_text() == "010\n100\n"
    assert "cannot write" in shell("binomseq decompose -p 3 in.txt >&-", status=1).error


@pytest.mark.parametrize("name", ["SIGQUIT", "SIGXCPU", "SIGUSR1", "SIGUSR2", "SIGALRM"])
def test_signals_leave_no_partial_file(name):
    Path("out").mkdir()
    script = f"ulimit -c 0; exec env --default-signal {BINOMSEQ} decompose -p 3 -o out/a.txt"
    with subprocess.Popen(["bash", "-c", script], stdin=subprocess.PIPE) as job:
        while job.poll() is None and not any(Path("out").iterdir()):
            time.sleep(0.01)
        job.send_signal(signal.Signals[name])
        assert job.wait() == -signal.Signals[name]
    assert not any(Path("out").iterdir())


def test_pipes_that_do_not_block():
    (their_in, our_out), (our_in, their_out) = os.pipe(), os.pipe()
    for end in (their_in, their_out):
        os.set_blocking(end, False)
    with subprocess.Popen(
        [BINOMSEQ, "expand", "-p", "3", "--times", "14"], stdin=their_in, stdout=their_out
    ) as job:
        os.close(their_in)
        os.close(their_out)
        time.sleep(0.1)
        os.write(our_out, b"2\n")
        os.close(our_out)
        time.sleep(0.1)
        with os.fdopen(our_in, "rb") as output:
            assert output.read() == b"2" * 3**14 + b"\n"
    assert job.returncode == 0


@needs_root
def test_a_colleagues_file_keeps_its_group():
    Path().chmod(0o777)
    Path("a.txt").write_text("old")
    os.chown("a.txt", 1001, 2000)
    Path("a.txt").chmod(0o664)
    with BINOMSEQ.open("rb") as program:  # the other user may not be let into its directory
        run(
            "generate -p 3 -k 1 -o a.txt",
            program=f"/proc/self/fd/{program.fileno()}",
            pass_fds=[program.fileno()],
            user=1002,
            group=1002,
            extra_groups=[2000],
        )
    assert (Path("a.txt").read_text(), Path("a.txt").stat().st_gid) == ("012\n", 2000)


def test_an_output_that_is_a_mount_point():
    for name in ("real.txt", "mounted.txt"):
        Path(name).write_text("old and longer")
    mount = "unshare --map-root-user --mount bash -c 'mount --bind real.txt mounted.txt && {}'"
    if subprocess.run(mount.format("true"), shell=True, capture_output=True).returncode != 0:
        pytest.skip("this user may not mount")
    shell(mount.format("binomseq generate -p 3 -k 1 -o mounted.txt"))
    assert Path("real.txt").read_text() == "012\n" and len(list(Path().iterdir())) == 2
