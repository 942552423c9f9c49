"""The usual script for a low-pass filter at 6 Hz, on a take at 120 Hz with no gaps."""

import sys

import numpy as np
import pandas as pd
from scipy.signal import butter, sosfiltfilt
from scipy.spatial.transform import Rotation

source, output = sys.argv[1:]
frame = pd.read_csv(source)
quats = frame[["qx", "qy", "qz", "qw"]].to_numpy(copy=True)
quats[1:] *= np.cumprod(np.sign((quats[1:] * quats[:-1]).sum(axis=1)))[:, None]
filtered = Rotation.from_quat(sosfiltfilt(butter(2, 6, fs=120, output="sos"), quats, axis=0))
result = frame[["time"]].copy()
result[["rx_deg", "ry_deg", "rz_deg"]] = filtered.as_euler("xyz", degrees=True)
result.round(6).to_csv(output, index=False)
