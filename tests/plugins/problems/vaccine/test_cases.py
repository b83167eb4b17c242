"""The Iran case and the synthetic networks."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy import stats

from hedgerow.framework import DataError, OptionError
from hedgerow.plugins.problems import Vaccine
from hedgerow.plugins.problems.vaccine import draw_accessibility, generate_network, iran
from hedgerow.plugins.problems.vaccine.generate import Place
from hedgerow.plugins.problems.vaccine.iran.case import write_tables


def has_a_plan(model, shares):
    """By a plain LP that owes nothing to the framework: every site open, with the freezer."""
    model.accessibility.store_values(dict(shares))
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    for (_, technology), variable in model.open.items():
        variable.fix(int(technology != "refrigeration"))
    outcome = pyo.SolverFactory("appsi_highs").solve(model, load_solutions=False)
    return pyo.check_optimal_termination(outcome)


def test_the_shipped_tables_are_what_the_script_writes(tmp_path):
    write_tables(tmp_path)
    written, shipped = (
        {file.name: file.read_text().splitlines() for file in folder.glob("*.csv")}
        for folder in (tmp_path, iran.TABLES)
    )
    assert len(shipped) == 10
    assert written == shipped


@pytest.mark.slow
@pytest.mark.filterwarnings("error::hedgerow.framework.HedgerowWarning")
def test_the_iran_case_has_the_papers_shape_and_survives_the_corner_of_the_box():
    problem = Vaccine().build()
    network = problem.model.network
    assert pd.Series(
        [site.role.value for site in network.sites.values()]
    ).value_counts().to_dict() == {
        "foreign_plant": 3,
        "packaging": 8,
        "distribution": 9,
        "domestic_plant": 2,
        "clinic": 31,
    }
    assert network.periods == range(1, 13)
    assert sum(network.demand.values()) == pytest.approx(2 * 0.94 * 79_926_270, rel=1e-6)
    assert network.material_max == {("COVIran Barekat", 1): 0}
    assert (len(problem.samples), len(problem.test_samples)) == (600, 5000)
    assert "samples and test samples are synthetic" in problem.notes[0]

    mean = problem.samples.mean()
    assert has_a_plan(problem.model, mean - (problem.samples - mean).abs().max())


def test_the_notes_call_only_the_shipped_samples_synthetic():
    problem = Vaccine(samples=draw_accessibility(50, seed=9)).build()
    assert "The accessibility test samples are synthetic" in problem.notes[0]


def test_own_samples_for_the_iran_case_must_cover_all_three_imports():
    with pytest.raises(DataError, match="there is no column 'Sinopharm'"):
        Vaccine(samples=draw_accessibility(50, seed=9).drop(columns="Sinopharm")).build()


def test_the_samples_follow_their_stated_distribution():
    samples = draw_accessibility(40_000, seed=3)
    assert samples.mean().tolist() == pytest.approx([0.60, 0.80, 0.68], abs=0.002)
    assert samples.std().tolist() == pytest.approx([0.10, 0.08, 0.12], abs=0.002)
    assert stats.kstest(samples["Sinopharm"], stats.beta(19.2, 4.8).cdf).statistic < 0.01
    scores = stats.norm.ppf(samples.rank() / (len(samples) + 1))
    correlations = np.corrcoef(scores.T)[np.triu_indices(3, 1)]
    assert correlations == pytest.approx([0.14, 0.40, -0.04], abs=0.015)


def test_the_great_circle_from_mumbai_to_bandar_abbas():
    mumbai, port = Place("", 19.073, 72.883), Place("", 27.187, 56.281)
    assert mumbai.km_to(port) == pytest.approx(1920, abs=2)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("error::hedgerow.framework.HedgerowWarning")
def test_a_synthetic_network_survives_the_corner_of_the_box(seed):
    tables = generate_network(seed, clinics=1 + seed, periods=2 + seed % 4, centres=3)
    model = Vaccine(data=tables).build().model
    worst = {v: model.accessibility[v].value - model.deviation[v] for v in model.accessibility}
    assert len(worst) == 3
    assert has_a_plan(model, worst)


def test_with_nothing_arriving_there_is_no_plan_for_the_first_period():
    model = Vaccine(data=generate_network(0, clinics=2, periods=2)).build().model
    assert not has_a_plan(model, dict.fromkeys(model.accessibility, 0.0))


def test_the_seed_decides_the_network():
    first, again, other = (generate_network(seed, clinics=3) for seed in (1, 1, 2))
    assert all(first[name].equals(again[name]) for name in first)
    for name in ("sites", "vaccines", "openings", "facilities", "lanes", "demand"):
        assert not first[name].equals(other[name])
    with pytest.raises(OptionError, match="periods is 1"):
        generate_network(0, periods=1)
