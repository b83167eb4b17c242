import pytest

from hedgerow.experiments.config.composer import Composer
from hedgerow.experiments.config.schema import build_plugin
from hedgerow.experiments.config.study import plan_study
from hedgerow.experiments.sweep.launch import share_cores


def plan(*lines, multirun=False, **places):
    return plan_study(Composer(**places), lines, multirun=multirun)


def values(study, key):
    return [job.params().get(key) for job in study.jobs]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "gap"),
    [
        ([], 0.005),
        (["problem=vaccine", "solver=gurobi"], 0.005),
        (["solver.gap=1e-4"], 1e-4),
        (["problem.data=mine"], 1e-4),
        (["problem=vaccine", "problem.data=mine", "solver=gurobi"], 1e-4),
        (["+experiment=compare", "uncertainty=box"], 0.005),
        (["+experiment=compare", "uncertainty=box", "problem.data=mine"], 1e-4),
    ],
)
def test_only_the_iran_case_has_a_wider_gap(lines, gap):
    assert set(values(plan(*lines), "solver.gap")) == {gap}


def test_each_job_of_a_sweep_has_its_own_case():
    study = plan("problem.data=null,mine", multirun=True)
    assert values(study, "solver.gap") == [0.005, 1e-4]


@pytest.mark.slow
def test_compare_takes_overrides():
    study = plan("+experiment=compare", "~groups.same_guarantee")
    assert values(study, "uncertainty") == ["nominal", "box", "polyhedral", "cutting_planes"]
    assert set(values(study, "scalarizer.grid")) == {4}
    study = plan("+experiment=compare", "uncertainty=box,budget", "scalarizer.grid=2")
    assert values(study, "uncertainty") == ["box", "budget"] * 2
    assert set(values(study, "scalarizer.grid")) == {2}


@pytest.mark.slow
def test_a_baseline_leaves_out_what_its_group_sweeps():
    study = plan("+experiment=paper", "uncertainty.scale=0.1", "problem.data=mine")
    assert [job.name for job in study.jobs] == ["nominal", "box", "polyhedral", "cutting_planes"]
    assert values(study, "uncertainty.scale") == [None, 0.1, 0.1, 0.1]
    assert set(values(study, "problem.data")) == {"mine"}
    study = plan("+experiment=guarantee", "uncertainty.risk=0.1", "uncertainty=box")
    assert values(study, "uncertainty") == ["box"]


def test_an_option_is_swept_only_where_the_plugin_has_it():
    study = plan("uncertainty=box,budget", "uncertainty.gamma=1,2", multirun=True)
    assert [job.name for job in study.jobs] == ["box", "budget gamma=1", "budget gamma=2"]


@pytest.mark.slow
def test_an_experiment_may_have_several_groups(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "two.yaml").write_text(
        "# @package _global_\ngroups:\n"
        "  all: {overrides: ['uncertainty=box,budget']}\n"
        "  fair: {overrides: ['uncertainty=box,polyhedral', uncertainty.risk=0.05]}\n"
    )
    study = plan("+experiment=two", last=tmp_path)
    assert [j.name for j in study.jobs] == ["all box", "all budget", "fair box", "fair polyhedral"]
    assert values(study, "uncertainty.risk") == [None, None, 0.05, 0.05]
    assert len(plan("+experiment=two", "~groups.all", last=tmp_path).jobs) == 2


def test_folders_may_be_named_after_options(tmp_path):
    folders = [f"hydra.sweep.dir={tmp_path}", "hydra.sweep.subdir=${hydra.job.override_dirname}"]
    study = plan("uncertainty.scale=1,2", *folders, multirun=True)
    assert [j.folder for j in study.jobs] == [tmp_path / f"uncertainty.scale={s}" for s in (1, 2)]


def test_plugins_get_plain_values():
    (job,) = plan("solver.options.presolve=off", "uncertainty.planes=[[1,1,1,2]]").jobs
    assert build_plugin("solver", job.config["solver"]).options == {"presolve": "off"}
    assert type(job.config["uncertainty"]["planes"][0]) is list


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "threads"),
    [([], 1), (["solver.threads=2"], 2), (["hydra/launcher=basic"], None)],
)
def test_jobs_side_by_side_get_one_thread_each(lines, threads, monkeypatch):
    monkeypatch.setattr("os.environ", {})
    study = plan("uncertainty=box,budget", *lines, multirun=True)
    share_cores(study)
    assert values(study, "solver.threads") == [threads, threads]
