"""Compressed files, arrays of many dimensions, convert, and the names that users give."""

import gzip
import io
from pathlib import Path

import numpy as np
import pytest
from harness import coefficients, digit_lines, random_terms, run, shell

ROWS = random_terms(3, 2000, 27)


@pytest.mark.parametrize("name", ["rows.txt", "rows.csv", "rows.npy"])
def test_gzip_holds_what_the_plain_file_would(name):
    text = digit_lines(ROWS).encode()
    run("convert -p 3 -o", name, stdin=text)
    run("convert -p 3 -o", f"{name}.gz", stdin=text)
    packed = Path(f"{name}.gz").read_bytes()
    assert gzip.decompress(packed) == Path(name).read_bytes()
    assert (
        run("convert -p 3", f"{name}.gz").stdout == run("convert -p 3", stdin=packed).stdout == text
    )


def test_gzip_members_are_joined_and_damage_is_an_error():
    packed = gzip.compress(digit_lines(ROWS).encode())
    assert run("convert -p 3", stdin=packed * 2).text == digit_lines(ROWS) * 2
    for damaged in (packed[:-1], packed[:500], packed[:-8] + bytes(8), packed + b"more"):
        assert "damaged" in run("convert -p 3 -o out.txt", stdin=damaged, status=2).error
    assert not Path("out.txt").exists()


def test_a_size_does_not_wrap_around():
    for size in (f"{2**54 + 1}K", f"{2**44 + 1}M", f"{2**34 + 1}G", f"{2**24 + 1}T"):
        assert "is no size" in run("convert -p 2 -s 01 --memory", size, status=2).error


def test_gzip_passes_in_bounded_memory():
    shell("head -c 400M /dev/zero | gzip -1 > z.raw.gz")
    done = shell("/usr/bin/time -f %M binomseq analyze -p 2 z.raw.gz --length 1024 --histogram")
    assert done.text.split()[-1] == "409600" and int(done.error) < 100_000


def test_files_that_only_look_compressed_or_like_text():
    Path("plain.npy.gz").write_text("012\n")
    assert run("convert -p 3 plain.npy.gz").text == "012\n"
    for start, note in ((b"\x1f\x8b\x08", "gzip"), (b"PK\x03\x04", ""), (b"0110", "text")):
        data = start + (b"0" * 60 if note == "text" else b"\xff" * 60)
        Path("a.bits").write_bytes(data)
        done = run("convert -p 2 a.bits --length all --format bits")
        assert done.stdout == data and (note != "text" or note in done.error)


def test_a_valid_header_is_gzip_and_the_hint_reads_it_as_terms():
    data = b"\x1f\x8b\x08\x00" + b"\xff" * 60
    reading = "convert -p 2 --input-format bits --length all --format bits"
    assert "gzip <" in run(reading, stdin=data, status=2).error
    assert run(reading, stdin=gzip.compress(data)).stdout == data


def bgzf_block(data):
    member = gzip.compress(data)
    size = (len(member) + 7).to_bytes(2, "little")
    return member[:3] + b"\x04" + member[4:10] + b"\x06\0BC\x02\0" + size + member[10:]


def test_bgzf_must_end_in_its_empty_block():
    blocks = bgzf_block(b"012\n") + bgzf_block(b"111\n")
    assert run("convert -p 3", stdin=blocks + bgzf_block(b"")).text == "012\n111\n"
    assert "cut short" in run("convert -p 3", stdin=blocks, status=2).error


