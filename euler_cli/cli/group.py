"""`euler` itself."""

import click

from euler_cli import __version__
from euler_cli.cli.compare import compare
from euler_cli.cli.convert import convert
from euler_cli.cli.inspect import inspect
from euler_cli.cli.listing import listing
from euler_cli.cli.plot import plot


@click.group(
    commands=[convert, inspect, plot, compare, listing],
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
    euler compare take.csv angles.parquet
    """
