"""Named data is replaced before it is read, and for every alias. Each file minimises x + y."""

from pathlib import Path

import pytest
from small_models import best

from hedgerow.framework import ModelError, solve
from hedgerow.framework.cancellation import listening
from hedgerow.framework.io.pyomo.compile import ModelReader
from hedgerow.plugins.problems.pyomo_model import PyomoModel
from hedgerow.plugins.uncertainty import Box

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

HEAD = """\
import collections, csv, dataclasses, enum, functools, types
import numpy as np, pandas as pd, pyomo.environ as pyo
def cover(*needs):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(needs)), bounds=(0, None))
    m.meet = pyo.Constraint(range(len(needs)), rule=lambda m, i: m.x[i] >= needs[i])
    m.goal = pyo.Objective(expr=sum(m.x.values()))
    return m
"""
TABLE = "df = pd.DataFrame({'name': ['b', 'a'], 'id': [60, 40], 'demand': [40, 60]})\n"
SAFETY = TABLE + "df['safety'] = 0.2 * df.demand\n"
STEPS = [
    "df = df.set_index('name')",
    "df.set_index('name', inplace=True)",
    "df = df.rename(columns={'demand': 'need'})\ndf = df.rename(columns={'need': 'demand'})",
    "df = df.sort_values('name').reset_index(drop=True)",
    "df = df.sort_values('demand', ascending=False).reset_index()",
    "df.sort_values('name', inplace=True, ignore_index=True)",
    "df = df.merge(pd.DataFrame({'id': [40, 60], 'cost': [1, 2]}), on='id')",
    "raw = df\ndf = raw.set_index('id')",
    "def tidy(t):\n    return t.set_index('name')\ndf = tidy(df)",
]
# Each leaves 100 in d['a'] or d[0], and in t.
ALIASES = {
    "another name": "d = {}\ne = d\ne['a'] = 100\nt = e['a']",
    "an inner function": "d = {}\ndef outer():\n    def fill():\n        d['a'] = 100\n"
    "    fill()\n    return d['a']\nt = outer()",
    "a load that sums": "d = {}\ndef load():\n    d['a'] = 100\n    return sum(d.values())\n"
    "t = load()",
    "an argument": "def load(into):\n    into.update(a=100)\n    return into['a']\nd = {}\n"
    "t = load(d)",
    "returned with its sum": "def load():\n    e = {'a': 100}\n    return e, sum(e.values())\n"
    "d, t = load()",
    "a defaultdict": "d = collections.defaultdict(lambda: 100)\nt = d['a']",
    "added up": "d = collections.defaultdict(float)\nfor v in (40, 60):\n    d['a'] += v\n"
    "t = d['a']",
    "setdefault": "d = {}\nt = d.setdefault('a', 100)",
    "an array": "e = np.array([100.])\nd = e\nt = e[0]",
    "an array of integers, read first": "e = np.array([100])\nt = e.sum()\nd = e",
    "an array filled by a function": "d = np.zeros(1, int)\ndef load():\n    d[0] = 100\n"
    "    return d[0]\nt = load()",
    "a view": "e = np.array([[100, 5]])\nt = e[0, 0]\nd = e[:, 0]",
    "a Series": "e = pd.Series({'a': 100})\nd = e\nt = e['a']",
    "a column": "e = pd.DataFrame({'v': [100]})\nt = e.v.sum()\nd = e['v']",
    "an attribute": "p = types.SimpleNamespace()\np.d = d = np.array([100])\nt = p.d[0]",
    "a dataclass": "@dataclasses.dataclass\nclass C:\n    e: dict\n    def __post_init__(self):\n"
    "        self.t = self.e['a']\nc = C({'a': 100})\nd, t = c.e, c.t",
    "a class": "class C:\n    e = [100]\n    t = e[0]\nd = C.e\nt = C.t",
    "a walrus": "t = sum((d := {'a': 100}).values())",
    "a loop with an alias": "d = {}\ne, t = d, 0\nfor k in 'a':\n    e[k] = 100\n    t += d[k]",
    "new keys": "d = {'A': 100}\nt = d['A']\nd = {k.lower(): v for k, v in d.items()}",
    "a large table": "e = pd.DataFrame({'v': [100] + [1] * 3000})\nt = e.v[0]\nd = e.v[:1]",
    "a cell at a time": "d, t = np.zeros((1, 1), int)[0], 0\nfor i in [0]:\n    d[i] = 100\n"
    "    t += d[i]",
    "stored twice": "d = {'a': 100}\nd['a'] = 100\nt = d['a']",
    "a cached function": "@functools.cache\ndef load():\n    return [100]\nt = sum(load())\n"
    "d = load()",
    "a cached lambda": "load = functools.cache(lambda: [100])\nt = sum(load())\nd = load()",
    "keyword arguments": "def f(**given):\n    return given, given['a']\nd, t = f(a=100)",
    "setattr": "class C:\n    def __init__(self):\n        setattr(self, 'e', [100])\n"
    "        self.t = self.e[0]\nc = C()\nd, t = c.e, c.t",
    "a field": "e = np.array([('x', 100.)], [('k', 'U1'), ('v', float)])\nt = e['v'].sum()\n"
    "d = e['v']",
    "a loop's target": "for d in [[100]]:\n    t = d[0]\nd = dict(zip('a', d))",
    "filled, then converted": "d = {}\ndef load():\n    d['a'] = 100\n    return d['a']\n"
    "t = load()\nd = pd.Series(d)",
    "converted twice": "d = {'a': 100}\nt = d['a']\nd = pd.Series(d)\nu = d.sum()\nd = d.fillna(0)",
    "beside an Enum": "class E(enum.Enum):\n    d = 1\n    e = d + 1\nd = [100]\nt = d[0]",
    "a masked array": "d = np.ma.array([100, 7], mask=[0, 1])\nt = d.sum()",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def problem(text, uncertain="d"):
    Path("plan.py").write_text(HEAD + text)
    return PyomoModel(file="plan.py", uncertain=uncertain, deviation=0.1).build()


def run(text, uncertain="d"):
    return solve(problem(text, uncertain), Box())


@pytest.mark.parametrize("step", STEPS)
def test_a_column_is_followed_across_a_step(step):
    result = run(f"{SAFETY}{step}\nmodel = cover(*df.demand, *df.safety)", "df[*,demand]")
    assert best(result) == pytest.approx(132)


def test_equal_numbers_are_told_apart_across_a_step():
    text = "df = pd.DataFrame({'name': ['b', 'a'], 'demand': [50, 50]})\nfirst = df.demand[0]\n"
    text += "df = df.sort_values('name').reset_index()\nmodel = cover(df.demand[1], first)"
    assert best(run(text, "df[1,demand]")) == pytest.approx(110)


def test_a_column_is_followed_within_a_chain_of_methods():
    text = TABLE.strip() + ".assign(safety=lambda t: 0.2 * t.demand).set_index('name')\n"
    result = run(text + "model = cover(*df.demand, *df.safety)", "df[*,demand]")
    assert best(result) == pytest.approx(132)


def test_data_that_is_only_sorted_stands_for_its_sorted_value():
    text = "df = pd.DataFrame({'demand': [51, 49]})\n"
    text += "df = df.sort_values('demand').reset_index(drop=True)\nmodel = cover(*df.demand)"
    assert best(run(text, "df")) == pytest.approx(110)


@pytest.mark.parametrize("kind", ALIASES)
def test_every_alias_sees_the_new_numbers(kind):
    own = "d['a'] if 'a' in list(getattr(d, 'keys', list)()) else d[0]"
    result = run(f"{ALIASES[kind]}\nmodel = cover({own}, t)")
    assert best(result) == pytest.approx(220)
    assert not [note for note in result.notes if "not protected" in note]


@pytest.mark.parametrize(
    "text",
    [
        "d = {'a': 100, 'b': 100}\nt = d.pop('a')\nmodel = cover(t, d['b'])",
        "d = [150, 50]\nt = d.pop(0)\nmodel = cover(t, d[0])",
        "e = {'a': 100}\nd = {'n': e}\nmodel = cover(d['n']['a'], e['a'])",
        "p = types.SimpleNamespace()\np.d = d = pd.DataFrame({'v': [100]})\n"
        "model = cover(d.v[0], p.d.v[0])",
        "d = dict.fromkeys('ab', [100])\nmodel = cover(d['a'][0], d['b'][0])",
        "d = {'a': (100,), 'b': (100,)}\nmodel = cover(d['a'][0], d['b'][0])",
        "d = collections.defaultdict(lambda: 100)\nmodel = cover(0, 0)\n"
        "def rule(m, i):\n    return m.x[i] >= d['a']\nmodel.c = pyo.Constraint([0, 1], rule=rule)",
    ],
)
def test_entries_that_are_taken_out_shared_or_made_on_demand(text):
    assert best(run(text)) == pytest.approx(220)


@pytest.mark.parametrize(("other", "noted"), [("e['a']", True), ("100", False)])
def test_a_copy_is_data_of_its_own_with_a_note_if_its_source_is_read(other, noted):
    result = run(f"e = {{'a': 100}}\nd = dict(e)\nmodel = cover(d['a'], {other})")
    assert best(result) == pytest.approx(210)
    assert any("d is copied from e (plan.py, line 9)" in n for n in result.notes) == noted


@pytest.mark.parametrize(
    "text",
    [
        "d, t = [], 0\nfor v in [100]:\n    d.append(v)\n    t += v",
        "both = [(v, 1.0 * v + 1) for v in [100]]\nd, t = [both[0][0]], both[0][1] - 1",
        "rows = list(csv.DictReader(['v', '100']))\nd = [int(r['v']) for r in rows]\n"
        "t = int(rows[0]['v'])",
        "def rows():\n    yield 100\nd = list(rows())\nt = sum(rows())",
        "def load():\n    return [100]\nd = load()\nt = sum(load())",
        "def load():\n    return [100]\nt = sum(load())\nd = load()",
        "class E(enum.Enum):\n    a = 100\nd = [e.value for e in E]\nt = E['a'].value",
        "a = 100\nb = 100\nc = 100\ne = 100\nt = 100\nd = [0 * (a + b + c + e) + t]",
        "d = np.array([50])\nt = 2 * d[0]\ndef double():\n    d[0] *= 2\ndouble()",
        "e = [50]\nd = e.copy()\nd[0] *= 2\nt = 2 * e[0]",
        "e = np.array([[100]])\nd = e[0]\nd = d.astype(float)\nd = list(d)\nt = e[0, 0]",
    ],
)
def test_another_way_from_the_source_of_the_data_to_the_model_gets_a_note(text):
    result = run(text + "\nmodel = cover(d[0], t)")
    assert best(result) == pytest.approx(210)
    assert any("not protected" in note for note in result.notes)


@pytest.mark.parametrize(
    "text",
    [
        "rows = [{'v': 100, 'cap': 100}]\nd = [r['v'] for r in rows]\nt = rows[0]['cap']",
        "def f(e):\n    return [*e]\nd = f([100, 0])\nt = f([100, 7])[0]",
    ],
)
def test_a_number_that_only_happens_to_be_equal_gets_no_note(text):
    result = run(text + "\nmodel = cover(d[0], t)")
    assert best(result) == pytest.approx(210)
    assert not any("not protected" in note for note in result.notes)


def test_an_earlier_value_in_an_imported_module_gets_a_note():
    Path("inputs.py").write_text("d = 50\nt = d\nd *= 2")
    result = run("from inputs import *\nmodel = cover(d, t)")
    assert best(result) == pytest.approx(160)
    assert any("d is read before it takes its last" in note for note in result.notes)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (
            "d = [1]\nt = exec('d[0] = 100') or d[0]\nmodel = cover(t)",
            "d",
            "line 10: d is changed and read in this one statement",
        ),
        (
            "d = np.zeros(1, int)\nkept = [d]\nd[0] = 100\nmodel = cover(d[0], kept[0][0])",
            "d",
            "line 11: the array d .* dtype=float",
        ),
        (
            SAFETY + "df = df.merge(pd.DataFrame({'t': [1, 2]}), how='cross')\n"
            "model = cover(*df.demand, *df.safety)",
            "df[*,demand]",
            "line 9: a number there becomes several entries of df",
        ),
        (
            "d = pd.DataFrame({'v': [0.]})\ne = d.v.to_numpy()\nd.loc[0, 'v'] = 100\n"
            "model = cover(d.v[0], e[0])",
            "d",
            "line 11: d is changed in place, and so is e",
        ),
        ("import sys\nsys.exit('no licence')", "d", "line 10: .* no licence"),
        *[
            (
                "@dataclasses.dataclass\nclass C:\n    need: float = 1\nc = C()\n"
                "model = cover(c.need)",
                name,
                "need is an attribute of the object c",
            )
            for name in ("need", "c.need")
        ],
    ],
    ids=lambda value: "",
)
def test_what_cannot_be_followed_is_refused_with_its_cause(text, name, message):
    with pytest.raises(ModelError, match=message):
        run(text, name)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_a_file_that_is_not_utf_8(encoding):
    Path("plan.py").write_bytes("d = 1\nname = 'Köln'\n".encode(encoding))
    with pytest.raises(ModelError, match=r"plan\.py, line \d: the file is not UTF-8"):
        PyomoModel(file="plan.py", uncertain="d", deviation=0.1).build()


