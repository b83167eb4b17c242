import threading

import pytest

from hedgerow.framework.subproblem.parallel import deal, share_of_cores
from hedgerow.plugins.solvers import Gurobi, Highs

LONG_ENOUGH = 60


def test_a_long_task_holds_up_no_other_worker():
    last_done, order = threading.Event(), []

    def task(at):
        if at == 0:
            return last_done.wait(LONG_ENOUGH)
        order.append(at)
        if at == 4:
            last_done.set()
        return at

    assert deal(task, [2, 0, 1, 0, 1], at_once=2) == [True, 1, 2, 3, 4]
    assert order == [1, 2, 3, 4]


def test_a_free_core_passes_over_the_tasks_of_a_busy_worker():
    passed_over, order = threading.Event(), []

    def task(at):
        if at == 0:
            assert passed_over.wait(LONG_ENOUGH)
        order.append(at)
        if at == 2:
            passed_over.set()

    deal(task, [0, 0, 1], at_once=2)
    assert order == [2, 0, 1]


@pytest.mark.parametrize("at_once", [1, 2, 3])
def test_an_error_stops_its_own_worker_and_the_earliest_is_raised(at_once):
    started = []

    def task(at):
        started.append(at)
        if at in (1, 2):
            raise ValueError(at)

    with pytest.raises(ValueError, match="1"):
        deal(task, [0, 1, 2, 0, 1, 2], at_once)
    assert sorted(started) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("solver", "entries", "integers", "share"),
    [
        (Highs(threads=2), 6000, 25, (3, 1)),
        (Highs(threads=2), 6000, 0, (1, 2)),
        (Highs(threads=1), 10**6, 100, (1, 1)),
        (Highs(threads=32), 10**6, 100, (8, 4)),
        (Gurobi(threads=4, environments=2), 10**6, 100, (2, 2)),
    ],
)
def test_a_spare_worker_keeps_within_the_limits(solver, entries, integers, share):
    assert share_of_cores(solver, entries, integers, most=8, spare=True) == share
