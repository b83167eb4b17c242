"""`params` must give the model that the same code gives with the new values written in it."""

# ruff: noqa: E501
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

from hedgerow.framework import HedgerowError, HedgerowWarning, ModelFile, Problem, solve
from hedgerow.framework.io.pyomo.compile import compile_problem
from hedgerow.plugins.uncertainty import Box

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
HEAD = """\
import numpy as np, pandas as pd, pyomo.environ as pyo
from hedgerow.framework import Problem
def cover(*needs, m=None):
    m = pyo.ConcreteModel() if m is None else m
    m.x = pyo.Var(range(len(needs)))
    m.enough = pyo.Constraint(range(len(needs)), rule=lambda m, i: m.x[i] >= needs[i])
    m.total = pyo.Objective(expr=sum(m.x.values()))
    return m
m = pyo.ConcreteModel()
"""
PARAM = "m.d = pyo.Param([1, 2], {}); m.t = pyo.Param(initialize=10 * pyo.value(m.d[1]))\n"
PARAM += "model = cover(m.d[1], m.d[2], m.t, m=m)"
FIXED = "m.d = pyo.Var(); m.d.fix(@); model = cover(m.d, 2 * m.d.value, m=m)"
SIZED = "n = @\nd = {i: 5.0 + i for i in range(n)}\n"
TABLE = 'd = pd.DataFrame({"k": ["a", "b"], "v": [@, 4]})\nd["w"] = 2 * d.v\nd = d.set_index("k")\n'

# The code, with @ for a value; the file's own values; the new ones; params; what is uncertain.
CASES = [
    ("d = @; t = 2 * d\nmodel = cover(d, 1)", [3], [7.5], {"d": 7.5}, "d"),
    ("r = @\nd = 3 * r\nmodel = cover(d, r * d)", [2], [4], {"r": 4}, "d"),
    ("d = 3\nr = @\nmodel = cover(d, r)", ["d + 1"], [9], {"r": 9}, "d"),
    ("d = {'a': @, 'b': 2}\nt = sum(d.values())\nmodel = cover(d['a'], t)", [1], [6], {"d[a]": 6}, "d"),
    ("d = {'a': @, 'b': @}\nmodel = cover(*d.values())", [1, 2], [8, 6], {"d": 6, "d[a]": 8}, "d"),
    ("d = {('a', 1): @}\nmodel = cover(d['a', 1])", [1], [6], {"d": {"a": {"1": 6}}}, "d"),
    ("e = np.array([1, @])\nt = e.sum()\nd = e\nmodel = cover(*d, t)", [2], [2.5], {"d[1]": 2.5}, "d"),
    ("d = np.array(@)\nmodel = cover(*d)", [[1.0]], [[4.0, 5.0]], {"d": [4.0, 5.0]}, "d"),
    (TABLE + "model = cover(*d.v, *d.w)", [3], [9], {"d[a,v]": 9}, "d[*,v]"),
    (SIZED + "model = cover(*d.values())", [2], [4], {"n": 4}, "d"),
    (SIZED + "d[n - 1] = @\nmodel = cover(*d.values())", [2, 1], [4, 9], {"d[3]": 9, "n": 4}, "d"),
    ("n = @\nd = [@] * n\nmodel = cover(*d)", [1, 2], [3, 7], {"d": 7, "n": 3}, "d"),
    ("big = @\nif big:\n d = @\nelse:\n d = 1\nmodel = cover(d)", [False, 5], [True, 8], {"d": 8, "big": True}, "d"),
    ("mode = @\nd = {'lo': 1, 'hi': 9}[mode]\nmodel = cover(d)", ["'lo'"], ["'hi'"], {"mode": "hi"}, "d"),
    ("def build_model(d=@, k=@):\n d = d * 10\n return cover(d, len(k))", [1, "'a'"], [2, "'abc'"], {"d": 2, "k": "abc"}, "d"),
    ("def build_model(n@):\n d = [2.0] * n\n return cover(*d)", [""], ["=3"], {"n": 3}, "d"),
    ("r = @\nd = 2 * r\ndef build_model(r=r):\n return cover(d, r)", [1], [5], {"r": 5}, "d"),
    ("def make(d, cap=@):\n if cap is None: cap = 1\n return cover(d, cap)\nmodel = make(3)", [None], [6], {"cap": 6}, "d"),
    ("def make(d, r):\n r = r * 100\n return cover(d, r)\nmodel = make(3, @)", [1], [2], {"r": 2}, "d"),
    ("def main():\n d = @\n pyo.SolverFactory('none').solve(cover(d))\nif __name__ == '__main__': main()", [1], [4], {"d": 4}, "d"),
    (PARAM.format("initialize={1: @, 2: 4}"), [3], [5], {"d[1]": 5}, "d"),
    (PARAM.format("initialize={1: @, 2: 4}, mutable=True"), [3], [5], {"d": {1: 5}}, "d"),
    (PARAM.format("default=@"), [3], [5], {"d": 5}, "d"),
    (PARAM.format("default=@, mutable=True"), [3], [5], {"d": 5}, "d[1]"),
    ("m.d = pyo.Param(default=@)\nmodel = cover(m.d, 2 * pyo.value(m.d), m=m)", [3], [5], {"d": 5}, "d"),
    ("m.p = pyo.Param(default=@)\nd = 2\nmodel = cover(m.p, d * m.p, m=m)", [3], [5], {"p": 5}, "d"),
    ("d = {1: @, 2: 2}\nt = d[1] * 3\nd[2] = 4\nmodel = cover(t, *d.values())", [1], [7], {"d[1]": 7}, "d"),
    ("e = {1: @}\ne[2] = 2 * e[1]\nd = e\nmodel = cover(*d.values())", [1], [7], {"e[1]": 7}, "d[1]"),
    ("d = {'a, b': @}\nmodel = cover(*d.values())", [1], [7], {"d[a, b]": 7}, "d"),
    (FIXED, [3], [5], {"d": 5}, "d"),
    ("d = @\nm.d = pyo.Param(initialize=d)\nmodel = cover(m.d, 2 * d, m=m)", [3], [5], {"d": 5}, "d"),
    ("m.n = pyo.Param(initialize=@)\nm.s = pyo.RangeSet(m.n)\nm.d = pyo.Param(m.s, initialize=@)\nmodel = cover(*m.d.values(), m=m)", [1, 2], [3, 4], {"d": 4, "n": 3}, "d"),
    ("m.b = pyo.Block()\nm.b.p = pyo.Param(initialize=@)\nd = 2\nmodel = cover(d * m.b.p, m=m)", [1], [3], {"b": {"p": 3}}, "d"),
    ("s = @\nd = @\nassert s == d\nmodel = cover(s, d)", [1, 1], [2, 2], {"s": 2, "d": 2}, "d"),
]  # fmt: skip


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def from_file(code, values=(), data=None, **params):
    for value in values:
        code = code.replace("@", str(value), 1)
    Path("plan.py").write_text(HEAD + code + "\n")
    return ModelFile("plan.py", data=data, params=params).problem(["d"])


