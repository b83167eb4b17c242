import pytest

from hedgerow.framework.comparison.conservatism import conservatism_reductions
from hedgerow.framework.comparison.records import JobRecord

VS_BOX = "conservatism_reduction.cost.vs_box"
VS_POLYHEDRAL = "conservatism_reduction.cost.vs_polyhedral"


def ended(name, price, data="a", **own):
    options = {"uncertainty": name, "problem.data": data, "solver.gap": 0.005}
    options |= {f"uncertainty.{key}": value for key, value in ({"scale": None} | own).items()}
    return JobRecord(name, options, "optimal", metrics={"price_of_robustness.cost": price})


def last_reductions(*runs):
    return conservatism_reductions(runs)[-1]


def test_the_baseline_differs_only_in_its_set():
    assert last_reductions(
        ended("box", 0.4),
        ended("box", 0.2, scale=0.5),
        ended("box", 0.9, data="b"),
        ended("polyhedral", 0.2, gamma=1),
        ended("polyhedral", 0.3, gamma=2),
        ended("cutting_planes", 0.1, gamma=1),
    ) == pytest.approx({VS_BOX: 0.75, VS_POLYHEDRAL: 0.5})


def test_a_price_within_the_gap_is_no_baseline():
    assert last_reductions(ended("box", 0.004), ended("budget", 0.001)) == {}


def test_no_baseline_is_picked_from_several():
    runs = ended("polyhedral", 0.2, gamma=1), ended("polyhedral", 0.3, gamma=2), ended("pca", 0.1)
    assert last_reductions(*runs) == {}
