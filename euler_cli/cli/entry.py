"""The process: its settings, its signals, and the one place where errors become exit codes."""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from euler_cli.errors import explained
from euler_cli.process_settings import tune_process

_INTERRUPTED = 130


class _Signalled(BaseException):
    """Unwinds the stack, so that temporary files go. Click would rewrite a KeyboardInterrupt."""


def run() -> NoReturn:
    tune_process()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        # A hang-up that nohup ignores stays ignored.
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, _on_signal)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = main(sys.argv[1:])
    except _Signalled as signalled:
        code = 128 + signalled.args[0]
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError):
            stream.flush()
    # A thread may still be blocked on a silent pipe, and everything is written: leave at once.
    os._exit(code)


def main(arguments: Sequence[str]) -> int:
    # These load only once the process is tuned, which spares them many vain garbage collections.
    import click

    from euler_cli.cli.group import euler
    from euler_cli.cli.terminal import say

    # No option of `euler` itself takes a value, so the first plain word is the command.
    command = next((word for word in arguments if not word.startswith("-")), "")
    # As with diff, 1 is the answer "they differ", so trouble must be 2.
    failure = 2 if command == "compare" else 1
    try:
        code = euler.main(arguments, "euler", standalone_mode=False, windows_expand_args=False)
        return int(code or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        return _INTERRUPTED
    except SystemExit as leaving:  # Shell completion ends this way.
        return int(leaving.code or 0)
    except Exception as error:
        if "--debug" in arguments:
            import traceback

            traceback.print_exc()
        known = explained(error)
        say(f"Error: {known}")
        return max(known.exit_code, failure)


def _on_signal(number: int, _: object) -> None:
    # A second signal must not cut the clean-up short.
    signal.signal(number, signal.SIG_IGN)
    raise _Signalled(number)
