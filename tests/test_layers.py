"""Imports point down the layers of docs/architecture.md."""

import ast

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "euler_cli"
LAYERS = ["rotation", "extractors", "formats", "tracks", "pipeline", "report", "api", "cli"]
BASE = {"errors", "limits", "phrases", "threads", "tuning", "__version__"}
STRANGERS = {
    "rotation": {"pyarrow", "click", "rich", "os", "io"},
    "extractors": {"pyarrow", "click", "rich", "euler_cli.rotation.orders"},
    "formats": {"click", "rich", "euler_cli.rotation", "euler_cli.extractors"},
    "tracks": {"click", "rich", "os", "euler_cli.rotation.angles"},
    "pipeline": {"click", "rich"},
    "report": {"click"},
    "cli": {"numpy", "pyarrow"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", [*sorted(BASE - {"__version__"}), *LAYERS])
def test_imports_point_down(layer):
    allowed = BASE | set(LAYERS[: LAYERS.index(layer) + 1] if layer in LAYERS else [])
    paths = [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]
    assert paths
    for path in paths:
        for name in imports(path):
            top, _, rest = name.partition(".")
            assert top != "euler_cli" or rest.split(".")[0] in allowed, f"{path}: {name}"
            strangers = tuple(f"{stranger}." for stranger in STRANGERS.get(layer, ()))
            assert not f"{name}.".startswith(strangers), f"{path}: {name}"
