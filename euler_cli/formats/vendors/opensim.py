"""OpenSim storage files with `DataType=Quaternion`: each cell after the time is w,x,y,z."""

import re

from euler_cli.cells.table import Stated
from euler_cli.formats.text.head import Head, Layout
from euler_cli.formats.text.sniff import sniff

_QUATERNIONS = re.compile(r'(?i)\s*"?DataType\s*=\s*Quaternion')


def recognise(head: Head) -> Layout | None:
    if not any(map(_QUATERNIONS.match, head.lines)):
        return None
    layout = sniff(head)
    layout.producer = "OpenSim"
    layout.stated = [
        Stated(label, "quat", (index,))
        for index, label in enumerate(layout.labels)
        if label and label.lower() != "time"
    ]
    return layout
