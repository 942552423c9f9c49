"""The usual script for a bag of IMU messages. It keeps only the time."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

source, output = sys.argv[1:]
times, quats = [], []
with AnyReader([Path(source)]) as reader:
    for connection, time_ns, data in reader.messages():
        message: Any = reader.deserialize(data, connection.msgtype)
        turn = message.orientation
        times.append(time_ns / 1e9)
        quats.append((turn.x, turn.y, turn.z, turn.w))
angles = Rotation.from_quat(quats).as_euler("xyz", degrees=True)
np.savetxt(output, np.c_[times, angles], "%.6f", ",", header="time,rx,ry,rz", comments="")
