"""Choose the output's format, and refuse what it cannot hold."""

from typing import TYPE_CHECKING, NamedTuple

from euler_cli.convert.bvh_output import check_bvh_options
from euler_cli.convert.fitting import check_options, check_same
from euler_cli.errors import UsageError
from euler_cli.formats.catalog import FORMATS, WRITABLE, load, output_by_extension
from euler_cli.notes import Note, warning
from euler_cli.options.options import Options
from euler_cli.phrases import printable
from euler_cli.streams.paths import split_name

# The process that hands out many takes checks its options here, and must start without NumPy.
if TYPE_CHECKING:
    from euler_cli.formats.writer import Writer
    from euler_cli.motion.recording import Recording

_DELIMITERS = {"csv": ",", "tsv": "\t"}


class Target(NamedTuple):
    name: str
    writer: "type[Writer]"
    as_input: bool = False
    """It has the input's own layout."""
    notes: tuple[Note, ...] = ()


def named_format(output: str, options: Options, source: str = "") -> str | None:
    """The format that the options or the extension ask for, checked before any reading."""
    name = options.output_format or output_by_extension(output)
    # Text comes under any extension, and --to same can give it back under that.
    may_be_text = name is None and options.to == "same" and _ends_alike(output, source)
    if (name or split_name(output)[1]) and name not in WRITABLE and not may_be_text:
        raise _cannot_write(output)
    check_same(options)
    if options.excel and name not in (None, "csv", "tsv"):
        raise UsageError(f"--excel is for CSV, not {name}.", "Write a .csv file, or leave it out.")
    if name == "bvh":
        check_bvh_options(options)
    elif name and options.to != "same":
        check_options(name, options)
    require_names(options)
    return name


def final_format(named: str | None, input_format: str, options: Options) -> str:
    return named or (
        input_format if input_format in ("json", "jsonl") and not options.excel else "csv"
    )


def target_for(recording: "Recording", named: str | None, output: str, keeps_form: bool) -> Target:
    """`keeps_form` says that the output has the input's name, so JSON Lines stay so."""
    table, options = recording.table, recording.options
    is_same = options.to == "same" and not options.excel
    if is_same and (own := _own_target(recording, named, output)):
        return own
    if named is None and split_name(output)[1]:
        raise _cannot_write(output)
    if is_same and named is None and table.format in WRITABLE:
        named = table.format
    name = final_format(named, table.format, options)
    if keeps_form and not options.output_format and (name, table.format) == ("json", "jsonl"):
        name = "jsonl"
    # With --keep, or with a format that the input has not, the user has asked for another layout.
    is_expected = is_same and options.keeps_others and name != "bvh" and not options.output_format
    is_lost = is_expected and (not split_name(output)[1] or _ends_alike(output, recording.name))
    notes = (_layout_lost(recording, name),) if is_lost else ()
    return Target(name, load(str(FORMATS[name].writer)), notes=notes)


def _layout_lost(recording: "Recording", name: str) -> Note:
    if name == "xlsx":
        return Note("The workbook has this table alone, without other sheets, formulas or styles.")
    why = "" if recording.keeps_rows else " with other rows"
    return warning(
        f"The input's own layout cannot be written{why}, so this is plain {name.upper()}, which "
        f"its producer may not read. --output-format {name} confirms it."
    )


def _own_target(recording: "Recording", named: str | None, output: str) -> Target | None:
    """The input's own format and layout, if that can be written and no other is asked for."""
    table, options = recording.table, recording.options
    is_opensim = table.facts.dialect.startswith("OpenSim")
    own = "sto" if is_opensim else table.format
    if own not in WRITABLE or own == "bvh":
        return None
    is_text = table.format in ("csv", "tsv")
    is_any_text = is_text and split_name(output)[1].lower() == ".txt"
    if not options.output_format and (is_any_text or _ends_alike(output, recording.name)):
        is_asked = True
    elif is_text and named in _DELIMITERS:
        is_asked = not is_opensim and table.facts.delimiter == _DELIMITERS[named]
    else:
        is_asked = named is None or FORMATS[named].writer == FORMATS[own].writer
        own = named or own
    writer: type[Writer] = load(str(FORMATS[own].own_writer or FORMATS[own].writer))
    # Only a table of named columns can do without some of them.
    has_its_columns = options.keeps_others or writer.nests(table)
    if is_asked and has_its_columns and writer.restores(table, recording.keeps_rows):
        notes = (_sections_lost(recording),) if is_text and len(table.sections) > 1 else ()
        return Target(own, writer, as_input=True, notes=notes)
    return None


def _sections_lost(recording: "Recording") -> Note:
    section = printable(str(recording.table.section))
    finding = f"The new file has the section {section} alone, and none of the others."
    if recording.options.section is not None:
        return Note(finding)
    return warning(f"{finding} --section confirms it.")


def _ends_alike(output: str, source: str) -> bool:
    extension = split_name(output)[1].lower()
    return bool(extension) and extension == split_name(source)[1].lower()


def _cannot_write(output: str) -> UsageError:
    extension = split_name(output)[1]
    remedy = f"Use another extension, or --output-format {'|'.join(WRITABLE)}."
    if extension.startswith(".xls"):
        remedy += " For a spreadsheet, write .xlsx, or .csv with --excel."
    return UsageError(f"Cannot write {extension} files.", remedy)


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
