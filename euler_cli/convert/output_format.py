"""Choose the output's format, and refuse what it cannot hold."""

from euler_cli.errors import EulerError, UsageError
from euler_cli.formats.catalog import FORMATS, WRITABLE, format_by_extension
from euler_cli.options.options import Options
from euler_cli.streams.paths import split_name


def named_format(output: str, options: Options) -> str | None:
    """The format that the options or the extension ask for, checked before any reading."""
    name = options.output_format or format_by_extension(output)
    extension = split_name(output)[1]
    if (name or extension) and name not in WRITABLE:
        raise UsageError(
            f"Cannot write {extension} files.",
            f"Use another extension, or --output-format {'|'.join(WRITABLE)}."
            + " For a spreadsheet, write .csv with --excel." * extension.startswith(".xls"),
        )
    if options.excel and name not in (None, "csv", "tsv"):
        raise UsageError(f"--excel is for CSV, not {name}.", "Write a .csv file, or leave it out.")
    if name == "bvh":
        _check_bvh(options)
    return name


def final_format(named: str | None, input_format: str, file: str, options: Options) -> str:
    if named == "bvh" and input_format != "bvh":
        raise EulerError(
            f"{file} has no skeleton, so it cannot be written as BVH.",
            "Write CSV or Parquet instead; only BVH input can become BVH.",
        )
    return named or (
        input_format if input_format in ("json", "jsonl") and not options.excel else "csv"
    )


def refuse_binary_on_terminal(name: str, is_terminal: bool) -> None:
    if is_terminal and FORMATS[name].binary:
        raise UsageError(
            f"{name} is binary, and would garble the terminal.", "Use -o FILE, or a pipe."
        )


def _check_bvh(options: Options) -> None:
    unfit = {
        "radians (--units rad)": options.units != "deg",
        f"a repeated axis (--order {options.order})": options.angle_order.repeats,
        f"anything but Euler angles (--to {options.to})": options.to != "euler",
        "two solutions (--solution both)": options.solution == "both",
        "a joint outside its skeleton (--joint)": options.joint,
        "new axes, as its offsets and positions would keep the old (--axes)": options.changes_axes,
        "extra columns (--diagnostics)": options.diagnostics,
        "other names (--names)": options.names,
        "other channels (--keep, --columns)": options.keep != "others" or options.columns,
    }
    for what, asked in unfit.items():
        if asked:
            raise UsageError(f"BVH cannot hold {what}.", "Leave that option out, or write CSV.")
