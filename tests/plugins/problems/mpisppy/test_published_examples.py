"""mpi-sppy's own examples, unedited. The values come from its extensive form.

Some are installed with it. For the others, MPISPPY_EXAMPLES names the `examples` folder of its
repository.
"""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

from hedgerow.framework import solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.problems import Mpisppy
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Scenarios

pytestmark = pytest.mark.skipif(not find_spec("mpisppy"), reason="mpi-sppy is not installed")


def optimum(file, **options):
    if not Path(file).is_file():
        pytest.skip(f"There is no {file}")
    problem = Mpisppy(file=file, **options).build()
    result = solve(problem, Scenarios(), solver=Highs(gap=0), measure=Mean())
    assert result.status == "optimal"
    ((value,),) = [point.objectives.values() for point in result.points]
    return value


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("farmer.py", {"scenarios": 3}, -108_390),
        ("aircond.py", {"branching": [4, 3, 2]}, 702.578430),
    ],
)
def test_an_installed_example(file, options, expected):
    folder = Path(find_spec("mpisppy").origin).parent / "tests" / "examples"
    assert optimum(folder / file, **options) == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "params", "expected"),
    [
        ("farmer", {"num_scens": 3}, -108_390),
        ("hydro", {"branching_factors": [3, 3]}, 186.173871),
        ("sslp", {"instance_name": "sslp_15_45_5", "sslp_data_path": "data"}, -262.4),
        ("netdes", {"instance_name": "network-10-30-H-01", "netdes_data_path": "data"}, 103_313.3),
    ],
)
def test_an_example_of_its_repository(name, params, expected, monkeypatch):
    if not (folder := os.environ.get("MPISPPY_EXAMPLES")):
        pytest.skip("MPISPPY_EXAMPLES is not set")
    monkeypatch.chdir(Path(folder) / name)
    assert optimum(f"{name}.py", params=params) == pytest.approx(expected, rel=1e-6)
