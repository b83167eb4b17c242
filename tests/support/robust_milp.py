"""Random robust MILPs, as Pyomo models and as scenario MILPs that share no code with Hedgerow."""

import numpy as np
import polytopes
import pyomo.environ as pyo
from scipy.optimize import Bounds, LinearConstraint, milp

from hedgerow.framework import Problem

REACH = 6  # a row keeps each variable within this, so that free ones stay bounded


class RobustMilp:
    """Every expression is [1, u] · M · [1, x], for a matrix M."""

    def __init__(self, seed, rows=3, variables=4, parameters=3, density=0.4):
        rng = np.random.default_rng(seed)
        self.centre = rng.integers(-3, 4, parameters) + 0.5
        self.deviation = rng.uniform(0.2, 1.0, parameters)
        room = rng.choice([0.0, 0.4, np.inf, np.inf, np.inf], (2, parameters)) * self.deviation
        self.low, self.high = self.centre - room[0], self.centre + room[1]
        kinds = np.array([(-np.inf, np.inf), (0, np.inf), (-np.inf, 0), (-2, 3), (0, 1)])
        self.lower, self.upper = kinds[rng.integers(len(kinds), size=variables)].T
        self.integer = rng.random(variables) < 0.4

        def expression(uncertain):
            shape = parameters + 1, variables + 1
            matrix = rng.integers(-4, 5, shape).astype(float)
            matrix[1:] *= uncertain * (rng.random(shape) < density)[1:]
            return matrix

        inside = np.append(1, np.clip(rng.integers(-1, 2, variables), self.lower, self.upper))
        self.rows = []
        for _ in range(rows):
            matrix = expression(True)
            middle = np.append(1, self.centre) @ matrix @ inside
            slack = np.abs(matrix[1:] @ inside) @ self.deviation * rng.uniform(0.9, 3) + 2
            sides = [(-np.inf, middle + slack), (middle - slack, np.inf)]
            self.rows.append((matrix, *[*sides, (sides[1][0], sides[0][1])][rng.integers(3)]))
        self.objective, self.sign = expression(rng.random() < 0.6), rng.choice([1, -1])
        # The first variable may have the upper bound u₀ + shift instead of its own.
        self.shift = 2.5 - self.centre[0] if rng.random() < 0.5 else None

    def problem(self, **changes):
        m = pyo.ConcreteModel()
        m.u = pyo.Param(
            range(len(self.centre)), initialize=dict(enumerate(self.centre)), mutable=True
        )
        m.width = pyo.Param(m.u.index_set(), initialize=dict(enumerate(self.deviation)))
        m.x = pyo.Var(
            range(len(self.lower)),
            domain=lambda _, i: pyo.Integers if self.integer[i] else pyo.Reals,
            bounds=lambda _, i: (self.lower[i], self.upper[i]),
        )
        if self.shift is not None:
            m.x[0].setub(m.u[0] + self.shift)
        us, xs = [1, *m.u.values()], [1, *m.x.values()]

        def written(matrix):
            return sum(
                u * sum(c * x for c, x in zip(row.tolist(), xs, strict=True) if c)
                for u, row in zip(us, matrix, strict=True)
            )

        m.reach = pyo.Constraint(m.x.index_set(), rule=lambda m, i: (-REACH, m.x[i], REACH))
        m.body = pyo.Expression(range(len(self.rows)), rule=lambda _, i: written(self.rows[i][0]))
        m.row = pyo.Constraint(
            m.body.index_set(), rule=lambda m, i: (self.rows[i][1], m.body[i], self.rows[i][2])
        )
        m.goal = pyo.Objective(expr=written(self.objective), sense=int(self.sign))
        count = len(self.centre)
        stated = {
            "deviation": [m.width] * count,
            "support": list(zip(self.low, self.high, strict=True)),
        }
        return Problem(m, list(m.u.values()), **stated | changes)

    def scenarios(self, planes, scale=1.0):
        """The vertices, in u, of a polytope in ξ that is scaled and then cut to the support."""
        count = len(self.centre)
        support = polytopes.box(count)
        support[:, -1] = np.append(self.centre - self.low, self.high - self.centre)
        support[:, -1] /= np.tile(self.deviation, 2)
        scaled = planes * np.append(np.ones(count), scale)
        corners = polytopes.vertices(np.vstack([scaled, support[np.isfinite(support[:, -1])]]))
        return self.centre + self.deviation * corners

    def optimum(self, scenarios):
        """The best worst value over the scenarios, or None where no plan meets them all."""
        extended = np.column_stack([np.ones(len(scenarios)), scenarios])

        def held(matrix, low, high, level=0.0):
            rows = extended @ matrix
            with_level = np.column_stack([rows[:, 1:], np.full(len(rows), level)])
            return LinearConstraint(with_level, low - rows[:, 0], high - rows[:, 0])

        upper = np.minimum(self.upper, REACH)
        if self.shift is not None:
            upper[0] = min(REACH, scenarios[:, 0].min() + self.shift)
        lower = np.maximum(self.lower, -REACH)
        upper = np.where(self.integer, np.floor(upper + 1e-9), upper)
        found = milp(
            np.append(np.zeros(len(upper)), 1.0),
            integrality=np.append(self.integer, False),
            bounds=Bounds(np.append(lower, -np.inf), np.append(upper, np.inf)),
            constraints=[
                *(held(*row) for row in self.rows),
                held(self.sign * self.objective, -np.inf, 0.0, -1.0),
            ],
            options={"mip_rel_gap": 0, "presolve": False},
        )
        assert found.status in (0, 2), found.message
        return self.sign * found.fun if found.success else None
