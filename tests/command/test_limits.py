"""What is asked of memory, threads and files holds, and what cannot is refused with its size."""

import resource
from pathlib import Path

import numpy as np
import pytest
from harness import digit_lines, random_terms, run, shell


def peak_mib(command):
    shell(f"/usr/bin/time -f %M -o peak binomseq {command} > /dev/null")
    return int(Path("peak").read_text()) / 1024


@pytest.mark.parametrize(
    "options",
    [
        "--length 1000 --finite --profile",
        "--length 1000 --finite --polynomial --feedback",
        "--length 1000 --any-period --factored",
        "--length 256 --spectrum",
        "--length 8 --format json",
    ],
)
def test_an_analysis_stays_within_the_memory(options):
    Path("in.bits").write_bytes(random_terms(256, 512_000).tobytes())
    program = peak_mib("analyze -p 2 -s 01")
    assert peak_mib(f"analyze -p 2 in.bits {options} --memory 16M") < program + 20


@pytest.mark.parametrize(
    "command",
    [
        "analyze -p 2 in.bits --length all --finite --profile",
        "analyze -p 2 in.bits --length all --finite --polynomial",
        "analyze -p 2 in.bits --length all --spectrum",
        "lfsr -p 2 --primitive 24 --list",
    ],
)
def test_what_cannot_fit_is_refused_with_its_size(command):
    Path("in.bits").write_bytes(random_terms(256, 2**19).tobytes())
    assert (
        "MiB of memory, but the limit is 16.0 MiB" in run(command, "--memory=16M", status=1).error
    )


@pytest.mark.parametrize(
    "command",
    [
        "convert -p 3 a.txt >> a.txt",
        "decompose -p 3 < a.txt >> a.txt",
        "analyze -p 3 a.txt -o /dev/stdout >> a.txt",
        "product -p 3 -s 012 a.txt >> a.txt",
        "binomial -p 3 --pairs a.txt >> a.txt",
    ],
)
def test_an_input_that_is_also_standard_output_is_refused(command):
    Path("a.txt").write_text("012\n")
    assert "also the output" in shell(f"binomseq {command}", status=2).error
    assert Path("a.txt").read_text() == "012\n"


def test_a_job_goes_on_without_the_threads_that_cannot_be_made():
    def forbid_threads():
        """A new thread's stack is as large as this limit, and then past the address space."""
        resource.setrlimit(resource.RLIMIT_STACK, (2**33, resource.RLIM_INFINITY))
        resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))

    np.save("in.npy", random_terms(3, 3000, 2187))
    command = "decompose -p 3 in.npy --format npy --progress"
    assert run(command, preexec_fn=forbid_threads).stdout == run(command).stdout


@pytest.mark.parametrize("mark", ["\u202e", "\u2066", "\x1b", "\x85"])
def test_messages_escape_what_a_terminal_would_act_on(mark):
    for words in (
        ["-s", f"[0, 1, a{mark}b]"],
        [f"a{mark}b.txt"],
        ["-s", "a,b\n0,1", "--select", f"a{mark}b"],
    ):
        said = run("convert -p 3", *words, status=2).error
        assert mark not in said and "\\x" in said


def test_one_long_string_shows_its_progress():
    Path("in.bits").write_bytes(random_terms(256, 2**18).tobytes())
    said = run("analyze -p 2 in.bits --length all --finite --progress").error
    assert "Berlekamp-Massey [" in said


@pytest.mark.parametrize(
    "command",
    [
        "lfsr -p 3 --polynomial x^5+2x+1 --start -7 -n 70000",
        "lfsr -p 2 --primitive 5 --decimate modified --step 5",
        "lfsr -p 3 --polynomial x^3+2x+1 --decimate generalized",
        "lfsr -p 2 --polynomial x^5+x^2+1 --decimate shrinking --selector x^3+x+1 -n 70000",
        "analyze -p 3 --finite --profile -s 0120012210012",
        "analyze -p 2 --any-period --polynomial -s 011010001101",
    ],
)
def test_the_reference_gives_the_same_registers(command):
    assert run(command, "--backend=reference").text == run(command).text


def test_a_dense_period_with_short_columns_stays_within_the_memory():
    np.save("in.npy", random_terms(3, 3 * 4_000_000))
    program = peak_mib("analyze -p 2 -s 01")
    command = "decompose -p 3 --any-period --method dense in.npy --format raw --memory 64M"
    assert peak_mib(command) < program + 64


def test_a_period_too_long_for_the_memory_is_refused():
    row = digit_lines(random_terms(2, 3 * 2**13))
    assert (
        "needs 48.0 KiB" in run("decompose -p 2 --any-period --memory 16K -s", row, status=1).error
    )
