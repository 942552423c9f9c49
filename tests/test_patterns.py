"""Python 3.11.2, which Debian 12 ships, mismatches a group that is repeated possessively."""

import ast
import re

import pytest

from tests.support import ROOT

POSSESSIVE_GROUP = re.compile(r"(?<!\\)(?:\\\\)*\)(?:[*+?]|\{[\d,]*\})\+")


def possessive_groups(source):
    """The lines on which a string has one. An atomic group, (?>(?:...)*), does the same job."""
    constants = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Constant))
    texts = (
        (node.lineno, node.value.decode("latin-1") if isinstance(node.value, bytes) else node.value)
        for node in constants
    )
    return [line for line, text in texts if isinstance(text, str) and POSSESSIVE_GROUP.search(text)]


@pytest.mark.parametrize("source", ['r"(a|b)*+"', 'rb"(?:a)++"', 'rf"({x})?+"', 'r"(a){1,2}+"'])
def test_a_possessive_group_is_noticed(source):
    assert possessive_groups(source) == [1]


@pytest.mark.parametrize("source", ['r"[ab]*+"', 'r"(?>(?:a|b)*)"', r'r"\)*+"', "(a) * +b"])
def test_other_repeats_pass(source):
    assert not possessive_groups(source)


def test_no_source_file_has_a_possessive_group():
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for folder in ("euler_cli", "examples")
        for path in (ROOT / folder).rglob("*.py")
        for line in possessive_groups(path.read_text(encoding="utf-8"))
    ]
    assert not found
