"""The docs tell the truth: their examples run, and print what they show."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sysconfig

import pytest

from tests.support import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))
        )
    ]


@pytest.fixture(autouse=True)
def _samples():
    shutil.copytree(SAMPLES, "sample_data")


def tidy(text):
    return "\n".join(row.rstrip() for row in text.strip().splitlines())


@pytest.mark.parametrize("block", blocks("console"))
def test_shell_examples(block):
    """Where output is shown, it must match; `...` stands for any text."""
    env = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    steps = re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block)
    assert steps
    for command, shown in steps:
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env=env,
            timeout=120,
        )
        assert (done.returncode != 0) == ("Error:" in shown or "Different:" in shown), done.stdout
        pattern = re.escape(tidy(shown) or "...").replace(re.escape("..."), ".*")
        assert re.fullmatch(pattern, tidy(done.stdout), re.DOTALL), f"{command}\n{done.stdout}"


@pytest.mark.parametrize("block", blocks("pycon"))
def test_python_examples(block, monkeypatch):
    monkeypatch.setattr("euler_cli.extractors.registry._registered", {})
    example = doctest.DocTestParser().get_doctest(block, {}, "docs", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert result.attempted and not result.failed


def test_the_reference_matches_the_help():
    generator = runpy.run_path(str(ROOT / "docs/generate.py"))
    assert generator["PAGE"].read_text("utf-8").split() == generator["reference"]().split(), (
        "run `make docs`"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
