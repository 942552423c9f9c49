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


@pytest.mark.parametrize(
    "opening",
    [
        "header:\n",
        "x: 0.0\ny: 0.0\nz: 0.0\nw: 1.0\n---\n",
        "cam0:\n  T: [1, 0,\n    0, 1]\n  model: pinhole\n",
        "name: cam\nrotation: [0, 0, 0, 1]\n",
        "- - 1\n  - 0\n",
        "- t: 0\n  qw: 1\n",
        "%YAML:1.0\n",
    ],
)
def test_yaml(opening):
    assert format_of(opening) == "yaml"


@pytest.mark.parametrize(
    "opening",
    [
        "Subject: 3\nRate: 100\n",
        "Subject: 3\nSensors:\n  hip: 1\nqw,qx,qy,qz\n1,0,0,0\n",
        "---\ntitle: walk\n---\nqw,qx,qy,qz\n1,0,0,0\n",
        "qW: 0.8 qX: 0.6 qY: 0 qZ: 0\n---\n",
        "Quaternion: 0.8, 0.6, 0, 0\n---\n",
        "q: [0.8, 0.6, 0, 0]\nq: [0.8, 0.6, 0, 0]\n",
        "q: [0.8, 0.6, 0, 0]\n",
        "w: 1\nx: 0\ny: 0\nz: 0\nw: 1\n",
        "- 0.5 0.5 0.5 0.5\n- 0.5 0.5 0.5 0.5\n",
        "Pose: [[1 0 0]\n [0 1 0]\n [0 0 1]]\n",
    ],
)
def test_tables_and_labelled_numbers_are_no_yaml(opening):
    assert format_of(opening) is None
