import pandas as pd

from tests.support import close


def test_numbers_beyond_the_range_of_a_double(convert):
    text = "label,qw,qx,qy,qz\n12e456,1,1e-400,0,0\n7,1,0,0,0\n"
    assert close(convert(text).angles, [[0, 0, 0], [0, 0, 0]])
    assert convert(text, "-o", "out.parquet").code == 0
    assert pd.read_parquet("out.parquet")["label"].tolist() == ["12e456", "7"]
    assert convert("qw,qx,qy,qz\n1,0,0,0\n1,1e400,0,0\n").refused("line 3")
