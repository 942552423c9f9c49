"""Choose the output's format, and refuse what it cannot hold."""

from euler_cli.convert.bvh_output import check_bvh_options
from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, WRITABLE, format_by_extension
from euler_cli.options.options import Options
from euler_cli.streams.paths import split_name


def named_format(output: str, options: Options) -> str | None:
    """The format that the options or the extension ask for, checked before any reading."""
    name = options.output_format or format_by_extension(output)
    extension = split_name(output)[1]
    if (name or extension) and name not in WRITABLE:
        remedy = f"Use another extension, or --output-format {'|'.join(WRITABLE)}."
        if extension.startswith(".xls"):
            remedy += " For a spreadsheet, write .csv with --excel."
        raise UsageError(f"Cannot write {extension} files.", remedy)
    if options.excel and name not in (None, "csv", "tsv"):
        raise UsageError(f"--excel is for CSV, not {name}.", "Write a .csv file, or leave it out.")
    if name == "bvh":
        check_bvh_options(options)
    require_names(options)
    return name


def final_format(named: str | None, input_format: str, options: Options) -> str:
    return named or (
        input_format if input_format in ("json", "jsonl") and not options.excel else "csv"
    )


def require_names(options: Options) -> None:
    """A column called rx_deg must hold the angle about x, and not its negative."""
    if options.negates_angles and not options.names:
        raise UsageError(
            "--signs negates angles, so names such as rx_deg would mislead.",
            "Say what they mean with --names, such as flexion,adduction,rotation.",
        )


def refuse_binary_on_terminal(name: str, is_terminal: bool) -> None:
    if is_terminal and FORMATS[name].binary:
        raise UsageError(
            f"{name} is binary, and would garble the terminal.", "Use -o FILE, or a pipe."
        )
