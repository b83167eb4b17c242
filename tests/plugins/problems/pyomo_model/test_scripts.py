"""Scripts as people write them. Each covers a demand of 30 in all, which is 33 when protected."""

import sys
from importlib.machinery import PathFinder
from pathlib import Path

import pytest
from command_line import ROOT
from small_models import best

from hedgerow.framework import ModelError, solve
from hedgerow.framework.io.pyomo.building.script import Script
from hedgerow.framework.io.pyomo.building.watch import Trace
from hedgerow.plugins.problems.pyomo_model import PyomoModel
from hedgerow.plugins.uncertainty import Box

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

HEAD = """\
import pyomo.environ as pyo
print("starting")
def cover(needs, total=0):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(needs), bounds=(0, None))
    m.meet = pyo.Constraint(list(needs), rule=lambda m, i: m.x[i] >= needs[i])
    m.all = pyo.Constraint(expr=sum(m.x.values()) >= total)
    m.goal = pyo.Objective(expr=sum(m.x.values()))
    return m
"""
DEMAND = "demand = {'a': 10, 'b': 20}\n"
MAIN = "if __name__ == '__main__':\n    main()\n"
HIGHS = "pyo.SolverFactory('appsi_highs').solve(model)\n"
SCRIPTS = {
    "top level": DEMAND + "model = cover(demand)",
    "a total": DEMAND + "model = cover({'c': 0}, sum(demand.values()))",
    "a total before the last entry": "demand = {'a': 10}\nt = demand['a']\ndemand['b'] = 20\n"
    "model = cover({'c': t, 'd': demand['b']})",
    "filled in a loop that reads it": "demand, t = {}, 0\nfor i in (1, 2):\n"
    "    demand[i] = 10 * i\n    t += demand[i]\nmodel = cover({'c': t})",
    "scaled": "demand = {'a': 1, 'b': 2}\nfor i in demand:\n    demand[i] *= 10\n"
    "model = cover(demand)",
    "filled by a function": "demand = {}\ndef load():\n    demand.update(a=10, b=20)\nload()\n"
    "model = cover({'c': sum(demand.values())})",
    "under two names": "data = {'d': {'a': 10, 'b': 20}}\ndemand = data['d']\n"
    "model = cover(data['d'])",
    "imported, with a total": "from parts import demand, total\nmodel = cover({'c': total})",
    "a default": "def build_model(demand=(10, 20)):\n    return cover(dict(enumerate(demand)))",
    "an argument": "def make(demand):\n    return cover(demand)\nmodel = make({'a': 30})",
    "in the builder": "def build_model():\n    demand = {'a': 30}\n    return cover(demand)",
    "asserted": DEMAND + "assert sum(demand.values()) == 30\nmodel = cover(demand)",
    "a component first": "demand = {'a': 1}\nmodel = cover({'c': 0})\n"
    "model.demand = pyo.Param(initialize=30)\nmodel.c = pyo.Constraint(expr=model.x['c'] >= "
    "model.demand)",
    "set after it is declared": "model = cover({'c': 0})\n"
    "model.demand = pyo.Param(mutable=True, initialize=1)\nmodel.demand = 30\n"
    "model.c = pyo.Constraint(expr=model.x['c'] >= pyo.value(model.demand))",
    "given its value late": "model = cover({'c': 0})\n"
    "model.demand = pyo.Param([1], mutable=True)\nentry = model.demand[1]\nmodel.demand[1] = 30\n"
    "model.c = pyo.Constraint(expr=model.x['c'] >= entry.value)",
    "an absent solver": DEMAND + "m = cover(demand)\ns = pyo.SolverFactory('absent')\n"
    "assert s.available()\ns.options['gap'] = 0\ns.solve(m, tee=True)\nraise KeyError",
    "in main": f"def main():\n    {DEMAND}    pyo.SolverFactory('absent').solve(cover(demand))\n"
    + MAIN,
    "a persistent solver": DEMAND + "s = pyo.SolverFactory('absent_persistent')\n"
    "s.set_instance(cover(demand))\ns.solve()",
    "a solver's class": DEMAND + "from pyomo.contrib.appsi.solvers import Highs\n"
    "Highs().solve(cover(demand))\nraise KeyError",
    "defined under main": DEMAND + "if __name__ == '__main__':\n    model = cover(demand)",
    "solved, and left": DEMAND + "model = cover(demand)\n" + HIGHS + "print(model.x['a'].value)",
    "solved, and then failing": DEMAND + "model = cover(demand)\n" + HIGHS + "input()",
    "solved, and changed": "demand = {'a': 10}\nmodel = cover(demand)\n" + HIGHS + "model.c = "
    "pyo.Constraint(expr=model.x['a'] >= demand['a'] + 2.2 * model.x['a'].value)",
    "a Problem": DEMAND + "from hedgerow.framework import Problem\n"
    "problem = Problem(cover(demand), ['demand'])",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts.py").write_text(DEMAND + "total = sum(demand.values())")


def run(text, uncertain="demand"):
    Path("plan.py").write_text(HEAD + text)
    stated = {} if "Problem" in text else {"uncertain": uncertain}
    return solve(PyomoModel(file="plan.py", deviation=0.1, **stated).build(), Box())


@pytest.mark.parametrize("kind", SCRIPTS)
def test_each_script_is_protected_and_prints_once(kind, capsys):
    assert best(run(SCRIPTS[kind])) == pytest.approx(33)
    assert capsys.readouterr().out.count("starting") == 1
    assert Path("plan.py").read_text() == HEAD + SCRIPTS[kind]
    assert "parts" not in sys.modules


def test_a_script_that_only_reports_after_its_solve_does_so_once():
    run(SCRIPTS["solved, and left"] + "\nwith open('log', 'a') as log: log.write('done')")
    assert Path("log").read_text() == "done"


@pytest.mark.parametrize(("total", "noted"), [("0", False), ("sum(demand.values())", True)])
def test_plain_data_with_the_name_of_a_param_gets_a_note_if_a_row_reads_it(total, noted):
    param = "model.demand = pyo.Param(list(demand), initialize=demand)\n"
    row = "model.c = pyo.Constraint(expr=model.x[1] >= sum(model.demand.values()))"
    result = run(f"{DEMAND}model = cover({{1: 0}}, {total})\n{param}{row}")
    assert best(result) == pytest.approx(33)
    assert any("names both a Param and plain data" in note for note in result.notes) == noted


@pytest.mark.parametrize(
    ("file", "uncertain", "known"),
    [("derived", "demand", 132), ("hull", "hours", 4.4), ("bigm", "hours", 1)],
)
def test_the_numbers_that_pyomo_froze(file, uncertain, known):
    path = ROOT / "tests" / "framework" / "faults" / f"{file}.py"
    result = solve(PyomoModel(file=path, uncertain=uncertain, deviation=0.1).build(), Box())
    assert (result.status, result.metrics["objective.cost"]) == ("optimal", pytest.approx(known))


def test_an_earlier_value_that_was_read_gets_a_note():
    result = run("demand = 5\nearly = demand\ndemand = 30\nmodel = cover({1: demand, 2: early})")
    assert best(result) == pytest.approx(38)
    assert "demand is read before it takes its last value, on line 12" in result.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("demand = float(input('How much? '))", r"plan\.py, line 10: it waits for input"),
        ("import sys\nsys.stdin.read()", "line 11: it waits for input"),
        ("def main():\n    1 / 0\n" + MAIN, "line 11: ZeroDivisionError"),
        ("demands = [1]\nn = 2\nmodel = cover({1: 1})", r"It has: demands, n.*mean demands\?"),
        (
            "import random\ndemand = {1: random.random()}\nmodel = cover(demand)",
            r"plan\.py builds a different model each time.* depends on demand",
        ),
        (
            "model = cover({1: 1})\nmodel.demand = pyo.Param([1])",
            "Param demand, which has no value",
        ),
        (
            DEMAND
            + "if demand['a'] > 10:\n    raise ValueError('too much')\nmodel = cover(demand)",
            r"cannot be run where demand\[a\] is 11\. plan\.py, line 12: ValueError: too much",
        ),
        ("import pyomo.kernel as pmo\nmodel = pmo.block()", r"pyomo\.kernel"),
    ],
    ids=lambda value: "",
)
def test_bad_input_gets_one_message(text, message):
    with pytest.raises(ModelError, match=message):
        run(text)


