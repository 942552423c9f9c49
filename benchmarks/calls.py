"""Print the seconds of a call of `to_euler` and of SciPy: `python -m benchmarks.calls COUNT`."""

import sys
from statistics import median
from timeit import Timer

from scipy.spatial.transform import Rotation

from benchmarks.data import quaternions
from euler_cli import to_euler

ROUNDS = 7


def seconds_of_calls(count: int) -> list[float]:
    """The two take turns. A single rotation is passed by itself, as in a control loop."""
    quats = quaternions(count, 0).squeeze()
    timers = [
        Timer(lambda: to_euler(quats, "xyz", quat_order="xyzw")),
        Timer(lambda: Rotation.from_quat(quats).as_euler("xyz", degrees=True)),
    ]
    for timer in timers:
        timer.timeit(1)  # The first call pays for imports.
    calls = {timer: timer.autorange()[0] for timer in timers}
    rounds = [[timer.timeit(n) / n for timer, n in calls.items()] for _ in range(ROUNDS)]
    return [median(seconds) for seconds in zip(*rounds, strict=True)]


if __name__ == "__main__":
    print(*seconds_of_calls(int(sys.argv[1])))
