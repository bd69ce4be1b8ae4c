"""What each command prints."""

import json
import math

import numpy as np
import pytest
from harness import (
    EMULATED,
    RELEASE,
    binomials,
    coefficients,
    digit_lines,
    needs_emulator,
    random_terms,
    run,
)

WORKED = "-p 3 -s 012122202"


@pytest.mark.parametrize(
    ("command", "lines"),
    [
        ("generate -p 3 -k 0..1,3^1 --start -2 -n 4", ["1111", "1201", "2200"]),
        ("generate -p 11 -k 2 -n 6 --format csv", ["0,0,1,3,6,10"]),
        ("generate -p 3 -k 1,2 -n 0", ["", ""]),
        (f"shift {WORKED} --by 3^999+1 --verify", ["121222020"]),
        (f"difference {WORKED} --order 5 --verify", ["222222222"]),
        ("expand -p 3 -s 010 --coefficients --format expr --verify", ["C(n,3)"]),
        ("product -p 3 -s 012 -s [[1,1,2],[2,2,2]] --verify", ["011", "021"]),
        ("matrix -p 3 -L 1 --shift 2", ["100", "210", "121"]),
        ("triangle -p 3 --rows 4", ["1", "11", "121", "1001"]),
        ("triangle -p 2 --rows 2 --format bfile", ["0 1", "1 1", "2 1"]),
        (
            "table -p 3 -k 1,3^50 -n 2 --format csv",
            ["k,terms,period,linear_complexity", "1,01,3,2", f"{3**50},00,{3**51},{3**50 + 1}"],
        ),
        (
            f"analyze {WORKED} --weight --polynomial --errors 9 --format csv --verify",
            [
                "index,length,period,linear_complexity,weight,polynomial,k_error_complexity",
                "0,9,9,6,3,(x-1)^6,0",
            ],
        ),
        (
            "analyze -p 2 -s 0111 --spectrum --format csv --verify",
            ["index,errors,linear_complexity", "0,0,4", "0,1,1", "0,3,0"],
        ),
        (
            "analyze -p 3 -s 12 --any-period --polynomial --format csv --verify",
            ["index,length,period,linear_complexity,polynomial", "0,2,2,1,x + 1"],
        ),
    ],
)
def test_output(command, lines):
    assert run(command).text.splitlines() == lines


def test_tables_as_json_and_aligned():
    rows = json.loads(run("analyze -p 2 -s 1000 -s 000 --finite --polynomial --format json").text)
    assert rows[0] == {
        "index": 0,
        "length": 4,
        "period": None,
        "linear_complexity": 1,
        "polynomial": "x",
    }
    assert (rows[1]["index"], rows[1]["polynomial"]) == (1, "1")
    assert len({len(line) for line in run("table -p 3 -k 0..26").text.splitlines()}) == 1


def test_a_long_table_is_numbered_throughout():
    lines = run("analyze -p 2 --format csv", stdin=b"0110\n" * 300_000).text.splitlines()
    assert lines[1:] == [f"{index},4,4,3" for index in range(300_000)]


def test_products_pair_rows_across_chunks():
    a, b = random_terms(5, 9000, 25), random_terms(5, 9000, 5)
    np.save("a.npy", a)
    np.save("b.npy", b)
    np.save("short.npy", b[:-1])
    assert run("product -p 5 a.npy b.npy --memory 1M").text == digit_lines(a * np.tile(b, 5) % 5)
    assert run("product -p 5 --kronecker -s 01234 b.npy --memory 1M").text == digit_lines(
        np.kron(np.arange(5), b) % 5
    )
    assert "8999 rows" in run("product -p 5 a.npy short.npy", status=2).error


def test_results_longer_than_a_chunk_come_in_parts():
    assert run("expand -p 3 -s 012 --times 8 --memory 8K").text == digit_lines(
        np.repeat([0, 1, 2], 3**8)
    )
    inverse = [
        [(-1) ** (k - n) * math.comb(k, n) % 7 if n <= k else 0 for k in range(343)]
        for n in range(343)
    ]
    assert run("matrix -p 7 -L 3 --inverse --memory 8K").text == digit_lines(inverse)


def test_explain_shows_each_step():
    text = run("explain -p 5 -k 66").text
    for k, period in [(2, 5), (10, 25), (13, 25), (65, 125), (66, 125)]:
        assert digit_lines(binomials(5, [k], period)) in text
    assert "2,3,1" in text and "(x-1)^67" in text
    assert len(run("explain -p 3 -k 7^9999").text) < 5000


