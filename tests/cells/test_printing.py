import codecs
import math

import numpy as np
import pytest

from euler_cli.cells.decimals import print_numbers
from tests.support import about, lines, quat_csv


@pytest.mark.parametrize("decimals", [*range(14), 17, 30])
def test_printed_numbers_are_rounded_as_pythons(decimals):
    rng = np.random.default_rng(decimals)
    sized = rng.normal(size=3000) * 10.0 ** rng.integers(-12, 7, 3000)
    edges = np.array([0, -0.0, np.nan, -1e-40, 9.9999999, -999.9999999, 1e18])
    for values in (sized, sized[np.abs(sized) < 1], edges):
        for value, printed in zip(values, print_numbers(values, decimals).to_pylist(), strict=True):
            # Scaling rounds once more, so a value next to a tie may go as its neighbour does.
            near = value * np.array([1 - 3e-16, 1, 1 + 3e-16])
            assert printed in ["" if math.isnan(v) else f"{v:z.{decimals}f}" for v in near]


def test_full_precision_reads_back_and_has_no_exponent():
    values = np.array([0.1, -0.0, 1e-17, -2.5e22, np.pi, np.nan])
    printed = print_numbers(values, None).to_pylist()
    assert printed[:4] == ["0.1", "0", "0.00000000000000001", "-25000000000000000000000"]
    assert float(printed[4]) == np.pi and printed[5] == ""


def test_the_range_holds_for_the_printed_digits(convert):
    text = quat_csv(about("x", [-179.9999999, -1e-8, -179.6, -0.4]))
    assert convert(text).column("rx_deg") == ["180.000000", "0.000000", "-179.600000", "-0.400000"]
    assert convert(text, "--precision", 0).column("rx_deg") == ["180", "0", "180", "0"]
    assert convert(text, "--range", "positive", "--precision", 0).column("rx_deg") == [
        "180",
        "0",
        "180",
        "0",
    ]
    assert convert(text, "--range", "signed", "--smooth").column("rx_deg")[0] == "180.000000"
    assert convert(text, "--units", "rad").column("rx_rad")[3] == "-0.006981317"


def test_tsv_quotes_only_its_own_delimiter(convert):
    run = convert(
        'n,qw,qx,qy,qz\n"a,b",1,0,0,0\n"c\td",1,0,0,0\n', "--output-format", "tsv", "--precision", 0
    )
    assert run.out == 'n\trx_deg\try_deg\trz_deg\na,b\t0\t0\t0\n"c\td"\t0\t0\t0\n'


def test_excel_shows_formulas_as_text(convert):
    cells = ["=1+1", "@SUM(A1)", "+a", "-2+3", "-1.5", "+7", "plain"]
    text = lines("=name,qw,qx,qy,qz", [[cell, 0.6, -0.8, 0, 0] for cell in cells])
    run = convert(text, "--excel")
    assert run.data.startswith(codecs.BOM_UTF8 + b"'=name,")
    assert [row[0] for row in run.table[1:]] == [f"'{cell}" for cell in cells[:4]] + cells[4:]
    assert run.column("rx_deg")[0] == "-106.260205"
    assert convert(text).column("=name") == cells
    assert convert(text, "--excel", "-o", "out.json").refused("--excel", code=2)


@pytest.mark.parametrize("name", ["out.xls", "out.c3d"])
def test_an_extension_that_cannot_be_written(convert, name):
    assert convert("qw,qx,qy,qz\n", "-o", name).refused("--output-format", code=2)
