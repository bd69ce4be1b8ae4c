"""Binary formats against NumPy, and text as NumPy writes it."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from harness import binomials, coefficients, digit_lines, random_terms, run, shell
from PIL import Image

ROWS = random_terms(3, 5, 27)
EXPECTED = digit_lines(coefficients(3, ROWS))


def saved(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), version)
    return file.getvalue()


@pytest.mark.parametrize(
    "dtype", ["u1", "i1", ">u2", "<i2", "<u4", ">i4", "<u8", "<i8", "f2", ">f4", "f8", "g"]
)
def test_npy_of_every_type_order_and_version(dtype):
    for order, version in [("C", (1, 0)), ("F", (2, 0)), ("C", (3, 0))]:
        assert (
            run("decompose -p 3", stdin=saved(ROWS.astype(dtype, order=order), version)).text
            == EXPECTED
        )
        assert (
            run("decompose -p 3 --columns", stdin=saved(ROWS.T.astype(dtype, order=order))).text
            == EXPECTED
        )


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[0, 0, 0], [0, 257, 0]]), "row 1, term 1: 257"),
        (np.asfortranarray([[0, 0, 5], [0, 0, 0]]), "row 0, term 2: 5"),
        (np.array([0, -1, 0], "i1"), "--reduce"),
        (np.array([0, 0.5, 0]), "whole"),
        (np.array([0, np.nan, 0]), "whole"),
        (np.zeros(3, complex), "no integer"),
        (np.zeros(3, [("a", "u1")]), "records"),
        (np.zeros((3, 1)), "--columns"),
        (np.zeros(()), "0 dimensions"),
        (np.zeros((0, 3)), "empty"),
    ],
)
def test_npy_that_holds_no_sequences(array, message):
    assert message in run("decompose -p 3", stdin=saved(array), status=2).error


def test_npy_reduces_any_integer():
    values = np.array([-1, 2**63 - 1, -(2**63)])
    assert run("shift --by 0 -p 3 --reduce", stdin=saved(values)).text == digit_lines(values % 3)


def test_npy_that_is_damaged():
    whole = saved(ROWS)
    huge = whole.replace(b"(5, 27), }" + b" " * 15, b"(5000000000000000, 27), }")
    long_header = b"\x93NUMPY\x02\x00\xff\xff\xff\x7f"
    for content, message in [
        (whole[:-1], "short"),
        (whole[:40], "truncated"),
        (whole + whole, "more after"),
        (huge, "short"),
        (long_header, "limit"),
    ]:
        Path("in.npy").write_bytes(content)
        assert message in run("decompose -p 3 in.npy", status=2).error
        assert message in run("decompose -p 3", stdin=content, status=2).error


def test_npy_past_two_to_the_31():
    shape = (2**25 + 1, 64)
    np.lib.format.open_memmap("sparse.npy", "w+", np.uint8, shape)[-1, -1] = 1
    assert run("analyze -p 2 sparse.npy --histogram --format csv").text.split()[1:] == [
        f"0,{2**25}",
        "64,1",
    ]


@pytest.mark.parametrize("p", [3, 257, 65537])
def test_numpy_loads_what_is_written(p):
    run(f"generate -p {p} -k 0..3 -n 40 -o rows.npy")
    run(f"generate -p {p} -k 3 -n 40 -o row.npy")
    assert np.load("rows.npy").dtype == np.min_scalar_type(p - 1)
    assert np.array_equal(np.load("rows.npy"), binomials(p, range(4), 40))
    assert np.array_equal(np.load("row.npy"), binomials(p, [3], 40)[0])
    assert (
        run(f"generate -p {p} -k 0..3 -n 40 --format raw").stdout == np.load("rows.npy").tobytes()
    )


def test_npy_whose_rows_are_counted_last():
    rows = random_terms(3, 50_000, 27)
    text = digit_lines(rows).encode()
    run("decompose -p 3 -o out.npy", stdin=text)
    assert np.array_equal(np.load("out.npy"), coefficients(3, rows))
    assert run("decompose -p 3 --format npy", stdin=text).stdout == Path("out.npy").read_bytes()


def test_npy_keeps_its_dimensions():
    for shape in [(27,), (1, 27)]:
        assert (
            np.load(
                io.BytesIO(run("compose -p 3 --format npy", stdin=saved(np.zeros(shape))).stdout)
            ).shape
            == shape
        )


@pytest.mark.parametrize("length", [3, 13, 64, 1000])
@pytest.mark.parametrize(("order", "numpy_order"), [("msb", "big"), ("lsb", "little")])
def test_bits_are_one_stream(length, order, numpy_order):
    rows = random_terms(2, 5, length)
    packed = np.packbits(rows.ravel(), bitorder=numpy_order).tobytes()
    out = run(
        f"decompose -p 2 --prefix --input-format bits --format bits"
        f" --length {length} --bit-order {order}",
        stdin=packed,
    )
    assert out.stdout == np.packbits(coefficients(2, rows).ravel(), bitorder=numpy_order).tobytes()


def test_hex_is_one_integer_however_long():
    bits = digit_lines(random_terms(2, 2**21)).strip()
    for order, number in [("msb", int(bits, 2)), ("lsb", int(bits[::-1], 2))]:
        line = f"{number:0{2**19}x}\n"
        assert (
            run(f"shift --by 0 -p 2 --format hex --bit-order {order}", stdin=bits.encode()).text
            == line
        )
        assert (
            run(
                f"shift --by 0 -p 2 --input-format hex --bit-order {order}", stdin=line.encode()
            ).text.strip()
            == bits
        )


def test_text_as_numpy_and_json_write_it():
    np.savetxt("floats.txt", ROWS, header="made for a test")
    np.savetxt("wide.csv", ROWS, "%d", "\t", "\r\n", encoding="utf-16")
    Path("repr.txt").write_text(repr(ROWS))
    Path("print.txt").write_text(str(ROWS.astype(float)))
    Path("scalars.txt").write_text("\n".join(repr(list(row)) for row in ROWS))
    Path("indented.json").write_text(json.dumps(ROWS.tolist(), indent=1))
    names = sorted(path.name for path in Path().iterdir())
    assert run("decompose -p 3", *names, env={"LC_ALL": "de_DE.UTF-8"}).text == EXPECTED * len(
        names
    )


def test_inputs_keep_the_order_typed():
    Path("a").write_text("111")
    assert run("shift --by 0 -p 3 -s 000 a -s [2,2,2] - a", stdin=b"012").text.split() == [
        "000",
        "111",
        "222",
        "012",
        "111",
    ]


def test_bfiles_and_formulas_go_out_and_back():
    shell("binomseq generate -p 3 -k 4 -o b000004.txt")
    assert Path("b000004.txt").read_text().startswith("0 0\n1 0\n2 0\n3 0\n4 1\n")
    assert (
        shell("binomseq decompose -p 3 b000004.txt --format expr | binomseq compose -p 3").text
        == "000012021\n"
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("shift --by 0 -p 3 -s 012 -s 1 --format raw", "one length"),
        ("generate -p 3 -k 1 --format bits", "p = 2"),
        ("generate -p 2 -k 1 --format hex", "four terms"),
        ("generate -p 3 -k 1,2 --format bfile", "one sequence"),
        ("generate -p 3 -k 1 --format expr", "coefficients"),
        ("generate -p 3 -k 1 -o out.bin", "--format"),
        ("decompose -p 3 --input-format raw -s 0", "--length"),
    ],
)
def test_a_format_that_does_not_fit(command, message):
    assert message in run(command, status=2).error


def test_pictures_have_a_colour_per_value():
    run("matrix -p 5 -L 2 -o h.png")
    picture = Image.open("h.png")
    assert np.array_equal(np.array(picture), binomials(5, range(25), 25))
    assert len(picture.convert("RGB").getcolors()) == 5
    run("triangle -p 3 --rows 27 -o t.png")
    pixels = np.array(Image.open("t.png").convert("RGB"))
    assert np.array_equal(pixels, pixels[:, ::-1])
    assert pixels[0, 0].tolist() == [255, 255, 255] != pixels[0, len(pixels) // 2].tolist()
