import runpy
import sys

import pyarrow as pa
import pyarrow.compute

from euler_cli.cells import compute


def test_it_works_without_arrows_private_module(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow._compute", None)
    module = runpy.run_path(compute.__file__)
    assert module["as_float64"](pa.array(["1.5", "-2"])).to_pylist() == [1.5, -2]
    assert module["take"](pa.array(["a", "b"]), pa.array([1, 1, 0])).to_pylist() == ["b", "b", "a"]
    assert module["as_strings"](pa.array([7, None])).to_pylist() == ["7", None]
    assert module["dictionary_encoded"](pa.array(["b", "a", "b"])).indices.to_pylist() == [0, 1, 0]
