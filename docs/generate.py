"""Write reference.md from what each command's --help prints."""

from pathlib import Path

import click

from euler_cli.cli.group import euler

PAGE = Path(__file__).with_name("reference.md")
OPENING = """# Command reference

Made from `--help` by `make docs`. [Conventions](conventions.md) explains the terms.
"""


def reference() -> str:
    top = click.Context(euler, info_name="euler", terminal_width=96, **euler.context_settings)
    sections = [
        f"## euler {name}\n\n```text\n{command.get_help(click.Context(command, top, name))}\n```\n"
        for name, command in euler.commands.items()
    ]
    return "\n".join([OPENING, *sections])


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
