"""The Python interface. Keywords are the options of `euler convert`, with _ for - and `from_`."""

from euler_cli.api.array_functions import from_euler, smooth, to_euler
from euler_cli.api.table_functions import convert_file, convert_frame
from euler_cli.extractors.registry import register_extractor
from euler_cli.formats.plug_ins import register_reader

__all__ = [
    "convert_file",
    "convert_frame",
    "from_euler",
    "register_extractor",
    "register_reader",
    "smooth",
    "to_euler",
]
