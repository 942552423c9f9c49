"""-h fits one screen, and --help has everything."""

import re

import pytest

from euler_cli.cli.group import euler as group


@pytest.mark.parametrize("name", group.commands)
def test_the_short_help_fits_a_screen_and_names_real_options(euler, name):
    short, full = euler(name, "-h").out, euler(name, "--help").out
    assert len(short.splitlines()) <= 24 and max(map(len, short.splitlines())) <= 80
    flags = {flag for param in group.commands[name].params for flag in param.opts}
    assert set(re.findall(r"(?<!\S)--?[a-z][a-z-]*", short.replace("jq -r", ""))) <= {
        *flags,
        "-h",
        "--help",
    }
    shown = (p.opts[0] for p in group.commands[name].params if not getattr(p, "hidden", True))
    assert all(flag in full for flag in shown)
