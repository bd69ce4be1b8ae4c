"""census, from the command and from Python."""

import json
import re
import signal
import subprocess
from collections import Counter
from pathlib import Path

import binomseq
import numpy as np
import pytest
from harness import BINOMSEQ, run


def table_in(text):
    lines = re.findall(r"^(-?\d+),(\d+),\d+$", text, re.MULTILINE)
    return Counter({int(value): int(count) for value, count in lines})


def philox_member(p, length, seed, i):
    m = 64 if p == 2 else max(e for e in range(1, 33) if p**e <= 2**32)
    count = -(-length // m)
    block, skipped = divmod(i * count, 4)
    words = np.random.Philox(key=seed, counter=block).random_raw(skipped + count)[skipped:]
    return [(int(word) * p**j >> 64) % p for word in words for j in range(1, m + 1)][:length]


@pytest.mark.parametrize("p", [2, 3, 5, 251, 257, 4294967291])
@pytest.mark.parametrize("length", [1, 13, 3001])
def test_random_members_are_numpys_philox(p, length):
    first, seed = 2**64 - 9, 2**64 - 5
    expected = [philox_member(p, length, seed, first + i) for i in range(3)]
    family = f"--random 2^64-1 --length {length} --seed {seed} --part {first}..{first + 2}"
    text = run(f"census -p {p} {family} --terms --format csv --memory 8K").text
    assert [list(map(int, line.split(","))) for line in text.split()] == expected
    part = range(first, first + 3)
    found = binomseq.members(p, random=2**64 - 1, length=length, seed=seed, part=part)
    assert found.tolist() == expected


def test_registers_of_unequal_lengths_are_the_rows_of_lfsr():
    options = "-p 3 --polynomial x^3+2x^2+1 --state 102 --decimate generalized"
    for words in (options, "-p 2 --primitive 6 --decimate modified"):
        rows = run(f"lfsr {words}").stdout
        assert run(f"census {words} --terms").stdout == rows
        expected = run(f"analyze {words[:4]} --any-period --histogram --format csv", stdin=rows)
        found = run(f"census {words} --any-period --format csv --verify").text
        assert [line.rsplit(",", 1)[0] for line in found.split()] == expected.text.split()


def test_python_gives_the_commands_table():
    lines = json.loads(run("census -p 3 --random 9000 --length 27 --errors 2 --format json").text)
    table = binomseq.census(3, random=9000, length=27, errors=2, threads=1)
    assert {name: [line[name] for line in lines] for name in lines[0]} == {
        name: column.tolist() for name, column in table.items()
    }
    with pytest.raises(ValueError, match="any_period=True"):
        binomseq.census(2, every=True, length=3)
    with pytest.raises(TypeError, match="one of"):
        binomseq.census(2, every=True, random=5, length=4)


def test_an_interrupt_loses_nothing():
    Path("table.csv").write_text("before")
    family = "census -p 2 --every --length 64 --backend cpu"
    job = subprocess.Popen(
        [BINOMSEQ, *family.split(), "-o", "table.csv", "--progress"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    job.stderr.readline()  # of progress, so it has begun
    job.send_signal(signal.SIGINT)
    error = job.stderr.read()
    job.wait(60)
    last, rest = map(int, re.search(r"0\.\.(\d+),.*--part (\d+)\.\.", error, re.DOTALL).groups())
    assert job.returncode == -signal.SIGINT and rest == last + 1
    assert table_in(error) == table_in(run(f"{family} --part 0..{last} --format csv").text)
    assert [each.read_text() for each in Path().iterdir()] == ["before"]


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("--every --length 65", "--random"),
        ("--every --length 8 --part 9..256", "0..255"),
        ("--every --length 8 --seed 1", "--seed"),
        ("--every --length 8 --degree --weight", "together"),
        ("--every --length 8 --terms --format json", "json"),
        ("--random 0 --length 8", "at least"),
        ("--primitive 4 --length 8", "--length"),
        ("--length 8", "family"),
    ],
)
def test_what_is_refused(words, why):
    assert why in run(f"census -p 2 {words}", status=2).error