@pytest.mark.parametrize("zip64_from", [100, 2**31])
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(save, zip64_from, monkeypatch):
    monkeypatch.setattr("zipfile.ZIP64_LIMIT", zip64_from)
    save("one.npz", rows=ROWS)
    data = Path("one.npz").read_bytes()
    assert (
        run("convert -p 3 one.npz").text
        == run("convert -p 3", stdin=data).text
        == digit_lines(ROWS)
    )
    flipped = bytearray(data)
    flipped[len(data) // 2] ^= 1
    for damaged in (data[:-30], bytes(flipped)):
        run("convert -p 5", stdin=damaged, status=2)
    save("two.npz", a=ROWS, b=ROWS)
    assert "several arrays" in run("convert -p 3 two.npz", status=2).error


@pytest.mark.parametrize("order", "CF")
def test_an_array_keeps_its_dimensions(order):
    terms = random_terms(3, 2, 5, 4, 9)
    np.save("in.npy", np.array(terms, order=order))
    run("decompose -p 3 in.npy -o out.npy")
    assert np.array_equal(np.load("out.npy"), coefficients(3, terms))


def test_signs_bools_and_columns_of_arrays():
    np.save("signs.npy", np.array([1.0, -1, -1, 1]))
    assert run("convert -p 2 signs.npy --signs").text == "0110\n"
    assert "--signs" in run("convert -p 2 signs.npy", status=2).error
    assert "--signs" in run("convert -p 2 signs.npy --reduce").error
    np.save("bools.npy", np.array([0, 255, 2, 0], np.uint8).view(bool))
    assert run("convert -p 3 bools.npy").text == "0110\n"
    np.save("table.npy", ROWS)
    assert run("convert -p 3 table.npy --select 5").text == digit_lines(ROWS[:, 4])


@pytest.mark.parametrize("spelling", ["?", "B", "uint8"])
def test_other_spellings_of_a_type(spelling):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        file, {"descr": spelling, "fortran_order": False, "shape": (2,)}
    )
    assert run("convert -p 2", stdin=file.getvalue() + b"\0\1").text == "01\n"


def test_notes_and_names():
    assert "written as text" in run("generate -p 3 -k 1 -o a.npz").error
    assert "--bit-order" in run("decompose -p 2 -s 01 --bit-order lsb").error
    assert run("decompose -p 2 -s 0101 --bit-order lsb --format hex").error == ""
    assert run("generate -p 3 -k 1 --start -1 -n 2 --format bfile").text == "-1 2\n0 0\n"
    assert "MATLAB" in run("convert -p 3", stdin=b"MATLAB 5.0 MAT-file", status=2).error
    for name in ("[a]", "-b"):
        Path(name).write_text("012")
    assert run("convert -p 3 [a] -- -b").text == "012\n012\n"
    assert run("convert -p 13 -s [[11]]").text == "11\n"
    assert "'decompose'" in run("decompse -p 3", status=2).error
    assert "triangle" in run("", status=2).error


@pytest.mark.parametrize(
    "text", [r"\binom{n}{1} + 2 \binom{n}{2^{1}}", "Binomial[n, 1] + 2 Binomial[n,2]"]
)
def test_formulas_of_other_programs(text):
    assert run("generate -p 3 --expr", text).text == run("compose -p 3 -s", text).text == "011\n"


@pytest.mark.parametrize("p", [2, 7, 4294967291])
def test_long_formulas(p):
    rows = random_terms(p, 2, 4100)
    rows[0, :2500] = 0
    np.save("c.npy", rows)
    expected = [
        " + ".join(f"{c}*C(n,{k})".removeprefix("1*") for k, c in enumerate(row) if c)
        for row in rows
    ]
    assert run(f"convert -p {p} c.npy --format expr").text.splitlines() == expected


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-p 3 --signs", "p = 2"),
        ("-p 2 --signs --reduce", "together"),
        ("-p 2 --select 1 --columns", "together"),
        ("-p 2 --drop-rest", "--length"),
        ("-p 2 --sbox 1 --reduce", "--sbox"),
        ("-p 2 --input-format hex --select 1", "no columns"),
        ("-p 2 --input-format hex --signs", "no --signs"),
        ("-p 2 --input-format bits --sbox 1", "no integers"),
    ],
)
def test_options_that_do_not_go_together(words, message):
    assert message in run(f"convert -s 1 {words}", status=2).error
