"""The steps that change the motion and must hold rows back to do it."""

from collections.abc import Callable, Iterator
from functools import partial

from euler_cli.cells.table import Table
from euler_cli.motion.batch import Batch
from euler_cli.notes import Note
from euler_cli.options.options import Options

Step = Callable[[Iterator[Batch]], Iterator[Batch]]


def held_steps(
    options: Options, table: Table, time_column: int | None, notes: list[Note]
) -> list[Step]:
    """In the order they apply. Each may add to `notes` when the stream ends."""
    steps: list[Step] = []
    if options.zero:
        from euler_cli.motion.steps.zero import zeroed

        steps.append(partial(zeroed, rows=options.zero, notes=notes))
    if options.fill_gaps:
        from euler_cli.motion.steps.fill_gaps import filled

        steps.append(partial(filled, longest=options.fill_gaps, notes=notes))
    if options.lowpass:
        from euler_cli.motion.steps.lowpass import Filtering

        steps.append(Filtering(options.lowpass, options.rate, table, time_column, notes))
    return steps