def constraints(problem, uncertain):
    """The model's constraints at its own data, and with each uncertain entry moved."""
    problem.uncertain, problem.deviation = [uncertain], 0.1
    model = compile_problem(problem)
    own = model.parameters.values
    return np.array(
        [model.rows.at(at).toarray() for at in own + np.tri(len(own) + 1, len(own), -1)]
    )


def cost(problem):
    return solve(problem, Box()).points[0].objectives["total"]


@pytest.mark.parametrize(("code", "own", "new", "params", "uncertain"), CASES)
def test_params_are_as_if_written_in_the_file(code, own, new, params, uncertain):
    found = constraints(from_file(code, own, **params), uncertain)
    assert found == pytest.approx(constraints(from_file(code, new), uncertain))


@pytest.mark.parametrize("options", ["", ", mutable=True", ", default=1", ", initialize=1"])
def test_a_param_from_a_dat_file_is_set(options):
    Path("a.dat").write_text("param n := 2; param d := 1 3 2 4;")
    code = f"""
model = m = pyo.AbstractModel()
m.n = pyo.Param()
m.s = pyo.RangeSet(m.n)
m.d = pyo.Param([1, 2]{options})
m.t = pyo.Param(initialize=lambda m: 10 * pyo.value(m.d[2]))
m.x = pyo.Var(m.s)
m.enough = pyo.Constraint(m.s, rule=lambda m, i: m.x[i] >= m.t + m.d[1])
m.total = pyo.Objective(rule=lambda m: sum(m.x.values()))"""
    assert cost(from_file(code, data="a.dat", n=3, d={2: 5})) == pytest.approx(3 * 53)


def test_the_file_is_seen_to_run_once_and_with_the_new_value(capsys):
    from_file("d = 1\nprint('d is', d)\nmodel = cover(d)", d=2)
    assert capsys.readouterr().out == "d is 2\n"


