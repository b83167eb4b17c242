"""Random files with kinks match extensive forms that Pyomo builds from copies of the file."""

import itertools

import numpy as np
import pandas as pd
import pytest
from kinked_files import extensive_optimum, kinked_file

from hedgerow.framework import Result, solve
from hedgerow.plugins.measures import Mean, WorstCase
from hedgerow.plugins.problems import PyomoModel
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
COLUMNS = ["d[0]", "d[1]", "d[2]"]


def seeds(quick, every):
    slow = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, every)]
    return pytest.mark.parametrize("seed", [*range(quick), *slow])


def stated(folder, text, paths, probabilities, **options):
    (folder / "kinked.py").write_text(text)
    samples = pd.DataFrame(paths, columns=COLUMNS).assign(p=probabilities)
    source = PyomoModel(
        file=folder / "kinked.py", uncertain="d", samples=samples, probability="p", **options
    )
    return source.build()


@pytest.mark.slow
@seeds(6, 40)
def test_two_stages(seed, tmp_path):
    rng = np.random.default_rng(seed)
    text, count = kinked_file(rng), 30 if seed % 6 == 5 else 4
    paths, new = rng.integers(2, 20, (count, 3)) / 2, rng.integers(2, 20, (2, 3)) / 2
    probabilities = rng.dirichlet(np.ones(count))
    problem = stated(tmp_path, text, paths, probabilities, first_stage="x")
    measure, weights = (WorstCase(), None) if seed % 3 == 1 else (Mean(), probabilities)
    result = solve(problem, Scenarios(), solver=Highs(gap=0), measure=measure)
    assert result.status == "optimal"
    assert result.points[0].objectives["cost"] == pytest.approx(
        extensive_optimum(text, paths, weights), rel=1e-6
    )

    result.save(tmp_path / "run")
    saved, order = Result.open(tmp_path / "run"), result.plan()["x[0]"]
    tried = saved.evaluate(pd.DataFrame(new, columns=COLUMNS), problem=problem)
    expected = [extensive_optimum(text, [path], fixed=order) for path in new]
    assert tried.outcomes["cost"].tolist() == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
@seeds(3, 20)
def test_a_tree(seed, tmp_path):
    rng = np.random.default_rng(119 - seed)
    text = kinked_file(rng, stages=4)
    paths = np.array(list(itertools.product(*rng.choice(18, (3, 2), replace=False) / 2 + 1)))
    probabilities = rng.dirichlet(np.ones(8))
    stages = [["x[0]"], ["d[0]", "x[1]"], ["d[1]", "x[2]"], ["d[2]"]]
    problem = stated(tmp_path, text, paths, probabilities, stages=stages)
    result = solve(problem, Scenarios(), solver=Highs(gap=0), measure=Mean())
    optimum = extensive_optimum(text, paths, probabilities)
    assert result.points[0].objectives["cost"] == pytest.approx(optimum, rel=1e-6)

    # A path off the tree has the model built again, and must not disturb the tree's own paths.
    tests = pd.DataFrame([*paths, paths[0] + 0.25], columns=COLUMNS)
    outcomes = result.evaluate(tests).outcomes
    assert outcomes["cost"][:8] @ probabilities == pytest.approx(optimum, rel=1e-6)
    assert not outcomes["failed"].any()
