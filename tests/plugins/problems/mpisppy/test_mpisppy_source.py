"""`problem=mpisppy` on small files of our own. Most need no mpi-sppy: they imitate its nodes."""

from pathlib import Path

import pandas as pd
import pytest

from hedgerow.experiments.cli import main
from hedgerow.framework import HedgerowError, HedgerowWarning, Result, solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.problems import Mpisppy
from hedgerow.plugins.uncertainty import Box, Scenarios

HEADER = """\
from types import SimpleNamespace
import pyomo.environ as pyo

def node(name, *variables):
    return SimpleNamespace(name=name, nonant_vardata_list=list(variables))

def scenario_names_creator(num_scens, start=0):
    return [f"scen{at}" for at in range(start, start + num_scens)]
"""
SHOP = f"""{HEADER}
def scenario_creator(name, cost=12):
    at = int(name[4:])
    m = pyo.ConcreteModel()
    m.order = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.sold = pyo.Var(bounds=(0, [650, 400, 200, 300, 500][at]))
    m.stock = pyo.Constraint(expr=m.sold <= m.order)
    m.profit = pyo.Objective(expr=38 * m.sold + (2 - cost) * m.order, sense=pyo.maximize)
    m.left = pyo.Objective(expr=m.order - m.sold)
    m.left.deactivate()
    m._mpisppy_node_list = [node("ROOT", m.order)]
    m._mpisppy_probability = [0.1, 0.6, 0.3, 0.5, 0.5][at]
    return m
"""
SAVINGS = f"""{HEADER}
def scenario_creator(name, branching_factors=None, growth=((1.25, 1.14), (1.06, 1.12))):
    path = [int(digit) for digit in f"{{int(name[4:]):03b}}"]
    m = pyo.ConcreteModel()
    m.held = pyo.Var(range(3), range(2), domain=pyo.NonNegativeReals)
    m.over, m.under = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    wealth = [55] + [sum(growth[path[t]][k] * m.held[t, k] for k in range(2)) for t in range(3)]
    m.split = pyo.Constraint(range(3), rule=lambda m, t: sum(m.held[t, :]) == wealth[t])
    m.goal = pyo.Constraint(expr=wealth[3] - 80 == m.over - m.under)
    m.utility = pyo.Objective(expr=m.over - 4 * m.under, sense=pyo.maximize)
    names = ["_".join(["ROOT", *map(str, path[:t])]) for t in range(3)]
    m._mpisppy_node_list = [node(names[t], *m.held[t, :]) for t in range(3)]
    return m
"""
WITH_CONFIG = """\
import pyomo.environ as pyo
from mpisppy.utils import sputils
from sizes_beside import SIZES

def scenario_names_creator(num_scens, start=0):
    return [f"day{at}" for at in range(start, start + num_scens)]

def inparser_adder(cfg):
    cfg.add_to_config("town", description="its name", domain=str, default=None)
    cfg.add_to_config("margin", description="of safety", domain=float, default=0.0)

def kw_creator(cfg):
    cfg.add_and_assign("num_scens", "days", int, None, len(SIZES[cfg.town]))
    return {"sizes": SIZES[cfg.town]}

def scenario_creator(name, sizes=None, cfg=None):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.fits = pyo.Constraint(expr=m.x >= sizes[sputils.extract_num(name)] + cfg.margin)
    m.cost = pyo.Objective(expr=m.x)
    sputils.attach_root_node(m, m.x, [m.x])
    return m
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def problem(text, **options):
    Path("model.py").write_text(text)
    return Mpisppy(file="model.py", **options).build()


def solved(text, **options):
    return solve(problem(text, **options), Scenarios(), measure=Mean())


def values(result):
    return [list(point.objectives.values()) for point in result.points]


@pytest.mark.parametrize(
    "options",
    [
        {"scenarios": 3},
        {"scenarios": "scen0..2"},
        {"scenarios": ["scen2", "scen0", "scen1"]},
        {"params": {"num_scens": 3}},
    ],
)
def test_the_shop_with_its_probabilities_and_its_active_objective(options):
    result = solved(SHOP, **options)
    assert values(result) == [[pytest.approx(8920)]]
    assert result.plan(at="scen2").to_dict() == {"order": 400, "sold": 200}
    assert result.instance(problem(SHOP, **options), at="scen2").profit() == 3600


def test_params_and_objectives():
    assert values(solved(SHOP, scenarios=3, params={"cost": 30})) == [[pytest.approx(2000)]]
    front = values(solved(SHOP, scenarios=3, objectives=["profit", "left"]))
    assert [*front[0], *front[-1]] == pytest.approx([8920, 60, 5600, 0])


def test_further_scenarios_judge_the_plan():
    result = solved(SHOP, scenarios=3, test_scenarios=1)
    assert result.evaluation.outcomes["profit"].tolist() == [38 * 300 - 4000]
    result.save("run")
    saved, new = Result.open("run"), pd.DataFrame({"scenario": [4]})
    assert saved.plan(at="scen3")["sold"] == 300
    with pytest.raises(HedgerowError, match="needs the model"):
        saved.evaluate(new)
    tried = saved.evaluate(new, problem=problem(SHOP, scenarios=3))
    assert tried.outcomes["profit"].tolist() == [38 * 400 - 4000]


def test_probabilities_that_miss_a_sum_of_one_are_noted():
    with pytest.warns(HedgerowWarning, match="sum to 0.7"):
        problem(SHOP, scenarios=2)


def test_a_tree_has_the_published_optimum():
    solved(SAVINGS, branching=[2, 2, 2]).save("run")
    result = Result.open("run")
    assert values(result) == [[pytest.approx(-1.514085, rel=1e-6)]]
    assert result.plan().tolist() == pytest.approx([41.479, 13.521], abs=1e-3)
    assert result.tree().groupby("stage")["node"].nunique().tolist() == [1, 2, 4, 8]
    pd.testing.assert_series_equal(result.plan(at="scen5"), result.plan(at={"scenario": 5}))


def test_nodes_with_the_same_data_stay_apart():
    """A node may be a signal: it knows the first return, though no number of its own shows it."""
    signal = SAVINGS.replace("path[:t]", "path[: 2 * min(t, 1)]").replace('"ROOT"', 'f"T{t}"')
    assert values(solved(signal, branching=[2, 2, 2]))[0][0] > -1.5


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (SHOP, {}, "does not say how many scenarios"),
        (SHOP, {"scenarios": 0}, "problem.scenarios"),
        (SHOP, {"scenarios": ["scen0", "scen0"]}, "twice"),
        (SHOP, {"scenarios": 6}, r"scen5 cannot be built. model.py, line \d+: IndexError"),
        (SHOP, {"scenarios": 3, "params": {"cots": 1}}, "Did you mean cost"),
        (SHOP.replace("scenario_names_", "other_"), {"scenarios": 3}, "Give their names"),
        (SHOP.replace("scenario_creator", "other"), {}, "defines no scenario_creator"),
        (SHOP.replace("_mpisppy_node_list", "other"), {"scenarios": 3}, "attach_root_node"),
        (SHOP.replace("0.6", "-0.6"), {"scenarios": 3}, "probability of scen1 is -0.6"),
        (
            SHOP.replace("m.order)]", "m.order, *[m.sold] * (at == 1))]"),
            {"scenarios": 3},
            "sold is in stage 1 in scen1, but in stage 2 in scen0",
        ),
        (SAVINGS, {"branching": [2, 2], "test_scenarios": 1}, "hindsight"),
    ],
    ids=lambda item: "" if "\n" in str(item) else None,
)
def test_faults_are_named(text, options, words):
    with pytest.raises(HedgerowError, match=words):
        solved(text, **options)


def test_other_sets_are_refused():
    with pytest.raises(HedgerowError, match="Give uncertainty=scenarios"):
        solve(problem(SHOP, scenarios=3), Box())


def test_options_go_through_the_files_own_config():
    pytest.importorskip("mpisppy")
    Path("sizes_beside.py").write_text("SIZES = {'small': [1, 3], 'large': [4, 9, 5]}\n")
    assert values(solved(WITH_CONFIG, params={"town": "large", "margin": 0.5})) == [[9.5]]
    assert values(solved(WITH_CONFIG, params={"sizes": [2, 7, 8]}, scenarios=2)) == [[7]]
    with pytest.raises(HedgerowError, match=r"problem\.params\.margin is 'wide'"):
        problem(WITH_CONFIG, params={"town": "large", "margin": "wide"})
    assert [path.name for path in Mpisppy(file="model.py").inputs()][1:] == ["sizes_beside.py"]


@pytest.mark.slow
def test_the_commands(capsys):
    Path("model.py").write_text(SHOP)
    assert not main(["inspect", "model.py"])
    assert "cost=12" in capsys.readouterr().out
    assert not main(["inspect", "model.py", "problem.scenarios=3"])
    assert "3: scen0, scen1, scen2" in capsys.readouterr().out
    stated = ["problem=mpisppy", "problem.file=model.py", "problem.scenarios=3"]
    quiet = ["tracking.enabled=false", "hydra/launcher=basic", "hydra.sweep.dir=sweep"]
    assert not main(["-m", *stated, "measure=mean,worst_case", *quiet])
    assert pd.read_csv("sweep/comparison.csv")["objective.profit"].tolist() == [8920, 5600]
    assert pd.read_csv("sweep/0/plan/scenarios.csv")["name"].tolist() == ["scen0", "scen1", "scen2"]
    assert ">order<" in Path("sweep/0/report.html").read_text(encoding="utf-8")
    Path("new.csv").write_text("scenario\n3\n")
    assert not main(["evaluate", "sweep/0", "new.csv", "--model", "model.py"])
