import numpy as np
import pytest

from tests.formats.binary.recordings import hdf5
from tests.support import ANGLES, POSES, about, close, lines, wxyz


@pytest.mark.parametrize(
    ("preamble", "delimiter", "rate"),
    [
        ("# Sample rate: 1,000 Hz", ",", 1000),
        ("# Sample rate: 1,200 Hz", ";", 1200),
        ("# Sample rate: 59,94 Hz", ";", 59.94),
        ("# Sample rate: 119,880 Hz", ";", 119.88),
        ("Sample rate,5,120", ",", 5),
        ("# Sample rate: 10 ms", ",", 100),
        ("# Sample rate (ms): 20", ",", 50),
        ("# Sample rate: 1.2 kHz", ",", 1200),
        ("# Sample rate: 100 samples/s", ",", 100),
        ("# Data rate: 115200 baud\n# Sample rate: 100 Hz", ",", 100),
        ("# frame rate=30 width=640", ",", 30),
    ],
)
def test_a_rate_is_read_with_its_unit(convert, preamble, delimiter, rate):
    header = delimiter.join(["qw", "qx", "qy", "qz"])
    text = f"{preamble}\n{lines(header, wxyz(about('z', np.arange(10))), delimiter)}"
    run = convert(text, "--velocity", "body", "--strict")
    assert close(run.numbers(run.header[-1]), np.full((10, 1), rate), 1e-4)


def test_the_speed_of_a_link_is_no_rate(convert):
    text = "# Data rate: 115200 baud\n" + lines("qw,qx,qy,qz", wxyz(POSES))
    assert convert(text, "--velocity", "body").refused("no frame rate")


@pytest.mark.parametrize("text", ["x, y, z, w", "XYZW", "qx qy qz qw", "i j k w", "scalar-last"])
def test_an_order_in_whole_words_is_followed(convert, text):
    file = hdf5({"quat": POSES.as_quat()}, [("quat", "description", text)])
    assert close(convert(file, "--strict").angles, ANGLES)


@pytest.mark.parametrize("text", ["axes x, y, z (world frame)", "row x y z", "x y z w x y z"])
def test_letters_of_other_words_are_no_order(convert, text):
    file = hdf5({"quat": POSES.as_quat()}, [("quat", "description", text)])
    assert convert(file).refused("--quat-order")
