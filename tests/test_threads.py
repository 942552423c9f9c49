import random
import threading
import time

import pytest

from euler_cli.threads import Stages, Workers


def dawdle(item):
    time.sleep(random.Random(item).random() / 500)
    return item


@pytest.mark.parametrize("count", [1, 2, 4])
def test_results_and_the_middle_stage_keep_the_order(count):
    followed = []

    def follow(item):
        followed.append(item)
        return item

    stages = Stages(lambda n: None if n % 5 == 3 else dawdle(n), follow, lambda n: -dawdle(n + 1))
    with Workers(count) as workers:
        results = list(workers.run(range(60), stages))
    wanted = [n for n in range(60) if n % 5 != 3]
    assert followed == wanted and results == [-n - 1 for n in wanted]


@pytest.mark.parametrize("dropped", [None, 2])
def test_no_item_overtakes_another_after_an_error(dropped):
    """Item 1 fails while item 0 is still being prepared, and the later ones are ready by then."""
    last_is_ready, followed, results = threading.Event(), [], []

    def prepare(item):
        if item == 0:
            assert last_is_ready.wait(30)
            time.sleep(0.05)
        if item == 1:
            raise ValueError("a bad row")
        if item == 3:
            last_is_ready.set()
        return None if item == dropped else item

    def follow(item):
        followed.append(item)
        return item

    with pytest.raises(ValueError, match="a bad row"), Workers(4) as workers:
        results.extend(workers.run(range(8), Stages(prepare, follow, str)))
    assert followed == [0] and results == ["0"]


def test_an_error_of_the_source_comes_after_its_items():
    def items():
        yield from range(5)
        raise OSError("cut short")

    results = []
    with pytest.raises(OSError, match="cut short"), Workers(3) as workers:
        results.extend(workers.map(items(), dawdle))
    assert results == list(range(5))


def test_a_slow_reader_holds_the_source_back():
    drawn = []
    with Workers(2) as workers:
        results = workers.map((drawn.append(n) or n for n in range(1000)), dawdle)
        assert next(results) == 0
        time.sleep(0.1)
    assert len(drawn) <= 6
