import os
import time
import weakref

import pytest

from bcigauge._parallel import run_all, time_left, workers_loading


def test_the_time_left_counts_down_between_tasks():
    assert time_left(0, 10, 0, 5) == "time left not known yet"
    assert time_left(2, 10, 10, 14) == "about 36 s left"
    assert time_left(1, 10, 60, 60) == "about 9 min left"


def test_a_long_task_does_not_pile_up_its_garbage():
    def left_over():
        class Node:
            pass

        nodes = weakref.WeakSet()
        for _ in range(50_000):
            node = Node()
            node.itself = node
            nodes.add(node)
        return len(nodes)

    with workers_loading(2, "json"):
        pass
    assert max(run_all([left_over] * 2, 2)) < 25_000


def test_a_worker_that_is_replaced_for_its_size_loses_no_work_and_is_not_mentioned(recwarn):
    pytest.importorskip("psutil")

    def grow():
        os.kept = b"x" * 400_000_000
        time.sleep(1.1)  # joblib looks at a worker's size once a second.
        return len(os.kept)

    run_all([lambda: time.sleep(0.1)] * 4, 2)
    assert run_all([grow] * 3, 2) == [400_000_000] * 3
    assert not [w for w in recwarn if "worker" in str(w.message)]
