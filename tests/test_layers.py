"""Imports point down the layers of docs/architecture.md."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from euler_cli.meaning import vocabulary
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
    {"checks"},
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
# "quat", "matrix" and "rotvec" also name our own kinds of rotation.
MEANINGFUL = vocabulary.ANY_ROTATION.union(
    vocabulary.POSITION, vocabulary.TIME, vocabulary.COUNT, vocabulary.BODY, vocabulary.MEASURED
) - {"quat"}
BVH_KEYWORDS = "position|rotation|scale"
NEAR_ONE = r"abs\(.* - (?:1|np\.eye\(3\))\)"
JUDGES = {"MAX_DRIFT", "check_quaternions", "check_matrices", "matrix_drift", "validation"}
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


def vocabularies_and_tolerances(source):
    """The places that list words for rotations, times or bodies, or that judge a length."""
    for node in ast.walk(ast.parse(source)):
        listed = []
        if isinstance(node, ast.Set | ast.Tuple | ast.List):
            listed = [item.value for item in node.elts if isinstance(item, ast.Constant)]
        elif isinstance(node, ast.Constant) and "|" in str(node.value):
            listed = re.findall(r"[a-z]{2,}", re.sub(r"\\\w", " ", str(node.value)))
        if len(MEANINGFUL.intersection(listed)) > 2:
            yield f"line {node.lineno}: a vocabulary"
        if isinstance(node, ast.Compare) and re.search(NEAR_ONE, ast.unparse(node)):
            yield f"line {node.lineno}: a tolerance"
        if isinstance(node, ast.alias) and node.name in JUDGES:
            yield f"line {node.lineno}: {node.name}"


@pytest.mark.parametrize(
    "source",
    [
        'WORDS = {"rot", "orientation", "attitude"}',
        'PATTERN = r"(?i)\\bbone|joint|segment"',
        "is_unit = np.abs(lengths - 1) < 0.02",
        "from euler_cli.rotation.algebra.validation import MAX_DRIFT",
    ],
)
def test_vocabularies_and_tolerances_are_noticed(source):
    assert list(vocabularies_and_tolerances(source))


def test_readers_leave_meaning_to_its_layer():
    found = [
        f"{path.relative_to(PACKAGE)} {place}"
        for path in (PACKAGE / "formats").rglob("*.py")
        for place in vocabularies_and_tolerances(
            path.read_text(encoding="utf-8").replace(BVH_KEYWORDS, "")
        )
    ]
    assert not found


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
