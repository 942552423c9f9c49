"""What the tests share: ways to run the command, and SciPy's view of rotations."""

import csv
import io
import subprocess
import sys
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_data"
EULER = [sys.executable, "-m", "euler_cli"]
EXTRINSIC = ["".join(axes) for axes in product("xyz", repeat=3) if axes[0] != axes[1] != axes[2]]
ORDERS = EXTRINSIC + [order.upper() for order in EXTRINSIC]
METHODS = ["day", "shoemake", "slabaugh"]

# Three poses, far from lock and unlike each other, that most small files in the tests hold.
ANGLES = np.array([[10.0, 20, 30], [-40, 50, 160], [120, -15, -70]])
POSES = Rotation.from_euler("xyz", ANGLES, degrees=True)


@dataclass
class Run:
    code: int
    data: bytes
    err: str

    @property
    def out(self):
        return self.data.decode()

    @property
    def header(self):
        return self.table[0]

    @property
    def table(self):
        assert self.code == 0, self.err
        return list(csv.reader(io.StringIO(self.out, newline="")))

    def column(self, name):
        header, *rows = self.table
        return [row[header.index(name)] for row in rows]

    def numbers(self, *names):
        return np.array([[float(cell or "nan") for cell in self.column(n)] for n in names]).T

    @property
    def angles(self):
        return self.numbers(*(name for name in self.header if name.endswith(("_deg", "_rad"))))

    def refused(self, *phrases, code=1):
        """Whether it failed in our own words, naming all of `phrases`."""
        assert self.code == code, self.err
        assert "Traceback" not in self.err and "Unexpected" not in self.err, self.err
        return all(phrase in self.err for phrase in phrases)


def spawn(*arguments, stdin=b"", **settings):
    """Run the command as a process of its own."""
    stdin = stdin.encode() if isinstance(stdin, str) else stdin
    command = [*EULER, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=120, **settings)
    return Run(done.returncode, done.stdout, done.stderr.decode())


def wxyz(rotations):
    return np.roll(rotations.as_quat(), 1, axis=-1)


def from_angles(order, degrees):
    return Rotation.from_euler(order, degrees, degrees=True)


def about(axis, degrees):
    return Rotation.from_rotvec(np.outer(degrees, np.eye(3)["xyz".index(axis)]), degrees=True)


def apart(left, right):
    """Degrees between rotations."""
    return np.degrees((left.inv() * right).magnitude())


def wander(rows, seed, step=6.0):
    """A smooth random tumble."""
    rng = np.random.default_rng(seed)
    waves = rng.uniform(0.2, 1, 3) * np.arange(rows)[:, None] * np.radians(step) / 3
    return from_angles("ZYX", 180 * np.sin(waves + rng.uniform(0, 6, 3))) * Rotation.random(1, rng)


def noisy(rotations, degrees, seed):
    noise = np.random.default_rng(seed).normal(0, degrees, (len(rotations), 3))
    return rotations * Rotation.from_rotvec(noise, degrees=True)


def line(values, separator=","):
    return separator.join(v if isinstance(v, str) else _number(v) for v in values)


def lines(header, rows, separator=","):
    """A small table as text. NaN becomes an empty cell."""
    body = "".join(line(row, separator) + "\n" for row in rows)
    return f"{header}\n{body}" if header else body


def quat_csv(rotations, rate=100):
    quats = wxyz(rotations) if isinstance(rotations, Rotation) else rotations
    return lines("time,qw,qx,qy,qz", np.c_[np.arange(len(quats)) / rate, quats])


def close(got, expected, tolerance=2e-6):
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance)
    return True


def _number(value):
    return "" if np.isnan(value) else repr(float(value)).removesuffix(".0")
