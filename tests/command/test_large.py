"""Streams, and sequences that are larger than the memory that they are given."""

from pathlib import Path

import numpy as np
import pytest
from harness import coefficients, digit_lines, random_terms, run, shell

MEASURED = "/usr/bin/time -f %M -o peak binomseq"


def peak_mib():
    return int(Path("peak").read_text()) / 1024


def test_generation_streams():
    assert shell(f"{MEASURED} generate -p 3 -k 3^15+7 -n 2e9 | wc -c").text.strip() == "2000000001"
    assert peak_mib() < 128


def test_a_batch_streams():
    done = shell(
        f"binomseq generate -p 3 -k 0..3^9-1 | {MEASURED} decompose -p 3 | tr -d '0\\n' | wc -c"
    )
    assert done.text.strip() == str(3**9)
    assert peak_mib() < 128


def test_one_long_line_streams():
    formula = "2*C(n,7) + C(n,100000000)"
    done = shell(
        f"binomseq generate -p 3 --expr '{formula}'"
        f" | {MEASURED} decompose -p 3 --memory 16M --format expr"
    )
    assert done.text.strip() == formula
    assert peak_mib() < 64


@pytest.mark.parametrize(
    ("p", "length", "options"),
    [
        (2, 2**17, ""),
        (3, 3**10, ""),
        (3, 50_000, "--prefix"),
        (3, 7_000, "--prefix"),
        (251, 251**2, ""),
        (65537, 70_000, "--prefix"),
    ],
)
def test_passes_give_the_same_bytes(p, length, options):
    np.save("in.npy", random_terms(p, 2, length))
    for command in ("decompose", "compose"):
        whole = run(f"{command} -p {p} in.npy --format npy {options}").stdout
        assert (
            run(f"{command} -p {p} in.npy --format npy {options} --memory 16K --verify").stdout
            == whole
        )
    if not options:
        analysis = f"analyze -p {p} in.npy --weight"
        assert run(f"{analysis} --memory 16K").text == run(analysis).text


@pytest.mark.parametrize("length", [2**20, 800_008])
def test_passes_on_packed_bits(length):
    Path("in.bits").write_bytes(random_terms(256, length // 8).tobytes())
    command = "decompose -p 2 in.bits --length all --prefix --format bits"
    assert run(f"{command} --memory 16K").stdout == run(command).stdout


@pytest.mark.parametrize("shape", [(3, 6561), (7000, 9), (2, 59049)])
def test_columns_larger_than_memory(shape):
    rows = random_terms(3, *shape)
    np.savetxt("columns.csv", rows.T, "%d", ",")
    assert run(
        "shift --by 0 -p 3 columns.csv --columns --header no --memory 256K"
    ).text == digit_lines(rows)
    np.save("fortran.npy", np.asfortranarray(rows))
    assert (
        run("decompose -p 3 fortran.npy --memory 8K").text
        == run("decompose -p 3", stdin=digit_lines(rows).encode()).text
    )


def test_rows_of_many_lengths_keep_their_order():
    rows = [random_terms(3, 3 ** (1 + i * 7 % 5), seed=i) for i in range(3000)]
    text = "".join(map(digit_lines, rows)).encode()
    expected = "".join(digit_lines(coefficients(3, row)) for row in rows[:50])
    assert run("decompose -p 3", stdin=text).text.startswith(expected)
    assert (
        shell("binomseq decompose -p 3 | binomseq compose -p 3 --threads 1", stdin=text).stdout
        == text
    )


def test_short_cuts_of_generation_keep_to_the_memory():
    p = 4294967291
    digits = np.random.default_rng(1).integers(4_000_000, size=(2500, 2)).tolist()
    ks = ",".join(str(high * p + low) for high, low in digits)
    formula = "+".join(f"C(n,{k})" for k in range(300))
    for job in (
        f"-p {p} -k {ks} -n 20 --start {p * 4000001 - 10}",
        f"-p 4194301 --expr '{formula}' -n 1e5 --start 4000000",
    ):
        shell(f"{MEASURED} generate {job} --memory 16M --threads 2 --format raw -o terms")
        assert peak_mib() < 32
