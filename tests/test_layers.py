"""Imports point down the layers of docs/architecture.md."""

import ast
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "euler_cli"
BASE = {
    "errors",
    "installation",
    "shell",
    "limits",
    "notes",
    "phrases",
    "progress",
    "threads",
    "process_settings",
}
# From the bottom up. A layer may import those in earlier rows, but none in its own.
ROWS = [
    {"rotation"},
    {"streams", "extractors"},
    {"cells"},
    {"meaning"},
    {"timing"},
    {"formats", "tracks"},
    {"options"},
    {"motion"},
    {"convert"},
    {"report", "jobs", "api"},
    {"cli"},
]
STRANGERS = {
    "rotation": {"pyarrow", "os", "io"},
    "extractors": {"pyarrow", "euler_cli.rotation.orders"},
    "tracks": {"os", "euler_cli.rotation.angle_stream"},
    "options": {"numpy", "pyarrow"},
    "cli": {"numpy", "pyarrow"},
}
TERMINAL_LIBRARIES = {"click": {"cli"}, "rich": {"cli", "report"}}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def below(layer):
    rows_below = next((ROWS[:n] for n, row in enumerate(ROWS) if layer in row), [])
    return BASE.union(*rows_below)


def test_no_modules_import_each_other_in_a_circle():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    needs = {
        module: {name if name in paths else name.rpartition(".")[0] for name in imports(path)}
        for module, path in paths.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) > len(paths) / 2


def test_every_module_has_a_layer():
    found = {path.stem for path in PACKAGE.iterdir() if path.suffix == ".py" or path.is_dir()}
    assert {name for name in found if not name.startswith("__")} == BASE.union(*ROWS)


@pytest.mark.parametrize("layer", sorted(BASE.union(*ROWS)))
def test_imports_point_down(layer):
    allowed = below(layer) | {layer, "__version__"}
    strangers = tuple(f"{stranger}." for stranger in STRANGERS.get(layer, ()))
    for path in [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]:
        for name in imports(path):
            top, _, rest = name.partition(".")
            assert top != "euler_cli" or rest.split(".")[0] in allowed, f"{path}: {name}"
            assert layer in TERMINAL_LIBRARIES.get(top, {layer}), f"{path}: {name}"
            assert not f"{name}.".startswith(strangers), f"{path}: {name}"
