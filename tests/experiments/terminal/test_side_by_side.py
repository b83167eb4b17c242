import pytest

from hedgerow.experiments.config.composer import Composer
from hedgerow.experiments.config.study import plan_study
from hedgerow.experiments.job import Outcome
from hedgerow.experiments.terminal.side_by_side import side_by_side

UNITS = {"cost": "USD", "emissions": "kg CO2e", "social": "points"}


def wide_outcome(names):
    metrics = {"violation_rate": 1.0, "violation_rate_upper": 1.0, "price_of_robustness.cost": 1.0}
    metrics |= {f"conservatism_reduction.cost.vs_{name}": -1.5 for name in ("box", "polyhedral")}
    metrics |= {f"{kind}.{name}": 1.2345e9 for kind in ("objective", "ideal") for name in names}
    objectives = [{"name": name, "sense": "min", "unit": UNITS[name]} for name in names]
    return Outcome("optimal", objectives=objectives, points=[{}], metrics=metrics)


@pytest.mark.slow
@pytest.mark.parametrize(("names", "tables"), [(["cost"], 1), (list(UNITS), 3)])
def test_many_jobs_get_one_line_each_within_80_columns(names, tables):
    study = plan_study(Composer(), ["+experiment=paper", "uncertainty.scale=0.25,1"], multirun=True)
    assert [job.name for job in study.jobs[:2]] == ["nominal", "box scale=0.25"]
    outcomes = [Outcome("infeasible"), *(wide_outcome(names) for _ in study.jobs[1:])]
    text = side_by_side(study.jobs, outcomes)
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("cutting_planes scale=0.25") == tables
    assert text.count("infeasible") == tables
