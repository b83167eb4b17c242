"""Each model is max x with a·x ≤ 6 and a = 2, so the answer is 6 over the largest a."""

import json
from pathlib import Path

import pytest
from command_line import UNTRACKED, hedgerow, result_json

from hedgerow.experiments.cli import main

HEAD = "import pyomo.environ as pyo\nfrom hedgerow.framework import Problem\n"
BUILD = f"""{HEAD}
def make(limit=6):
    m = pyo.ConcreteModel()
    m.a = pyo.Param([1, 2], initialize=1, mutable=True)
    m.b = pyo.Param(initialize=limit, mutable=True)
    m.d = pyo.Param([1, 2], initialize=0.25)
    m.x = pyo.Var()
    m.row = pyo.Constraint(expr=(m.a[1] + m.a[2]) * m.x <= m.b)
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    return m
"""
MODEL = BUILD + "model = make()\n"
STATED = MODEL + "problem = Problem(model, [model.a, model.b], deviation=[model.d, 0.5])\n"
ABSTRACT = f"""{HEAD}
model = m = pyo.AbstractModel()
m.a = pyo.Param(mutable=True)
m.x = pyo.Var()
m.row = pyo.Constraint(rule=lambda m: m.a * m.x <= 6)
m.gain = pyo.Objective(rule=lambda m: m.x, sense=pyo.maximize)
"""
A = ("problem.uncertain=[a]", "problem.deviation=0.5")
OPEN = ("problem.uncertain=[a]", "problem.samples=open.csv")
RUN = ("problem=pyomo", "problem.file=sub/plan.py", "uncertainty=box", UNTRACKED)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sub").mkdir()
    Path("sub/parts.py").write_text(BUILD)
    Path("sub/broken.py").write_text("\n\nraise KeyError('k')\n")
    Path("sub/limit.txt").write_text("12")
    Path("sub/seen.csv").write_text("1,2\n0,0\n2,2\n")
    Path("2024.10").write_text("a[1],a[2]\n1,1\n3,3\n")
    Path("open.csv").write_text("1;2\n1,000;1,000\n;9\n3,000;3,000\n")
    Path("a.dat").write_text("param a := 2;\n")
    Path("bad.dat").write_text("param a := ;;; 2 [\n")


def run(text, *words):
    Path("sub/plan.py").write_text(text)
    return main([*RUN, "hydra.run.dir=out", *words])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words", "best"),
    [
        (MODEL, A, 2),
        (BUILD + "build_model = make", A, 2),
        (BUILD, [*A, "problem.file=sub/plan.py:make"], 2),
        (MODEL + "other = make(12)", [*A, "problem.file=sub/plan.py:other"], 4),
        (MODEL + "if __name__ == '__main__': raise SystemExit", A, 2),
        (MODEL, ['problem.uncertain=["a[1]"]', "problem.deviation=0.5"], 2.4),
        (MODEL, ['problem.uncertain=["a[1]"]', 'problem.deviation=["d[1]"]'], 6 / 2.25),
        (MODEL, ["problem.uncertain=a", "problem.deviation=d", "problem.objectives=gain"], 2.4),
        (MODEL, ["problem.uncertain=[a,b]", "problem.deviation=[d,0.5]"], 1.2),
        (MODEL, [*A, "problem.support=[0,1.25]"], 2.4),
        (STATED, ["problem.support=[[null,1],[4,null]]"], 2),
        (MODEL, ["problem.uncertain=[a]", "problem.samples=2024.10"], 1),
        (MODEL, [*OPEN, "problem.decimal=comma", "problem.drop_gaps=true"], 1),
        (MODEL, [*OPEN, "problem.decimal=point", "problem.drop_gaps=true"], 0.001),
        (STATED, [], 1.2),
        (STATED, ["problem.deviation=0.5"], 1),
        (STATED, ["problem.uncertain=[b,a]"], 1.2),
        (STATED, ["problem.uncertain=[b]"], 1.5),
        (MODEL + "problem = Problem(model, ['a'], samples='seen.csv')", [], 1.5),
        (ABSTRACT, [*A, "problem.data=a.dat"], 2),
        (ABSTRACT + "problem = Problem(m, [m.a], deviation=0.5)", ["problem.data=a.dat"], 2),
        ("import parts\nmodel = parts.make(int(open('limit.txt').readline()))", A, 4),
    ],
    ids=lambda value: "" if isinstance(value, str) else None,
)
def test_each_form_gives_the_closed_form(text, words, best):
    assert run(text, *words) == 0
    assert result_json(Path("out"))["metrics"]["objective.gain"] == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("x = 1\ny = 1 / 0", A, "sub/plan.py, line 2: ZeroDivisionError"),
        ("x = 1\ny = (", A, "sub/plan.py, line 2: SyntaxError"),
        ("import broken", A, "sub/broken.py, line 3: KeyError"),
        ("def build_model():\n    import absent", A, "line 2: ModuleNotFoundError"),
        (MODEL + "model.c = pyo.Constraint(rule=lambda m: m.y)", A, "line 14: AttributeError"),
        ("raise SystemExit(0)", A, "line 1: the file ends the program"),
        (BUILD + "m = make()", A, "Did you mean problem.file=sub/plan.py:m?"),
        ("def build_model(n): pass", A, "called with no arguments"),
        ("def build_model(): pass", A, "returns NoneType"),
        (MODEL, ["problem.file=none.py"], "none.py: there is no such file"),
        (MODEL, ["problem.file=null"], "Give problem.file="),
        (MODEL, ["problem.deviation=0.1"], "nothing is uncertain"),
        (MODEL, [*A, "problem.data=a.dat"], "is concrete"),
        (ABSTRACT, A, "problem.data"),
        (ABSTRACT, [*A, "problem.data=bad.dat"], "from bad.dat"),
    ],
    ids=lambda value: "" if isinstance(value, str) else None,
)
def test_a_mistake_gets_one_message(text, words, message, capsys, caplog):
    assert run(text, *words) == 1
    out, errors = capsys.readouterr()
    assert message in errors.splitlines()[-1]
    assert "Traceback" not in errors
    assert not out
    assert not caplog.records
    assert not Path("out").exists()


@pytest.mark.slow
def test_a_parallel_sweep_keeps_neighbours_apart_and_lists_them(tmp_path):
    for folder, limit in [("one", 6), ("two", 12)]:
        Path(folder).mkdir()
        Path(folder, "parts.py").write_text(BUILD.replace("limit=6", f"limit={limit}"))
        Path(folder, "plan.py").write_text("from parts import make as build_model")
    sweep = ["problem.file=one/plan.py,two/plan.py", "uncertainty.scale=1,2", "hydra.sweep.dir=out"]
    done = hedgerow(tmp_path, "-m", *RUN, *A, *sweep, "hydra.launcher.n_jobs=2")
    assert done.returncode == 0, done.stderr
    found = [result_json(Path("out", job))["metrics"]["objective.gain"] for job in "0123"]
    assert found == pytest.approx([2, 1.5, 4, 3])
    inputs = json.loads(Path("out/3/provenance.json").read_text())["inputs"]
    assert [Path(name).parts[-2:] for name in inputs] == [("two", "plan.py"), ("two", "parts.py")]