@pytest.mark.parametrize(
    "obstacle",
    [
        "import os\nos.mkdir('results')",
        "model.p._value = 30",
        "if model.p.value != 30:\n    raise ValueError('no')",
    ],
)
def test_a_file_with_mutable_params_that_cannot_be_run_again_gets_a_note(obstacle):
    text = "model = cover({1: 0})\nmodel.p = pyo.Param(initialize=30, mutable=True)\n"
    result = run(text + "model.c = pyo.Constraint(expr=model.x[1] >= model.p)\n" + obstacle, "p")
    assert best(result) == pytest.approx(33)
    assert "was not checked at other data" in result.notes[0]


def test_an_import_on_another_thread_skips_no_place_when_a_script_ends(tmp_path):
    """The tracking store is opened on a thread of its own, while the script may be run again."""
    (tmp_path / "plan.py").touch()
    before = [*sys.path], [*sys.meta_path]
    with Script(tmp_path / "plan.py").surroundings(Trace(None)):
        places, finders = iter(sys.path), iter(sys.meta_path)
        assert next(places) == str(tmp_path)
        passed = [next(finders) for _ in range(sys.meta_path.index(PathFinder))]
    assert list(places) == before[0]
    assert PathFinder in list(finders) and PathFinder not in passed
    assert (sys.path, sys.meta_path) == before
