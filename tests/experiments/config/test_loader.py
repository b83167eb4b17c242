"""A config that was copied from another job's is the one that Hydra would compose."""

import pytest
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf

from hedgerow.experiments.config.composer import Composer
from hedgerow.experiments.config.study import plan_study

LINES = [
    ["uncertainty.scale=2", "uncertainty=box", "choose=cost", "solver.gap=0.1"],
    ["uncertainty=box", "choose=cost"],
    ["+experiment=farm", "problem.uncertain=[a,b]", "solver.options={a:1}", "solver.options.b=2"],
    ["hydra.sweep.dir=here", "uncertainty.scale=${solver.gap}", "hydra.job.chdir=true"],
    ["tracking.experiment=first", "tracking={experiment:second}"],
    ["solver.gap=0.1", "~solver.gap"],
    ["solver.gap=0.1", "solver.gap=0.2", "hydra.job.config.override_dirname.kv_sep=_"],
    ["solver.gap=0.1,0.2"],
    ["problem.objectives=[a]", "problem.objectives.b=1"],
]


@pytest.mark.slow
def test_each_config_is_hydras_own():
    composer = Composer()
    reusing = composer.context(composer.compose([])).config_loader
    plain = ConfigLoaderImpl(reusing.get_search_path())

    def loaded(loader, lines):
        try:
            config = loader.load_configuration("config", composer.spell(lines), RunMode.RUN)
        except (HydraException, TypeError, ValueError) as error:
            return repr(error)
        return OmegaConf.to_yaml(config), OmegaConf.is_struct(config)

    for lines in LINES:
        assert loaded(reusing, lines) == loaded(plain, lines), lines


@pytest.mark.slow
@pytest.mark.parametrize("scales", ["1,2", "1,2,3,4,5,6"])
def test_more_values_take_no_more_composing(monkeypatch, scales):
    calls, compose = [], ConfigLoaderImpl.load_configuration
    counted = lambda *arguments: calls.append(1) or compose(*arguments)  # noqa: E731
    monkeypatch.setattr(ConfigLoaderImpl, "load_configuration", counted)
    lines = ["problem.data=mine", "uncertainty=box,budget", f"uncertainty.scale={scales}"]
    study = plan_study(Composer(), lines, multirun=True)
    given = [job.config["uncertainty"]["scale"] for job in study.jobs]
    assert given == 2 * list(map(int, scales.split(",")))
    assert len(calls) == 3  # what the jobs share, and each set
