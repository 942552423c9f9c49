"""Run inside Blender: each row's Euler is made compatible with the one before."""

import json
import sys
from pathlib import Path

from mathutils import Quaternion

source, output = map(Path, sys.argv[-2:])
takes = []
for take in json.loads(source.read_text()):
    angles = []
    previous = None
    for x, y, z, w in take:
        quat = Quaternion((w, x, y, z))
        previous = quat.to_euler("XYZ") if previous is None else quat.to_euler("XYZ", previous)
        angles.append(list(previous))
    takes.append(angles)
output.write_text(json.dumps(takes))
