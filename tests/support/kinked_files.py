"""Random model files that are not affine in their data, and their extensive forms in Pyomo."""

import numpy as np
import pyomo.environ as pyo

_TERMS = [
    "max(d[{i}], {k})",
    "min(d[{i}], {k})",
    "abs(d[{i}] - {k})",
    "d[{i}] * d[{j}] / 5",
    "8 / d[{i}]",
    "round(d[{i}] / 2)",
    "(3 if d[{i}] > {k} else 1)",
    "d[{i}]",
    "{k}",
]


def kinked_file(rng, stages=2):
    """Its data is the list d. x[t] is decided once d[:t] is known, and the rest at the end."""

    def number(known=3):
        i, j = rng.integers(known, size=2)
        return rng.choice(_TERMS).format(i=i, j=j, k=rng.integers(3, 8))

    def condition():
        return f"d[{rng.integers(3)}] > {rng.integers(3, 8)}"

    def known_at(t):
        return number(t) if t else "4"

    periods = range(stages - 1)
    bought = " + ".join(f"{number()} * m.x[{t}]" for t in periods)
    limits = "\n".join(f"m.x[{t}].setub(1 + {known_at(t)})" for t in periods)
    return f"""\
import pyomo.environ as pyo

d = [5.0, 5.0, 5.0]

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range({stages - 1}), domain=pyo.NonNegative{rng.choice(["Reals", "Integers"])})
{limits}
m.y = pyo.Var(domain=pyo.Integers if {condition()} else pyo.Reals, bounds=(0, {number()}))
m.z = pyo.Var(bounds=(0, {number()} if {condition()} else None))
m.short = pyo.Var(domain=pyo.NonNegativeReals)
m.extra = pyo.Var(range(int({number()}) % 3), bounds=(0.5, 2))
supply = {bought} + m.y + m.z + m.short + sum(m.extra.values())
m.meet = pyo.Constraint(expr=supply >= 12 + {number()})
m.limits = pyo.ConstraintList()
if {condition()}:
    m.limits.add(m.y + m.z <= {number()})
if {condition()}:
    m.limits.add(m.z + m.short == 20 + {number()})
m.cost = pyo.Objective(
    expr={rng.integers(3, 12)} * sum(m.x.values()) + {number()} * m.y + (1 + {number()}) * m.z
    + 15 * m.short + sum(m.extra.values()) + {number()}
)
"""


def build(text, data):
    names = {}
    exec(text.replace("[5.0, 5.0, 5.0]", repr([float(each) for each in data])), names)
    return names["model"]


def extensive_optimum(text, paths, probabilities=None, fixed=None):
    """The least mean, or with no probabilities the least worst cost. `fixed` holds x[0]."""
    form = pyo.ConcreteModel()
    form.ties, form.worst, nodes, costs = pyo.ConstraintList(), pyo.Var(), {}, []
    for at, path in enumerate(paths):
        form.add_component(f"scenario{at}", model := build(text, path))
        model.cost.deactivate()
        costs.append(model.cost.expr)
        form.ties.add(model.cost.expr <= form.worst)
        for t, x in model.x.items():
            if (first := nodes.setdefault(tuple(path[:t]), x)) is not x:
                form.ties.add(x == first)
    if fixed is not None:
        form.ties.add(nodes[()] == fixed)
    total = form.worst if probabilities is None else np.dot(probabilities, np.array(costs, object))
    form.total = pyo.Objective(expr=total)
    pyo.SolverFactory("appsi_highs").solve(form, options={"mip_rel_gap": 0})
    return pyo.value(form.total)
