"""OpenSim storage files, whose settings say what the cells hold.

With `DataType=Quaternion`, each cell after the time is w,x,y,z. `inDegrees` gives the unit of
the rotational coordinates alone.
"""

import re

from euler_cli.cells.facts import Stated
from euler_cli.formats.text.layout.head import Head
from euler_cli.formats.text.layout.layout import Layout
from euler_cli.formats.text.layout.sniff import sniff
from euler_cli.meaning.statements import may_be_rotational

_SETTING = re.compile(r'(?im)^[ \t]*"?(DataType|inDegrees)[ \t]*=[ \t]*(Quaternion|yes|no)\b')


def recognise(head: Head) -> Layout | None:
    settings = {key.lower(): value.lower() for key, value in _SETTING.findall(head.text)}
    if not settings:
        return None
    layout = sniff(head)
    layout.producer = "OpenSim"
    if settings.get("datatype") == "quaternion":
        stated = [
            Stated(label, "quat", (index,))
            for index, label in enumerate(layout.labels)
            if label and label.lower() != "time"
        ]
        layout.facts = layout.facts._replace(tracks=stated)
    elif "indegrees" in settings and not layout.units:
        unit = "deg" if settings["indegrees"] == "yes" else "rad"
        layout.units = [unit if may_be_rotational(label or "") else "" for label in layout.labels]
    return layout
