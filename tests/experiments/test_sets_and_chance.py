"""Products, chance constraints and the measures of single objectives, from the command line."""

import io
from contextlib import chdir, redirect_stdout

import pandas as pd
import pytest
from browser import text_of

from hedgerow.experiments.cli import main
from hedgerow.experiments.config.schema import build_plugin
from hedgerow.framework import OptionError, Result
from hedgerow.plugins.uncertainty import Box, Budget

FILES = {
    "sites.py": """\
import pyomo.environ as pyo
model = m = pyo.ConcreteModel()
m.demand = pyo.Param(initialize=9, mutable=True)
m.up = pyo.Param([1, 2], initialize=1, mutable=True, domain=pyo.Binary)
m.open = pyo.Var([1, 2], domain=pyo.Binary)
m.sent, m.short = pyo.Var([1, 2], bounds=(0, None)), pyo.Var(bounds=(0, None))
m.capacity = pyo.Constraint([1, 2], rule=lambda m, i: m.sent[i] <= 10 * m.up[i] * m.open[i])
m.meet = pyo.Constraint(expr=m.sent[1] + m.sent[2] + m.short >= m.demand)
m.cost = pyo.Objective(expr=7 * sum(m.open.values()) + sum(m.sent.values()) + 100 * m.short)
""",
    "demand.csv": "demand\n8\n9\n10\n",
    "diet.py": """\
import pyomo.environ as pyo
model = m = pyo.ConcreteModel()
m.a, m.b = (pyo.Param(initialize=20, mutable=True) for _ in range(2))
m.x, m.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
m.first = pyo.Constraint(expr=2 * m.x + m.y >= m.a)
m.second = pyo.Constraint(expr=m.x + 3 * m.y >= m.b)
m.cost = pyo.Objective(expr=5 * m.x + 6 * m.y)
""",
    "needs.csv": "a,b\n12,30\n18,22\n25,14\n9,35\n30,19\n21,27\n15,16\n27,31\n11,24\n20,12\n",
    "shop.py": """\
import pyomo.environ as pyo
model = m = pyo.ConcreteModel()
m.demand = pyo.Param(initialize=400, mutable=True)
m.order, m.sold = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
m.stock, m.market = pyo.Constraint(expr=m.sold <= m.order), pyo.Constraint(expr=m.sold <= m.demand)
m.profit = pyo.Objective(expr=38 * m.sold - 10 * m.order, sense=pyo.maximize)
""",
    "two_sets.py": """\
import pyomo.environ as pyo
a, b = [4, 2], [1, 1]
model = m = pyo.ConcreteModel()
m.x, m.y = pyo.Var(bounds=(0, 1000)), pyo.Var(bounds=(0, 1500))
m.hours = pyo.Constraint(expr=a[0] * m.x + a[1] * m.y <= 4800)
m.wood = pyo.Constraint(expr=b[0] * m.x + b[1] * m.y <= 1750)
m.profit = pyo.Objective(expr=12 * m.x + 9 * m.y, sense=pyo.maximize)
""",
    "band.py": """\
import pyomo.environ as pyo
price = 20
model = m = pyo.ConcreteModel()
m.size, m.made, m.shed = (pyo.Var(bounds=(0, None)) for _ in range(3))
m.room, m.meet = pyo.Constraint(expr=m.made <= m.size), pyo.Constraint(expr=m.made + m.shed >= 100)
m.cost = pyo.Objective(expr=10 * m.size + price * m.made + 100 * m.shed)
""",
    "fuel.py": """\
import pyomo.environ as pyo
price = 20
model = m = pyo.ConcreteModel()
m.paid, m.burnt = pyo.Var(), pyo.Var(bounds=(100, None))
m.bill = pyo.Constraint(expr=m.paid == price * m.burnt)
m.cost = pyo.Objective(expr=m.paid)
""",
    "weather.csv": "demand,p\n650,0.1\n400,0.6\n200,0.3\n",
}
SHOP = (
    "problem.file=shop.py problem.uncertain=[demand] problem.first_stage=[order] "
    "problem.samples=weather.csv problem.test_samples=weather.csv problem.probability=p "
    "uncertainty=scenarios"
)


def swept(folder, line):
    """What the sweep prints, and each job's result."""
    for name, text in FILES.items():
        (folder / name).write_text(text)
    words = "-m problem=pyomo tracking.enabled=false hydra/launcher=basic hydra.sweep.dir=out"
    with chdir(folder), redirect_stdout(io.StringIO()) as out:
        assert main([*words.split(), *line.split()]) == 0
    jobs = range(len(pd.read_csv(folder / "out" / "comparison.csv")))
    return " ".join(out.getvalue().split()), [Result.open(folder / "out" / str(n)) for n in jobs]