@pytest.mark.slow
@pytest.mark.parametrize(("i", "j"), [(0, 1), (1, 0), (2, 6), (7, 3), (4, 5), (100, 228)])
def test_every_pair_of_entries_meets_at_opposite_ends(i, j):
    text = f"d = [100] * {max(i, j, 7) + 1}\nd[{i}], d[{j}] = 90, 104\n"
    with pytest.raises(ModelError, match="not affine"):
        ModelReader(
            problem(f"{text}model = cover(max(d[{i}] - d[{j}], 0), sum(d))")
        ).checked_nearby()


@pytest.mark.parametrize(
    ("need", "proven"),
    [
        ("2 * d", True),
        ("max(d, 5)", False),
        ("{60: 5}.get(d, d)", False),
        ("max(d, 80) if isinstance(d, int | float) else d", False),
        ("safely(max, d, 80)", False),
        ("safely(lambda e: max(float(e), 80), 2 * d)", False),
    ],
)
def test_only_arithmetic_proves_a_model_affine(need, proven):
    text = "def safely(f, x, *rest):\n    try:\n        return f(x, *rest)\n    except Exception:\n"
    text += f"        return x\nd = 100\nmodel = cover({need})"
    assert ModelReader(problem(text)).is_proven_affine == proven


@pytest.mark.parametrize(
    ("text", "noted"),
    [
        ("d = [50]\nt = 50\nd = [2 * v for v in d]", False),
        ("d = [50]\nt = d[0]\nd = [2 * v for v in d]", True),
        ("e = [50]\nt = e[0]\ne[0] *= 2\nd = e", True),
        ("d = [50]\ndef f():\n    return 50 + (d[0] > 52)\nt = f()\nd[0] *= 2", True),
    ],
)
def test_new_numbers_stand_for_the_name_with_a_note_if_earlier_ones_were_read(text, noted):
    result = run(text + "\nmodel = cover(d[0], t)")
    assert best(result) == pytest.approx(160)
    assert any("d is read before it takes its last" in note for note in result.notes) == noted


def test_each_rebuild_passes_a_checkpoint():
    stated, seen = problem("d = 100\nopen('runs', 'a').write('.')\nmodel = cover(d)"), []
    with listening(seen.append):
        ModelReader(stated).checked_nearby()
    assert seen.count("checking the model at other data") == len(Path("runs").read_text()) - 1 > 0
