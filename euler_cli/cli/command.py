"""A command whose help opens with examples and lists its options in groups."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

import click

from euler_cli.cli.mistakes import TYPED, no_such_option, overruled_values
from euler_cli.cli.terminal import say


class Option(click.Option):
    def __init__(self, *names: str, group: str = "Options", **settings: Any) -> None:
        super().__init__(list(names), **settings)
        self.group = group


class Command(click.Command):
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
    name: str, params: Iterable[click.Parameter]
) -> Callable[[Callable[..., int]], Command]:
    """Make a command of a function that returns the exit code."""
    debug = Option("--debug", is_flag=True, group="Other", help="Show the traceback of an error.")
    return lambda work: Command(name, params=[*params, debug], callback=work, help=work.__doc__)
