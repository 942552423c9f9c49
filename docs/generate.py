"""Write reference.md from the commands' help. Options that commands share are listed once."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import click

from euler_cli.cli.group import euler
from euler_cli.cli.help_texts import WHICH_TO_CHOOSE
from euler_cli.cli.options import ANGLES, MANY_FILES, MOTION, QUIET, READING, STRICT

PAGE = Path(__file__).with_name("reference.md")
OPENING = """# Command reference

Made from `--help` by `make docs`. [Conventions](conventions.md) explains the terms. Every command
also takes `--debug`, which shows the traceback of an error, and many of the
[shared options](#shared-options).
"""
SHARED = [*READING, *ANGLES, *MOTION, *MANY_FILES, STRICT, QUIET]
SHARED_GROUPS = {group: list(members) for group, members in groupby(SHARED, lambda o: o.group)}
TOP = click.Context(euler, info_name="euler", terminal_width=96, **euler.context_settings)


def reference() -> str:
    commands = [_command(name, command) for name, command in euler.commands.items()]
    shared = [_shared(group, options) for group, options in SHARED_GROUPS.items()]
    choosing = WHICH_TO_CHOOSE.replace("\b\n", "")
    return "\n".join(
        [
            OPENING,
            *commands,
            "## Shared options\n",
            *shared,
            f"### Which to choose\n\n{_block(choosing)}",
        ]
    )


def _command(name: str, command: click.Command) -> str:
    """Its description, and the options that are its own or that it explains in its own way."""
    context = click.Context(command, TOP, name)
    formatter = context.make_formatter()
    command.format_usage(context, formatter)
    command.format_help_text(context, formatter)
    shared = {option.name: str(option.help) for option in SHARED}
    own = [
        param
        for param in command.params
        if isinstance(param, click.Option) and param.name != "debug"
        if not str(param.help).startswith(shared.get(param.name, "\0"))
    ]
    return f"## euler {name}\n\n{_block(formatter.getvalue() + _listing(own))}"


def _shared(group: str, options: Sequence[click.Option]) -> str:
    """A group of options, under a sentence that says which commands take them."""
    takers = []
    for name, command in euler.commands.items():
        has = {param.name for param in command.params}
        taken = [f"`{option.opts[0]}`" for option in options if option.name in has]
        lacking = [f"`{option.opts[0]}`" for option in options if option.name not in has]
        if not lacking:
            takers.append(name)
        elif len(lacking) < len(taken):
            takers.append(f"{name} (not {', '.join(lacking)})")
        elif taken:
            takers.append(f"{name} (only {', '.join(taken)})")
    return f"### {group}\n\nFor {', '.join(takers)}.\n\n{_block(_listing(options))}"


def _listing(options: Sequence[click.Option]) -> str:
    formatter = TOP.make_formatter()
    if records := list(filter(None, (option.get_help_record(TOP) for option in options))):
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_dl(records, col_max=26)
    return "\n" + formatter.getvalue()


def _block(text: str) -> str:
    return "```text\n" + text.strip("\n") + "\n```\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
