import gzip

import pytest

from tests.jobs.folders import write
from tests.support import SAMPLES, quat_csv, wander


@pytest.fixture
def takes():
    for seed, name in enumerate(["a.csv", "day 1/a.csv", "day 1/deep/b.txt"]):
        write(f"takes/{name}", quat_csv(wander(50, seed)))
    write("takes/c.csv.gz", gzip.compress(quat_csv(wander(50, 9)).encode()))
    write("takes/walk.bvh", (SAMPLES / "cartwheel.bvh").read_bytes())
    write("takes/notes.md", "no data")
    write("takes/._a.csv", "no data")
    return {"a.csv", "day 1/a.csv", "day 1/deep/b.csv", "c.csv.gz", "walk.bvh"}
