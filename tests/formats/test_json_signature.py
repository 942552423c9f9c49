import pytest

from euler_cli.formats.json.signature import format_of


@pytest.mark.parametrize(
    "opening",
    [
        "[[ 0.866 -0.5    0.   ]\n [ 0.5    0.866  0.   ]\n",
        "[[[1 0 0]\n  [0 1 0]\n",
        "[[nan nan nan]\n",
        "[[1., 0., 0.],\n [0., 1., 0.],\n",
        "array([[ 0.866, -0.5  ,  0.   ],\n",
        "[1 0 0; 0 1 0; 0 0 1]\n",
        "[1, 0, 0;\n 0, 1, 0;\n",
    ],
)
def test_printed_matrices_are_text(opening):
    assert format_of(opening) is None


@pytest.mark.parametrize(
    "opening",
    [
        "[[0.866, -0.5, 0.0],\n [0.5, 0.866, 0.0],\n",
        "[\n  [\n    1e-3,\n    0.",
        "[1,0,0,0]\n[0,1,0,0]\n",
        '[[1, 0, "a 1 2; b"]]',
    ],
)
def test_valid_json_stays_json(opening):
    assert format_of(opening) == "json"
