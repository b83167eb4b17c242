"""The ways in which a term enters the model, and in which the file is laid out."""

from dataclasses import dataclass

IMPORTS = {
    "copy.copy(": "import copy",
    "copy.deepcopy(": "import copy",
    "io.": "import io",
    "json.": "import json",
    "math.": "import math",
    "OrderedDict(": "from collections import OrderedDict",
    "defaultdict(": "from collections import defaultdict",
    "@dataclass": "from dataclasses import dataclass",
    "@cache": "from functools import cache",
    "SimpleNamespace(": "from types import SimpleNamespace",
    "np.": "import numpy as np",
    "pd.": "import pandas as pd",
    "pyo.": "import pyomo.environ as pyo",
}


@dataclass(frozen=True)
class Use:
    """Components that make the variable `$y` pay for `$term`.

    Attributes:
        cost: Its part of the objective, for the key `k`.
        limit: Whether the term is only a lower limit. Then a nonlinear one is judged exactly too.
    """

    code: str
    cost: str = "m.$y[k]"
    limit: bool = True


_VAR = "m.$y = pyo.Var(K, bounds=(0, None))\n"


def _at_least(limit: str, before: str = "") -> Use:
    rule = f"m.meet_$y = pyo.Constraint(K, rule=lambda m, k: m.$y[k] >= {limit})"
    return Use(_VAR + before + rule)


_PARAM = "m.p_$y = pyo.Param(K, initialize={k: $term for k in K}%s)\n"

USES = {
    "rule": _at_least("$term"),
    "rule with float": _at_least("float($term)"),
    "Param": _at_least("m.p_$y[k]", _PARAM % ""),
    "mutable Param": _at_least("m.p_$y[k]", _PARAM % ", mutable=True"),
    "value of a Param": _at_least("pyo.value(m.p_$y[k])", _PARAM % ", mutable=True"),
    "Param by rule": _at_least("m.p_$y[k]", "m.p_$y = pyo.Param(K, rule=lambda m, k: $term)\n"),
    "Expression": _at_least("m.e_$y[k]", "m.e_$y = pyo.Expression(K, rule=lambda m, k: $term)\n"),
    "decorator": Use(_VAR + "@m.Constraint(K)\ndef meet_$y(m, k):\n    return m.$y[k] >= $term"),
    "ConstraintList": Use(
        _VAR + "m.meet_$y = pyo.ConstraintList()\nfor k in K:\n    m.meet_$y.add(m.$y[k] >= $term)"
    ),
    "Block": Use(
        _VAR + "def block_$y(b, k):\n    b.meet = pyo.Constraint(expr=b.model().$y[k] >= $term)\n"
        "m.b_$y = pyo.Block(K, rule=block_$y)"
    ),
    "bound": Use("m.$y = pyo.Var(K, bounds=lambda m, k: ($term, None))"),
    "one constraint": Use(
        _VAR + "m.meet_$y = pyo.Constraint(\n"
        "    rule=lambda m: sum(m.$y[k] for k in K) >= sum($term for k in K)\n)",
        limit=False,
    ),
    "coefficient": Use(
        _VAR + "m.meet_$y = pyo.Constraint(K, rule=lambda m, k: m.$y[k] * ($term + 900) >= 1e5)",
        limit=False,
    ),
    "price": Use("m.$y = pyo.Var(K, bounds=(1, 2))", "m.$y[k] * ($term)", limit=False),
}


@dataclass(frozen=True)
class Layout:
    """The file, and any module beside it. Each of `$data` and `$model` has a line to itself."""

    code: str
    neighbour: str = ""


NEIGHBOUR = "case_data"

LAYOUTS = {
    "script": Layout("model = m = pyo.ConcreteModel()\n$data\n$model"),
    "script that solves": Layout(
        '$data\nm = pyo.ConcreteModel()\n$model\npyo.SolverFactory("cplex").solve(m)'
    ),
    "abstract": Layout("$data\nm = pyo.AbstractModel()\n$model\nmodel = m.create_instance()"),
    "build_model": Layout(
        "$data\ndef build_model():\n    m = pyo.ConcreteModel()\n    $model\n    return m"
    ),
    "all in build_model": Layout(
        "def build_model():\n    m = pyo.ConcreteModel()\n    $data\n    $model\n    return m"
    ),
    "builder with an argument": Layout(
        "$data\ndef build(d):\n    m = pyo.ConcreteModel()\n    $model\n    return m\n"
        "model = build(d)"
    ),
    "main": Layout(
        "def main():\n    m = pyo.ConcreteModel()\n    $data\n    $model\n"
        '    pyo.SolverFactory("cplex").solve(m)\nif __name__ == "__main__":\n    main()'
    ),
    "data in a module": Layout(
        f"from {NEIGHBOUR} import *\nmodel = m = pyo.ConcreteModel()\n$model", neighbour="$data"
    ),
}
