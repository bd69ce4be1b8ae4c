"""binomseq-mpi under a real mpirun, on this machine alone."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from harness import EMULATED, RELEASE, coefficients, needs_emulator, random_terms, run, shell

pytestmark = pytest.mark.skipif(not (RELEASE / "binomseq-mpi").exists(), reason="no MPI")

MPIRUN = (
    "--allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader"
    " --mca oob_tcp_if_include lo --mca orte_tmpdir_base . --mca mpi_yield_when_idle 1"
)


def mpirun(ranks, command, build=RELEASE, **options):
    return run(
        f"{MPIRUN} -n {ranks}",
        build / "binomseq-mpi",
        *command.split(),
        program="mpirun",
        **options,
    )


def assert_same(ranks, command, output, build=RELEASE, extra=""):
    run(f"{command} -o plain-{output}")
    mpirun(ranks, f"{command} {extra} -o {output}", build)
    assert Path(output).read_bytes() == Path(f"plain-{output}").read_bytes()


@pytest.fixture(autouse=True)
def inputs(_in_scratch_directory):
    np.save("rows.npy", random_terms(3, 1001, 81).astype(">i4"))
    np.save("two.npy", random_terms(257, 2, 257))
    np.save("wide.npy", random_terms(2, 5, 56))
    np.save("long.npy", random_terms(3, 3**11))
    Path("in.bits").write_bytes(random_terms(256, 2**16).tobytes())
    Path("odd.bits").write_bytes(np.packbits(random_terms(2, 101 * 13)).tobytes())


CASES = [
    ("generate -p 2 -k 0..6 -n 1001 --start -5 --bit-order lsb", "out.bits"),
    ("generate -p 65537 -k 3 -n 1e5 --memory 64K --verify", "out.npy"),
    ("decompose -p 3 rows.npy rows.npy --memory 64K --verify", "out.npy"),
    ("compose -p 257 two.npy", "out.raw"),
    ("decompose -p 3 long.npy --memory 64K --verify", "out.npy"),
    ("compose -p 2 in.bits --length 2^18 --memory 32K --bit-order lsb", "out.bits"),
    ("decompose -p 2 odd.bits --length 13 --prefix", "out.bits"),
    ("analyze -p 3 rows.npy --weight --polynomial --memory 64K", "out.json"),
    ("analyze -p 2 in.bits --length 64 --histogram", "out.csv"),
    ("analyze -p 3 long.npy --weight --memory 64K", "out.txt"),
    ("decompose -p 2 --any-period wide.npy --verify", "out.npy"),
    ("census -p 3 --random 5003 --length 27 --errors 1 --verify", "out.csv"),
    ("census -p 2 --every --length 4 --part 3..4", "out.json"),
]


@pytest.mark.parametrize("ranks", [1, 2, 3, 5])
@pytest.mark.parametrize(("command", "output"), CASES)
def test_the_same_bytes(ranks, command, output):
    assert_same(ranks, command, output)


def test_tables_on_standard_output():
    command = "analyze -p 2 odd.bits --length 13 --finite"
    assert mpirun(3, command).text == run(command).text


@needs_emulator
@pytest.mark.parametrize(("command", "output"), [CASES[0], CASES[4], CASES[8], CASES[-1]])
def test_on_emulated_gpus(command, output):
    assert_same(3, command, output, EMULATED, "--backend cuda")


@needs_emulator
def test_each_rank_of_a_census_tries_its_own_gpu(monkeypatch):
    # A faulty device is named in a warning, and the CPU then does the work.
    monkeypatch.setenv("BINOMSEQ_EMULATOR_WRONG_AT", "1")
    done = mpirun(2, "census -p 2 --random 2^21 --length 1024 --threads 1", EMULATED)
    assert "device 0 gives" in done.error and "device 1 gives" in done.error


def test_ranges_past_two_to_the_31():
    rows = 2**25 + 2
    terms = np.lib.format.open_memmap("sparse.npy", "w+", np.uint8, (rows, 64))
    terms[-1, 0] = 1
    terms.flush()
    mpirun(2, "decompose -p 2 sparse.npy -o out.npy")
    result = np.load("out.npy", mmap_mode="r")
    assert (
        result.shape == (rows, 64)
        and result[-1].all()
        and not result[-2].any()
        and not result[:9].any()
    )
    Path("out.npy").unlink()


def test_bad_input_on_one_rank_is_one_message():
    rows = random_terms(3, 1000, 81)
    rows[700, 5] = rows[990, 0] = 3
    np.save("bad.npy", rows)
    Path("out.npy").write_text("old")
    for command in ("decompose -p 3 bad.npy -o out.npy", "analyze -p 3 bad.npy --histogram"):
        error = mpirun(3, command, status=2).error
        assert error.count("binomseq:") == 1 and "bad.npy: row 700, term 5" in error
    assert Path("out.npy").read_text() == "old" and not list(Path().glob(".binomseq*"))
    assert mpirun(3, "decompose -p 4 rows.npy -o out.npy", status=2).error.count("binomseq:") == 1


def test_a_format_that_cannot_be_split_names_the_conversion():
    Path("rows.txt").write_text("012\n120\n")
    error = mpirun(2, "decompose -p 3 rows.txt -o out.npy", status=2).error
    shell(error.split("convert it first: ")[1].splitlines()[0])
    error = mpirun(2, "decompose -p 3 in.npy -o out.csv", status=2).error
    mpirun(2, "decompose -p 3 in.npy -o out.npy")
    shell(error.split("convert it: ")[1].splitlines()[0])
    assert Path("out.csv").read_text() == "0,1,0\n1,1,0\n"


@pytest.mark.parametrize("prefix", ["", "--prefix"])
def test_the_conversions_of_formulas(prefix):
    Path("f.txt").write_text("C(n,1) + 2*C(n,5)\n")
    error = mpirun(1, f"compose -p 3 {prefix} f.txt -o out.npy", status=2).error
    shell(error.split("convert it first: ")[1].splitlines()[0])
    assert np.load("in.npy").ravel().tolist() == [0, 1, 0, 0, 0, 2, 0, 0, 0]
    error = mpirun(1, f"decompose -p 3 {prefix} in.npy --format expr -o g.txt", status=2).error
    Path("in.npy").rename("out.npy")
    shell(error.split("convert it: ")[1].splitlines()[0])
    assert Path("g.txt").read_text() == Path("f.txt").read_text()


def test_the_conversion_keeps_the_order_of_variables():
    Path("f.txt").write_text("x0 + x1*x2\n")
    error = mpirun(1, "compose -p 2 f.txt --variable-order msb -o out.npy", status=2).error
    shell(error.split("convert it first: ")[1].splitlines()[0])
    assert np.flatnonzero(np.load("in.npy")).tolist() == [0b011, 0b100]


def test_an_empty_first_input():
    np.save("empty.npy", np.zeros(0, np.uint8))
    assert_same(2, "decompose -p 3 empty.npy rows.npy", "out.raw")


def test_a_killed_rank_leaves_the_old_output():
    Path("out.raw").write_text("old")
    slow = "generate -p 3 -k 9 -n 1e9 --method lucas -o out.raw"
    script = f"echo $$ >rank-$OMPI_COMM_WORLD_RANK; exec {RELEASE}/binomseq-mpi {slow}"
    with subprocess.Popen(
        ["mpirun", *MPIRUN.split(), "-n", "2", "sh", "-c", script], stderr=subprocess.DEVNULL
    ) as process:
        while (
            not any(part.stat().st_size for part in Path().glob(".binomseq*"))
            and process.poll() is None
        ):
            time.sleep(0.02)
        os.kill(int(Path("rank-1").read_text()), signal.SIGKILL)
        assert process.wait(60) != 0
    assert Path("out.raw").read_text() == "old"


def test_the_plain_command_does_not_link_mpi():
    assert "libmpi" not in shell(f"ldd {RELEASE}/binomseq").text


def test_more_inputs_than_descriptors():
    rows = random_terms(3, 300, 9)
    for number, row in enumerate(rows):
        np.save(f"shard{number:03}.npy", row)
    command = f"decompose -p 3 {' '.join(f'shard{number:03}.npy' for number in range(300))}"
    shell(f"ulimit -n 200; mpirun {MPIRUN} -n 2 binomseq-mpi {command} -o out.npy")
    assert np.array_equal(np.load("out.npy"), coefficients(3, rows))


@pytest.mark.parametrize("component", ["ompio", "^ompio"])
def test_long_paths_and_colons(component):
    folder = Path("run:1" + "x" * 240)
    folder.mkdir()
    Path("rows.npy").rename(folder / "a.npy")
    mpirun(2, f"decompose -p 3 {folder}/a.npy -o {folder}/b.npy", env={"OMPI_MCA_io": component})
    assert np.array_equal(np.load(folder / "b.npy"), coefficients(3, np.load(folder / "a.npy")))
    assert len(list(folder.iterdir())) == 2


@pytest.mark.parametrize(
    "command",
    [
        "analyze -p 3 long.npy --degree --weight --memory 64K",
        "analyze -p 3 rows.npy --degree --histogram",
        "analyze -p 2 in.bits --length 1000 --drop-rest --finite --nist",
        "analyze -p 3 rows.npy --finite --profile --format json",
    ],
)
def test_further_measures(command):
    assert_same(3, command, "table.txt")
