"""A command with two helps: -h fits one screen, and --help lists every option in groups."""

from collections.abc import Callable, Iterable, Mapping
from inspect import cleandoc
from itertools import groupby
from typing import Any

import click

from euler_cli.cli.help_texts import IN_BRIEF
from euler_cli.cli.mistakes import TYPED, no_such_option, overruled_values
from euler_cli.cli.terminal import say

_FEW_EXAMPLES = 4


class Option(click.Option):
    def __init__(self, *names: str, group: str = "Options", **settings: Any) -> None:
        super().__init__(list(names), **settings)
        self.group = group


class Command(click.Command):
    most_used: Mapping[str, str]
    """For -h: options as they are typed, each with a few words."""

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        typed = ctx.meta.get(TYPED, ())
        if "-h" not in typed or "--help" in typed or not self.most_used:
            super().format_help(ctx, formatter)
            return
        summary, examples, *_ = cleandoc(self.help or "").split("\n\n")
        self.format_usage(ctx, formatter)
        formatter.write_text(summary)
        with formatter.section("Examples"):
            formatter.write_text("\n".join(examples.splitlines()[: 1 + _FEW_EXAMPLES]))
        with formatter.section("Most used"):
            formatter.write_dl(list(self.most_used.items()))
        formatter.write_paragraph()
        formatter.write_text(f"`{ctx.command_path} --help` has every option.")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for group, params in groupby(self.get_params(ctx), lambda p: getattr(p, "group", "Other")):
            records = [
                param.get_help_record(ctx) for param in params if isinstance(param, click.Option)
            ]
            if any(records):
                with formatter.section(group):
                    formatter.write_dl(list(filter(None, records)), col_max=26)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[TYPED] = tuple(args)
        flags = {flag for param in self.params for flag in param.opts}
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            raise no_such_option(error.option_name, flags) or error from None

    def invoke(self, ctx: click.Context) -> Any:
        ctx.params.pop("debug", None)  # The error handler looks for it.
        for note in () if ctx.params.get("quiet") else overruled_values(self, ctx):
            say(str(note))
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # The reader has all it wanted; click would exit with 1.
            return 0


def command(
    name: str, params: Iterable[click.Parameter], most_used: Iterable[str] = (), epilog: str = ""
) -> Callable[[Callable[..., int]], Command]:
    """Make a command of a function that returns the exit code.

    Its docstring is the help: a summary, then examples. `most_used` are keys of `IN_BRIEF`.
    """
    debug = Option("--debug", is_flag=True, group="Other", help="Show the traceback of an error.")

    def make(work: Callable[..., int]) -> Command:
        made = Command(
            name, params=[*params, debug], callback=work, help=work.__doc__, epilog=epilog or None
        )
        made.most_used = {typed: IN_BRIEF[typed] for typed in most_used}
        return made

    return make