def test_verify_says_how_much_it_checked():
    assert "verified all 9 terms" in run(f"decompose {WORKED} --verify").error
    assert " of 100000000 terms" in run("generate -p 3 -k 5 -n 1e8 -o /dev/null --verify").error
    long = digit_lines(random_terms(3, 20_000)).encode()
    assert "verified 65 of" in run("analyze -p 3 --finite --verify", stdin=long).error
    costly = "generate -p 4294967291 -k 1e6..1e6+199 --start 3e9 -n 4 --verify"
    assert "verified 4 of 800" in run(costly).error
    assert run(f"decompose {WORKED} --verify --quiet").error == ""
    assert "back end reference" in run(f"decompose {WORKED} --time --backend reference").error


def test_every_help_ends_with_an_example():
    listed = run("--help").text.split("Subcommands:")[1].split("Examples:")[0]
    commands = [line.split()[0] for line in listed.splitlines() if line.strip()]
    assert len(commands) == 20
    for command in commands:
        assert f"binomseq {command}" in run(f"{command} --help").text.strip().splitlines()[-1]


def test_selftest():
    assert ": ok" in run("selftest").text


def test_bench_verifies_each_job_and_method():
    report = json.loads(
        run("bench -p 3 --length 243 --size 1M --repeats 2 --backend cpu --format json").text
    )
    assert {row["method"] for row in report["results"]} == {
        "lucas",
        "tiled",
        "horner",
        "dense",
        "staged",
    }
    assert {row["job"] for row in report["results"]} == {
        "generate",
        "many-k",
        "pairs",
        "decompose",
        "compose",
        "complexity",
        "low-complexity",
        "degree",
        "census",
    }
    assert report["hardware"]["vector_target"] in run("devices").text


def test_a_named_back_end_never_falls_back():
    program = EMULATED / "binomseq" if (EMULATED / "binomseq").exists() else RELEASE / "binomseq"
    env = {"BINOMSEQ_EMULATOR_DRIVER": "0"}
    reason = run("devices", program=program, env=env).text.split("cuda: none: ")[1]
    assert (
        reason in run("generate -p 3 -k 1 --backend cuda", program=program, env=env, status=1).error
    )
    assert run("generate -p 3 -k 1", program=program, env=env).text == "012\n"


@needs_emulator
def test_the_emulated_build_says_so():
    program = EMULATED / "binomseq"
    assert run("devices", program=program).text.count("emulated") == 2
    report = json.loads(
        run(
            "bench -p 3 --length 243 --backend cuda --repeats 1 --format json", program=program
        ).text
    )
    assert {row["backend"] for row in report["results"]} == {
        "cuda 0, resident, emulated",
        "cuda 0, end to end, emulated",
    }
    np.save("in.npy", random_terms(3, 30, 729))
    for command in (
        "decompose -p 3 in.npy",
        "analyze -p 3 in.npy --histogram",
        "generate -p 5 -k 1..9 -n 999",
    ):
        assert (
            run(f"{command} --backend cuda --device all --verify", program=program).text
            == run(command).text
        )


@pytest.mark.parametrize("p", [2, 3, 257])
def test_tables_are_the_same_in_many_small_chunks(p):
    rows = binomials(p, range(150), 150)
    small = f"-p {p} --memory 32K --format csv"
    text = run(f"generate {small} -k 0..99,100,101..149 -n 150").text
    assert np.array_equal(np.loadtxt(text.splitlines(), delimiter=","), rows)
    lines = run(f"triangle {small} --rows 150").text.splitlines()
    assert lines == [",".join(map(str, rows[: n + 1, n])) for n in range(150)]
    lines = run(f"table {small} -k 0..149 -n 150").text.splitlines()[1:]
    between = " " if p > 7 else ""
    assert [line.split(",")[1] for line in lines] == [between.join(map(str, row)) for row in rows]


@pytest.mark.parametrize("memory", ["16K", "1G"])
def test_rows_of_mixed_lengths_keep_their_order(memory):
    lengths = [3 ** (i * i % 5) for i in range(2000)] + [27] * 5000 + [9, 6561, 3]
    rows = [random_terms(3, length, seed=i % 97) for i, length in enumerate(lengths)]
    found = [coefficients(3, row) for row in rows]
    text = "".join(map(digit_lines, rows)).encode()
    done = run("decompose -p 3 --quiet --memory", memory, stdin=text)
    assert done.text == "".join(map(digit_lines, found))
    table = run("analyze -p 3 --format csv --quiet --memory", memory, stdin=text).text.split()[1:]
    ends = [len(np.trim_zeros(each, "b")) for each in found]
    cells = [tuple(int(line.split(",")[i]) for i in (0, 1, 3)) for line in table]
    assert cells == list(zip(range(len(rows)), lengths, ends, strict=True))
    assert ":3:1" in run("decompose -p 3", stdin=b"012\n1\n01\n012\n", status=2).error
