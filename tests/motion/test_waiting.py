import numpy as np

from euler_cli.cells.cells import Cells
from euler_cli.motion.batch import Batch
from euler_cli.motion.holding.waiting import Waiting
from euler_cli.rotation.algebra.rotations import Rotations


def test_a_row_that_waited_on_disk_is_known_by_its_number():
    rotations = Rotations(np.full((4, 1, 5), 0.5))
    batch = Batch(rotations, Cells(5, {}, lambda row: f"line {row + 2}"))
    with Waiting(most_in_memory=5) as waiting:
        waiting.add(batch)
        waiting.add(batch)
        assert [waiting.pop().cells.place(2) for _ in range(2)] == ["line 4", "data row 8"]
