"""Nothing is lost when a run fails, and limits are refused at once."""

import os
import pty
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import BINOMSEQ, EMULATED, needs_emulator, run, shell

ENDLESS = "generate -p 251 -k 999 -n 1e9 --method lucas"


@pytest.fixture
def old():
    Path("out.txt").write_text("old")
    yield
    assert Path("out.txt").read_text() == "old"


def files():
    return sorted(path.name for path in Path().iterdir())


def test_a_bad_last_row(old):
    done = run("decompose -p 3 -o out.txt", stdin=b"012\n" * 1_000_000 + b"013\n", status=2)
    assert done.error.startswith("binomseq: <stdin>:1000001:3: ")
    assert files() == ["out.txt"]


def test_a_write_that_fails_midway(old):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))

    assert (
        "cannot write"
        in run("generate -p 3 -k 1 -n 1e7 -o out.txt", status=1, preexec_fn=limit).error
    )
    assert files() == ["out.txt"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal(old, number):
    def reset():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [BINOMSEQ, *ENDLESS.split(), "-o", "out.txt"], preexec_fn=reset
    ) as process:
        while len(files()) == 1 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(number)
    assert process.returncode == -number
    left = [name for name in files() if name != "out.txt"]
    assert left == [] or (number == signal.SIGKILL and left[0].endswith(".part"))


@needs_emulator
def test_a_gpu_that_fails_midway(old):
    # A call that only releases something may fail without harm, so look for one that matters.
    command = f"{EMULATED}/binomseq generate -p 3 -k 1 -n 1e5 --backend cuda --memory 256K"
    failing = f"BINOMSEQ_EMULATOR_FAIL_AT=$at {command} --threads 1"
    script = f"for at in $(seq 70 80); do {failing} >/dev/null 2>&1 || {failing} -o out.txt; done"
    assert "CUDA failed" in shell(script, status=1).error
    assert files() == ["out.txt"]


def test_the_output_may_be_the_input_and_keeps_its_mode():
    Path("rows.txt").write_text("012\n")
    Path("rows.txt").chmod(0o600)
    run("decompose -p 3 rows.txt -o rows.txt")
    assert Path("rows.txt").read_text() == "010\n"
    assert Path("rows.txt").stat().st_mode & 0o777 == 0o600


def test_links_fifos_and_devices_stay_what_they_are():
    Path("far").mkdir()
    Path("link").symlink_to("far/target")
    for _ in ("dangling", "existing"):
        run("generate -p 3 -k 1 -o link")
        assert Path("link").is_symlink() and Path("far/target").read_text() == "012\n"
    assert (
        shell(
            "mkfifo fifo; binomseq generate -p 3 -k 1 -o fifo & cat fifo; wait $!; test -p fifo"
        ).text
        == "012\n"
    )
    shell("binomseq generate -p 3 -k 1 -o /dev/null; test -c /dev/null")
    assert (
        shell("{ echo first; binomseq generate -p 3 -k 1 -o /dev/stdout; } >log; cat log").text
        == "first\n012\n"
    )


def test_a_closed_pipe_ends_the_run_quietly():
    done = shell("binomseq generate -p 3 -k 1 -n 1e15 | head -c 6")
    assert (done.text, done.error) == ("012012", "")


@pytest.mark.parametrize(
    "command", ["generate -p 3 -k 1", "analyze -p 3 -s 012", "devices", "--help"]
)
def test_a_full_standard_output(command):
    assert "No space" in shell(f"binomseq {command} >/dev/full", status=1).error


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("generate -p 3 -k 9^9^9", 2, "2^20 bits"),
        ("generate -p 3 -k 0..1e12", 2, "limit"),
        ("generate -p 3 -k 5..4", 2, "backwards"),
        ("generate -p 3 -k 3^100", 2, "-n"),
        ("generate -p 2^32+15 -k 1", 2, "below 2^32"),
        ("generate -p 3", 2, "-k is needed"),
        ("generate -p 3 -k 1 --method fast", 2, "lucas"),
        ("generate -p 3 -k 1 --memory lots", 2, "--memory"),
        ("generate -p 3 -k 1 --no-such-option", 2, "--help"),
        ("generate -p 3 -k 1 -n 1e18 -o out.raw", 1, "PiB"),
        ("generate -p 3 -k 1 -n 1e7 -o out.png", 2, "too large"),
        ("triangle -p 3 --rows 1e6 -o out.png", 2, "too large"),
        ("matrix -p 3 -L 99", 2, "too large"),
        ("expand -p 3 -s 012 --times 30 -o out.raw", 1, "TiB"),
        ("compose -p 3 -s C(n,3^30)", 1, "TiB"),
        ("shift -p 3 --by 1 --coefficients -s C(n,3^12) --memory 1M", 1, "MiB"),
        ("analyze -p 11 -s 0 --spectrum", 2, "exponential"),
        ("analyze -p 3 -s 0 --finite --weight", 2, "together"),
    ],
)
def test_a_refusal_is_two_lines_at_most(command, status, message):
    done = run(command, status=status)
    assert message in done.error
    assert done.error.startswith("binomseq: ") and done.error.count("\n") <= 2
    assert files() == []


def test_foreign_text_in_messages_is_tamed():
    for done in (
        run("decompose -p 3", "\x1b[2J" + "x" * 999, status=2),
        run("decompose -p 3 -s", "0\n1\x1b" + "x" * 999, status=2),
    ):
        assert "\x1b" not in done.error and "\\x1b" in done.error and len(done.error) < 300


def on_terminal(command, until=None, stdout=None):
    """What a terminal shows, up to the end or to some text, and the exit status."""
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [BINOMSEQ, *command.split()], stdin=theirs, stdout=stdout or theirs, stderr=theirs
    ) as process:
        os.close(theirs)
        shown = b""
        try:
            while not (until and until.encode() in shown):
                shown += os.read(ours, 4096)
            process.terminate()
        except OSError:
            pass  # the other side has closed
    os.close(ours)
    return shown.decode(), process.returncode


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("generate -p 3 -k 1 --format npy", "-o"),
        ("generate -p 3 -k 1 -n 1e7", "-n"),
        ("decompose -p 3", "-s"),
    ],
)
def test_a_terminal_is_spared(command, message):
    shown, status = on_terminal(command)
    assert status == 2 and message in shown


def test_progress_shows_on_a_terminal_only():
    slow = "generate -p 3 -k 999 -n 1e12 --method lucas"
    shown, _ = on_terminal(slow, until=" left", stdout=subprocess.DEVNULL)
    assert "%" in shown and "terms/s" in shown
    assert shell(f"timeout 1.5 binomseq {slow} >/dev/null", status=124).error == ""
    assert "100%" in run("generate -p 3 -k 1 --progress").error
