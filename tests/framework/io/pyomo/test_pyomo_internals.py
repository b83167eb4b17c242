"""Pyomo's private attributes are used in one module, which notices when they change."""

import ast
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import DivisionExpression
from pyomo.gdp import Disjunct
from small_models import small_model, solved

from hedgerow.framework import HedgerowError
from hedgerow.framework.io.pyomo import pyomo_internals

INTERNALS = Path(pyomo_internals.__file__)


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name != "_"


def private_names_of_pyomo():
    m = small_model(lambda m: m.a * m.x <= m.b)
    m.on, m.choice, m.set = pyo.BooleanVar(), Disjunct(), pyo.Set(initialize=[1])
    parts = [m, *m.component_objects(), m.row.expr, m.row.body]
    named_there = {
        getattr(node, "attr", None) or getattr(node, "value", None)
        for node in ast.walk(ast.parse(INTERNALS.read_text(encoding="utf-8")))
    }
    names = named_there.union(*map(dir, parts))
    return {name for name in names if isinstance(name, str) and is_private(name)}


def private_uses(source, names):
    """Each line that reads or names one of them, or imports or extends a part of Pyomo's inside."""
    nodes = list(ast.walk(ast.parse(source)))
    imported = {
        alias.asname or alias.name: alias.name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and not node.level and node.module.startswith("pyomo")
        for alias in node.names
    }
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id="self" | "cls")):
                pass
            case ast.Attribute(attr=name) | ast.Constant(value=str(name)) if name in names:
                yield node.lineno
            case ast.Name(id=name) if is_private(imported.get(name, "")):
                yield node.lineno
            case ast.ClassDef() if any(ast.unparse(base) in imported for base in node.bases):
                inside = (getattr(part, "attr", None) for part in ast.walk(node))
                if names.intersection(inside):
                    yield node.lineno


def test_no_other_module_uses_them():
    root, names = INTERNALS.parents[3], private_names_of_pyomo()
    sources = {
        path: path.read_text(encoding="utf-8")
        for folder in ("framework", "plugins", "experiments")
        for path in (root / folder).rglob("*.py")
    }
    # A module may be handed Pyomo's objects without importing Pyomo.
    reading = [p for p in sources if "pyomo" in f"{p}{sources[p]}".lower()]
    uses = {path: list(private_uses(sources[path], names)) for path in reading}
    assert uses.pop(INTERNALS)
    assert {str(path): lines for path, lines in uses.items() if lines} == {}


@pytest.mark.parametrize(
    "source",
    [
        "entry._value",
        "self.param._data[1]",
        "getattr(solver, '_pyomo_model', None)",
        "from pyomo.core.base.param import _ParamData as Data\nData()",
        "from pyomo.core import Var\nclass Own(Var):\n  def f(self): return self._lb",
    ],
)
def test_each_form_of_use_is_found(source):
    assert list(private_uses(source, private_names_of_pyomo()))


@pytest.fixture
def unchecked():
    pyomo_internals.check_pyomo.cache_clear()
    yield
    pyomo_internals.check_pyomo.cache_clear()


def constant(number):
    return property(lambda _: number, lambda *_: None)


@pytest.mark.parametrize(
    ("owner", "name", "changed", "subject"),
    [
        (VarData, "_ub", constant(3.0), "variables"),
        (VarData, "_fixed", constant(False), "variables"),
        (BooleanVarData, "_associated_binary", constant(None), "BooleanVars"),
        (ConstraintData, "_active", constant(True), "constraints"),
        (DivisionExpression, "_apply_operation", None, "constraints"),
        (pyo.Param, "_rule", constant(None), "variables|the values of Params"),
        (ParamData, "value", property(lambda entry: entry._value), "the reading of a mutable"),
    ],
)
def test_a_pyomo_that_has_changed_is_refused(owner, name, changed, subject, unchecked, monkeypatch):
    m = small_model(lambda m: m.a * m.x <= m.b)
    monkeypatch.setattr(owner, name, changed, raising=False)
    with pytest.raises(HedgerowError, match=f"handles ({subject}).*pip install"):
        solved(m)


def test_the_assumptions_are_checked_once(unchecked):
    for _ in range(2):
        solved(small_model(lambda m: m.a * m.x <= m.b))
    assert pyomo_internals.check_pyomo.cache_info().misses == 1
