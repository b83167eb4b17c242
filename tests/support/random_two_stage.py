"""Seeded two-stage models as arrays, and their extensive form for SciPy's `milp`.

The extensive form shares no code with Hedgerow. A row is [1, u] · T · [1, x, y] for a matrix T.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

FIRST, SECOND, PARAMETERS = 3, 5, 3
WIDTH = FIRST + SECOND
CENTRE = np.array([4.0, 6.0, 5.0])
SUPPORT = (1.0, 9.0)


@dataclass
class Model:
    rows: np.ndarray
    equality: np.ndarray
    costs: np.ndarray  # the objectives, each turned to be minimised
    signs: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    def pyomo(self):
        m = pyo.ConcreteModel()
        m.u = pyo.Param(range(PARAMETERS), initialize=dict(enumerate(CENTRE)), mutable=True)
        m.x, m.y = pyo.Var(range(FIRST)), pyo.Var(range(SECOND))
        variables = [*m.x.values(), *m.y.values()]
        for variable, *bounds, whole in zip(
            variables, self.lower, self.upper, self.integer, strict=True
        ):
            variable.domain = pyo.Integers if whole else pyo.Reals
            variable.bounds = tuple(float(end) if np.isfinite(end) else None for end in bounds)
        data, plan = [1, *m.u.values()], [1, *variables]

        def total(row):
            return sum(float(row[j, i]) * data[j] * plan[i] for j, i in np.argwhere(row))

        m.rows = pyo.ConstraintList()
        for row, equal in zip(self.rows, self.equality, strict=True):
            m.rows.add(total(row) == 0 if equal else total(row) <= 0)
        for k, (row, sign) in enumerate(zip(self.costs, self.signs.tolist(), strict=True)):
            m.add_component(f"f{k}", pyo.Objective(expr=total(sign * row), sense=sign))
        return m


def draw(rng, objectives=1, *, fixed_matrix=False, integer_recourse=False, equalities=True):
    """With `fixed_matrix`, no parameter multiplies a recourse variable."""

    def numbers(low, high, shape, share=1.0):
        return rng.uniform(low, high, shape).round(2) * (rng.random(shape) < share)

    rows = np.zeros((5, 1 + PARAMETERS, 1 + WIDTH))
    rows[:4, 1:, 0] = numbers(-0.6, 1.5, (4, PARAMETERS), 0.7)
    rows[:4, 0, 1:] = numbers(-2, 0.8, (4, WIDTH), 0.6)
    rows[range(4), 0, 1 + FIRST + np.arange(4)] = -numbers(0.5, 2, 4)
    rows[4, 0, : 1 + FIRST] = [-rng.integers(6, 20), *numbers(0.5, 1.5, FIRST)]
    costs = np.zeros((objectives, 1 + PARAMETERS, 1 + WIDTH))
    costs[:, 0, 1:] = numbers(-0.5, 4, (objectives, WIDTH))
    costs[:, 0, 0] = numbers(-50, 50, objectives, 0.5)
    costs[:, 1:, 0] = numbers(-1, 1, (objectives, PARAMETERS), 0.3)
    uncertain = FIRST if fixed_matrix else WIDTH
    if rng.random() < 0.6:
        rows[:4, 1:, 1 : 1 + uncertain] = numbers(-0.1, 0.1, (4, PARAMETERS, uncertain), 0.2)
        costs[:, 1:, 1 : 1 + uncertain] = numbers(
            -0.3, 0.3, (*costs[:, 1:, 0].shape, uncertain), 0.3
        )
    if objectives > 1 and rng.random() < 0.3:  # such as the outlay on the first stage
        costs[1, 1:], costs[1, 0, 1 + FIRST :] = 0.0, 0.0
    # A small recourse is incomplete: some first stages, or all, then have none.
    upper = np.append(rng.integers(3, 10, FIRST), np.full(SECOND, rng.choice([3.0, 6.0, 40.0])))
    lower = np.where(rng.random(WIDTH) < 0.2, -2.0, 0.0)
    integer = np.append(rng.random(FIRST) < 0.4, np.zeros(SECOND, dtype=bool))
    integer[[-3, -1]] = integer_recourse
    equality = np.arange(5) < (rng.integers(0, 3) if equalities else 0)
    return Model(rows, equality, costs, rng.choice([1, -1], objectives), lower, upper, integer)


def draw_samples(rng, count):
    return (CENTRE + rng.uniform(-2, 2, (count, PARAMETERS))).round(2)


@dataclass
class Judged:
    """weight · CVaR of the worst share `tail`, and the rest of the weight on the mean."""

    samples: np.ndarray
    probabilities: np.ndarray
    tail: float = 1.0
    weight: float = 0.0
    radius: float = 0.0

    def moves(self):
        """Each sample's number, with each place that an adversary may move it to."""
        return [
            (at, np.array(place))
            for at, sample in enumerate(self.samples)
            for place in product(*([own, *SUPPORT] if self.radius else [own] for own in sample))
        ]


