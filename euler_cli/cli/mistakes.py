"""Mistakes in the shape of a command line, each answered with the line that was probably meant."""

import os
from collections.abc import Collection, Sequence
from copy import copy

import click

from euler_cli.errors import EulerError, NoTrackError, UsageError
from euler_cli.notes import Note
from euler_cli.options.options import Options
from euler_cli.options.spellings import nearest
from euler_cli.shell import command_line
from euler_cli.streams.paths import is_bag_folder

TYPED = "euler.typed"
"""The key, in a click context's `meta`, of the words typed after the command."""
_OTHER_WORDS = {
    **dict.fromkeys(("info", "check", "show", "describe"), "inspect"),
    **dict.fromkeys(("statistics", "summary"), "stats"),
    **dict.fromkeys(("draw", "graph", "view"), "plot"),
    **{listing: f"list {listing}" for listing in ("orders", "formats", "methods")},
    "diff": "compare",
    "export": "convert",
    "smooth": "convert --smooth",
    **dict.fromkeys(("version", "v"), "--version"),
}
# What other programs call an option, and how it is given here.
_OTHER_OPTIONS = {
    **dict.fromkeys(("--degrees", "--deg"), "--units deg"),
    **dict.fromkeys(("--radians", "--rad"), "--units rad"),
    **dict.fromkeys(("--unwrap", "--continuous"), "--smooth"),
    **dict.fromkeys(("--seq", "--sequence", "--convention"), "--order ORDER"),
    **dict.fromkeys(("--wxyz", "--scalar-first"), "--quat-order wxyz"),
    **dict.fromkeys(("--xyzw", "--scalar-last"), "--quat-order xyzw"),
    "--format": "--output-format FORMAT",
    "--fps": "--rate HZ",
    "--sep": "--delimiter CHAR",
    "--topic": "--section NAME",
}


def no_such_command(typed: Sequence[str], commands: Sequence[str]) -> UsageError:
    """The error for words after `euler` that do not open with a command."""
    word, *rest = typed
    if later := next((other for other in rest if other in commands), None):
        rest.remove(later)
        return UsageError("The command must come first.", _did_you_mean(later, word, *rest))
    meanings = {command: command for command in commands} | _OTHER_WORDS
    is_file = os.path.exists(word) or any(mark in word for mark in "./\\*")
    near = None if is_file else nearest(word.lstrip("-").lower(), list(meanings))
    if word.startswith("-") and near not in (*commands, "v", "version"):
        return UsageError(f"A command must come before {word}.", _did_you_mean("convert", *typed))
    if near:
        meant = _did_you_mean(*meanings[near].split(), *rest)
        return UsageError(f"There is no command {word!r}.", meant)
    if not is_file:
        return UsageError(
            f"There is no command {word!r}.",
            f"Use one of {', '.join(commands)}. `euler --help` says what each does.",
        )
    if len(rest) == 1 and _is_new_file(rest[0]):
        rest = ["-o", *rest]
    return UsageError(
        f"A command must come before {word}.",
        f"To see what it holds, run:\n  {command_line('euler', 'inspect', word)}\n"
        f"To convert it, run:\n  {command_line('euler', 'convert', word, *rest)}",
    )


def no_such_option(typed: str, options: Collection[str]) -> UsageError | None:
    """The error for another program's name for one of `options`; None if click knows as much."""
    finding = f"There is no option {typed}."
    if typed in ("-i", "--input", "--file"):
        return UsageError(finding, "Leave it out: a file's name needs no option before it.")
    meant = _OTHER_OPTIONS.get(typed, "")
    if meant.partition(" ")[0] in options:
        return UsageError(finding, f"Did you mean {meant}?")
    return None


def overruled_values(command: click.Command, context: click.Context) -> list[Note]:
    """A remark for each option that takes one value, and was given several that differ."""
    # Only --merge has a use for several sections. Compare, which has --section-a, takes two.
    takes_one_section = not (context.params.get("merge") or "section_a" in context.params)
    single = [
        param
        for param in command.params
        if isinstance(param, click.Option)
        and (
            takes_one_section if param.name == "section" else not (param.multiple or param.is_flag)
        )
    ]
    # Click keeps only the last value, so the line is parsed again as if all could be repeated.
    repeatable = [copy(param) for param in single]
    for param in repeatable:
        param.multiple = True
    others = [param for param in command.params if param not in single]
    parser = click.Command(None, params=[*repeatable, *others]).make_parser(context)
    given = parser.parse_args(list(context.meta[TYPED]))[0]
    notes = []
    for param in single:
        values = given.get(param.name or "")
        if isinstance(values, list) and len(set(values)) > 1:
            used = command_line(param.opts[0], values[-1])
            notes.append(Note(f"{param.opts[0]} takes one value, so the last was used: {used}"))
    return notes


def refuse_bare_output(paths: Sequence[str], output: str | None) -> None:
    """Of two paths given with no -o and no --out-dir, the second was probably the output."""
    if output is not None or len(paths) != 2 or "*" in paths[1]:
        return
    first, second = paths
    finding = f"{second} was taken for a second input."
    takes_folders = "out_dir" in click.get_current_context().params
    is_many = "*" in first or (os.path.isdir(first) and not is_bag_folder(first))
    if takes_folders and (is_many or os.path.isdir(second) or second.endswith(("/", os.sep))):
        if os.path.isfile(second):
            return
        remedy = f"To write into it, put --out-dir before it:\n  {_retyped('--out-dir', second)}"
    elif _holds_rotations(second):
        finding = f"{first} and {second} are two recordings."
        remedy = f"To join them by their clocks, run:\n  {_retyped('--merge', first)}\n"
        remedy += "--stack puts one after the other"
        remedy += (
            ", and --out-dir DIR converts each."
            if takes_folders
            else (", and `euler compare` says how far apart they are.")
        )
    elif os.path.exists(second):
        remedy = f"To overwrite {second}, put -o before it:\n  {_retyped('-o', second)}"
        if takes_folders:
            remedy = f"To convert both files, add --out-dir DIR. {remedy}"
    else:
        remedy = f"To write to it, put -o before it:\n  {_retyped('-o', second)}"
    raise UsageError(finding, remedy)


def _holds_rotations(path: str) -> bool:
    """Whether it may be somebody's recording. What cannot be ruled out counts as one."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return os.path.exists(path) and not os.path.isfile(path)
    from euler_cli.motion.opening import open_recording

    try:
        with open_recording(path, Options()):
            return True
    except EulerError as error:
        is_picture = path.lower().endswith((".png", ".svg", ".pdf"))
        return not is_picture and (not isinstance(error, NoTrackError) or bool(error.settled_by))


def _is_new_file(word: str) -> bool:
    return not word.startswith("-") and "." in word and not os.path.exists(word)


def _did_you_mean(*words: str) -> str:
    return f"Did you mean:\n  {command_line('euler', *words)}"


def _retyped(option: str, path: str) -> str:
    """The running command as it was typed, with `option` put before the last `path`."""
    context = click.get_current_context()
    words = list(context.meta[TYPED])
    words.insert(max(place for place, word in enumerate(words) if word == path), option)
    return command_line("euler", context.info_name or "", *words)
