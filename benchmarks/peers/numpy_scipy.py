"""The usual script for an array of xyzw quaternions."""

import sys

import numpy as np
from scipy.spatial.transform import Rotation

source, output = sys.argv[1:]
angles = Rotation.from_quat(np.load(source)).as_euler("xyz", degrees=True)
np.savetxt(output, angles, "%.6f", ",", header="rx_deg,ry_deg,rz_deg", comments="")