class ExtensiveForm:
    """The rows hold at every corner. Each objective is `Judged`, or with None at its worst corner.

    `reaction` is `recourse`, `affine` or `static`.
    """

    def __init__(self, model, corners, measures, reaction="recourse"):
        self.model, self.reaction = model, reaction
        self._columns, self._entries, self._limits, self._copies = [], [], [], {}
        self.first = [self._own_column(at) for at in range(FIRST)]
        if reaction != "recourse":
            count = 1 + PARAMETERS * (reaction == "affine")
            self._rule = [[self._column() for _ in range(count)] for _ in range(SECOND)]
        for corner in corners:
            self._require_rows(corner)
        self.values = [self._column() for _ in measures]
        for cost, value, measure in zip(model.costs, self.values, measures, strict=True):
            if measure is None:
                for corner in corners:
                    self._require(self._at(cost, corner), [(value, -1)])
            else:
                self._measure(cost, value, measure)

    def least(self, objective, bounds=None, first_stage=None):
        """The least value of one objective with each under its bound; None if there is no plan."""
        lower, upper, integer = np.array(self._columns, dtype=float).T
        if bounds is not None:
            upper[self.values] = bounds
        if first_stage is not None:
            lower[self.first] = upper[self.first] = first_stage
        rows, columns, values = np.array(self._entries).T
        shape = len(self._limits), len(lower)
        matrix = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape)
        found = milp(
            np.arange(len(lower)) == self.values[objective],
            constraints=LinearConstraint(matrix, *np.array(self._limits).T),
            bounds=Bounds(lower, upper),
            integrality=integer,
            options={"mip_rel_gap": 0, "presolve": False},
        )
        assert found.status in (0, 2), found.message
        return found.fun

    def _measure(self, cost, value, measure):
        threshold, price = self._column(), self._column(0, np.inf)
        bounds = [self._column() for _ in measure.samples]
        weight, tail = measure.weight, measure.tail
        for at, place in measure.moves():
            if self.reaction == "recourse":
                self._require_rows(place)
            rest = [(bounds[at], -1), (price, -np.abs(place - measure.samples[at]).sum())]
            # (1 − weight) · Z + weight · (τ + max(Z − τ, 0) / tail), for each side of the max.
            for beyond in (0, 1 / tail):
                outcome = self._at((1 - weight + weight * beyond) * cost, place)
                self._require(outcome, [*rest, (threshold, weight * (1 - beyond))])
        total = [*zip(bounds, measure.probabilities, strict=True), (price, measure.radius)]
        self._require((0.0, total), [(value, -1)])

    def _require_rows(self, scenario):
        for row, equal in zip(self.model.rows, self.model.equality, strict=True):
            self._require(self._at(row, scenario), equal=equal)
        if self.reaction != "recourse":
            for at, terms in enumerate(self._second(scenario), FIRST):
                self._require((-self.model.upper[at], terms))
                self._require((self.model.lower[at], [(column, -a) for column, a in terms]))

    def _at(self, row, scenario):
        constant, *coefficients = np.append(1, scenario) @ row
        variables = [[(column, 1)] for column in self.first] + self._second(scenario)
        pairs = zip(coefficients, variables, strict=True)
        return constant, [(column, a * b) for a, terms in pairs for column, b in terms]

    def _second(self, scenario):
        if self.reaction != "recourse":
            return [list(zip(rule, [1, *scenario], strict=False)) for rule in self._rule]
        key = tuple(np.round(scenario, 9))
        if key not in self._copies:
            self._copies[key] = [[(self._own_column(at), 1)] for at in range(FIRST, WIDTH)]
        return self._copies[key]

    def _require(self, expression, more=(), equal=False):
        constant, terms = expression
        self._entries += [(len(self._limits), column, a) for column, a in [*terms, *more]]
        self._limits.append((-constant if equal else -np.inf, -constant))

    def _own_column(self, at):
        return self._column(self.model.lower[at], self.model.upper[at], self.model.integer[at])

    def _column(self, lower=-np.inf, upper=np.inf, integer=False):
        self._columns.append((lower, upper, integer))
        return len(self._columns) - 1