def test_the_files_problem_and_its_sampler_see_the_params():
    code = """
mean, shares, d = {"a": 1.0}, [0.1], 100
def draw(rng, count):
    return mean["a"] + 0 * rng.random(count)
problem = Problem(cover(d), ["d"], @)"""
    sampled = ["sampler=draw, draws=3, params={'mean[a]': 4}"]
    assert cost(from_file(code, sampled)) == pytest.approx(4)
    assert cost(from_file(code, sampled, **{"mean[a]": 6})) == pytest.approx(6)
    assert cost(from_file(code, ["deviation=shares"], shares=0.5)) == pytest.approx(150)


def test_the_files_own_solve_has_the_new_value():
    code = """
d = 1
first = cover(d)
pyo.SolverFactory("appsi_highs").solve(first)
model = cover(2 * first.x[0].value)"""
    assert cost(from_file(code, d=4)) == pytest.approx(8)


def test_a_value_that_was_read_earlier_is_noted():
    with pytest.warns(HedgerowWarning, match="sets the last value of d"):
        problem = from_file("d = 1\nt = 2 * d\nd = d + 5\nmodel = cover(d, t)", d=10)
    assert cost(problem) == pytest.approx(12)


@pytest.mark.parametrize(
    ("code", "params", "message"),
    [
        ("budget = 1\nmodel = cover(budget)", {"budgte": 2}, "Did you mean budget?"),
        ("mode = 'a'\nmodel = cover(1)", {"mod": "b"}, "Did you mean mode?"),
        ("def build_model(fast=True): return cover(1)", {"fats": False}, "Did you mean fast?"),
        ("def build_model(fast=True): return cover(1)", {"fast": "no"}, "true or false"),
        ("d = {'north': 1}\nmodel = cover(1)", {"d[nrth]": 2}, r"Did you mean d\[north\]"),
        ("d = 1\nmodel = cover(d)", {"d": "many"}, "Give a number"),
        ("d = {'a': 1}\nmodel = cover(1)", {"d[a]": float("nan")}, "finite number"),
        ("d = 1\nassert d < 5\nmodel = cover(d)", {"d": 9}, "line 11: Assert.*problem.params"),
        ("n = 1\nmodel = cover(*[[1][i] for i in range(n)])", {"n": 2}, "IndexError.*params"),
        ("d = []\nd.append(1)\nmodel = cover(*d)", {"d": [2, 3]}, "cannot set d"),
        (PARAM.format("default=1, within=pyo.PositiveReals"), {"d": -1}, "not in.*domain"),
        (PARAM.format("initialize=1, within=pyo.PositiveReals"), {"d": -1}, "not in.*domain"),
        ("model = cover(1)", {"x": 1}, "not fixed"),
    ],
)
def test_mistakes_are_explained(code, params, message):
    with pytest.raises(HedgerowError, match=message):
        from_file(code, **params)


LOAD = {"a": 1.0, "b": 2.0}


def build(copies, margin=1.0, mutable=False):
    m = pyo.ConcreteModel()
    m.need = pyo.Param(initialize=margin * sum(LOAD.values()), mutable=mutable)
    m.x = pyo.Var(range(copies))
    m.enough = pyo.Constraint(range(copies), rule=lambda m, i: m.x[i] >= m.need)
    m.total = pyo.Objective(expr=sum(m.x.values()))
    return m


def test_a_function_takes_arguments_outer_variables_and_params():
    params = {"copies": 2, "margin": 3, "LOAD[a]": 8}
    assert cost(Problem(build, ["LOAD"], deviation=0.5, params=params)) == pytest.approx(90)
    assert LOAD == {"a": 1.0, "b": 2.0}
    assert cost(Problem(build, params={"copies": 2, "need": 7})) == pytest.approx(14)
    with pytest.raises(HedgerowError, match="Did you mean LOAD"):
        cost(Problem(build, params={"copies": 1, "LOD": 1}))


def test_a_built_model_is_copied_and_only_its_mutable_data_is_set():
    model = build(1, mutable=True)
    problem = Problem(model, [model.need], deviation=0.5, params={"need": 10})
    assert cost(problem) == pytest.approx(15)
    assert model.need.value == 3
    with pytest.raises(HedgerowError, match="not mutable"):
        cost(Problem(build(1), params={"need": 10}))
    model.twice = pyo.Param(initialize=lambda m: 2 * m.need.value)
    with pytest.raises(HedgerowError, match="twice was computed from"):
        cost(problem)