def first_values(results):
    return [next(iter(result.points[0].objectives.values())) for result in results]


BAND = "problem.uncertain=[price] problem.deviation=0.3 uncertainty=box"
DIET = (
    "problem.file=diet.py problem.uncertain=[a,b] problem.samples=needs.csv uncertainty=scenarios"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "values"),
    [
        (
            "problem.file=two_sets.py problem.uncertain=[a,b] problem.deviation=[0.1,0.05] "
            "uncertainty=product uncertainty.parts.a=budget uncertainty.parts.a.gamma=1.5 "
            "uncertainty.parts.b=ellipsoid uncertainty.parts.b.radius=1",
            [16_814.3803],
        ),
        (f"problem.file=band.py problem.first_stage=[size] {BAND}", [3600]),
        (f"problem.file=fuel.py {BAND}", [2600]),
        (f"{DIET} problem.chance=[[[first,second],0.2]] problem.chance_level=0,0.2", [103, 92]),
        (f"{DIET} problem.chance=[[[first],0.2],[[second],0.2]]", [87]),
        (f"{SHOP} measure=kl measure.divergence=0.5", [5600]),
    ],
)
def test_a_known_value(line, values, tmp_path):
    assert first_values(swept(tmp_path, line)[1]) == pytest.approx(values, rel=2e-6)


@pytest.mark.slow
def test_an_option_of_a_part_is_swept(tmp_path):
    _, results = swept(
        tmp_path,
        "problem.file=sites.py problem.uncertain=[demand,up] problem.first_stage=[open] "
        "problem.samples=demand.csv problem.test_samples=demand.csv uncertainty=product "
        "uncertainty.parts.demand=box uncertainty.parts.up=budget "
        "uncertainty.parts.up.gamma=0,1.5,2",
    )
    assert first_values(results) == pytest.approx([17, 24, 1000])


@pytest.mark.slow
def test_the_level_is_swept_and_shown_beside_the_rate(tmp_path):
    text, results = swept(
        tmp_path,
        "problem.file=diet.py problem.uncertain=[a,b] problem.samples=needs.csv "
        "problem.test_samples=needs.csv uncertainty=scenarios "
        "problem.chance=[[[first,second],0.2]] problem.chance_level=0.1,0.3",
    )
    assert first_values(results) == pytest.approx([97.4, 86.8])
    assert "first_and_second, allowed 10.0% 30.0%" in text
    assert "first_and_second, on the test samples 10.0% 30.0%" in text
    report = text_of(tmp_path / "out" / "0" / "report.html")
    assert "may fail in 10.0% of the samples, and failed in 10.0% of the test samples" in report


@pytest.mark.slow
def test_the_measure_of_one_objective_and_its_option_are_swept(tmp_path):
    line = f"{SHOP} measure=mean measure.of.profit=kl measure.of.profit.divergence=0.1,0.4"
    assert first_values(swept(tmp_path, line)[1]) == pytest.approx([7288.819, 5618.957], abs=1e-3)


@pytest.mark.slow
def test_a_regret_has_no_price_of_robustness(tmp_path):
    text, results = swept(tmp_path, f"{SHOP} measure=regret measure.relative=false,true")
    assert first_values(results) == pytest.approx([3315.7895, 0.3719], abs=1e-4)
    assert "Price of robustness" not in text and "Every figure of profit is a regret." in text


def parts(**given):
    return build_plugin("uncertainty", {"_target_": "product", "parts": given}).parts


def test_a_part_may_name_several_parameters_or_some_entries():
    given = {"both": {"name": "box", "data": ["a", "b"]}, "c[1]": "budget", "c[1].gamma": 2}
    assert parts(**given) == {("a", "b"): Box(), "c[1]": Budget(gamma=2)}


@pytest.mark.parametrize(
    ("node", "message"),
    [
        ({"gamma": 1}, r"uncertainty\.parts\.up names no uncertainty"),
        ({"name": "budgt"}, "budgt.*budget"),
        ({"name": "box", "gamma": 1}, r"no option uncertainty\.parts\.up\.gamma for box"),
        ({"name": "budget", "gamma": -1}, r"uncertainty\.parts\.up\.gamma is -1"),
    ],
)
def test_a_mistake_in_a_part_is_named(node, message):
    with pytest.raises(OptionError, match=message):
        parts(up=node)
