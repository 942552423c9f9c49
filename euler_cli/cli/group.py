"""`euler` itself."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from itertools import takewhile

import click

from euler_cli import __version__
from euler_cli.cli.mistakes import no_such_command

# Each command's module, whose function has the same name.
_MODULES = {name: name for name in ("convert", "inspect", "plot", "stats", "compare")}
_MODULES["list"] = "listing"


class _Commands(Mapping[str, click.Command]):
    """Loads a command when it is asked for, so that a run builds only its own options."""

    def __getitem__(self, name: str) -> click.Command:
        module = _MODULES[name]
        command: click.Command = getattr(import_module(f"{__package__}.{module}"), module)
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_MODULES)

    def __len__(self) -> int:
        return len(_MODULES)


class _Group(click.Group):
    """Takes `euler help [COMMAND]`, and answers a missing command with the line to type."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        own_options = {flag for param in self.get_params(ctx) for flag in param.opts}
        leading = list(takewhile(own_options.__contains__, args))
        words = args[len(leading) :]
        if words[:1] == ["help"]:
            words = [*(word for word in words[1:2] if word != "help"), "--help"]
        is_unknown = bool(words) and words[0] not in {*self.commands, *own_options, "--"}
        if is_unknown and set(leading) <= {"--debug"} and not ctx.resilient_parsing:
            raise no_such_command(words, list(self.commands))
        return super().parse_args(ctx, [*leading, *words])


@click.group(
    cls=_Group,
    commands=_Commands(),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="euler", message="%(prog)s %(version)s")
@click.option("--debug", is_flag=True, hidden=True, expose_value=False)
def euler() -> None:
    """Convert files of quaternions and matrices into right, continuous Euler angles.

    \b
    euler inspect take.csv
    euler convert take.csv --order ZXY --smooth -o angles.csv
    euler plot take.csv --smooth -o take.png
    euler stats take.csv -o ranges.csv
    euler compare take.csv angles.csv --from-order ZXY

    `euler convert -h` shows a command's most used options, and --help shows them all.
    """
