"""The truth about a small model: list its integers' values, and solve each LP exactly."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from .rational import Affine, RationalModel, Variable
from .simplex import Value, minimise

Whole = tuple[int, ...]


@dataclass(frozen=True)
class _Row:
    """scale · (columns·x − limit), where limit = (constant − integers·y) / denominator."""

    columns: Whole
    integers: Sequence[tuple[int, int]]
    constant: int
    denominator: int
    scale: Fraction

    def room(self, assignment: Whole) -> int:
        return self.constant - sum(a * assignment[at] for at, a in self.integers)

    def limit(self, assignment: Whole) -> Fraction:
        return Fraction(self.room(assignment), self.denominator)


class Reference:
    """Every objective is minimised here, and is known by its place in the model.

    Attributes:
        optima: For each feasible assignment of the integers, each objective's least value.
        ideal: Each objective's least value: +∞ if there is no plan, and −∞ if it has no bound.
    """

    def __init__(self, model: RationalModel) -> None:
        self.model = model
        variables = model.variables
        self._integers = [name for name, variable in variables.items() if variable.integer]
        # A continuous variable is its lower bound plus a column, or else two columns' difference.
        self._columns = [
            (name, sign)
            for name, variable in variables.items()
            if not variable.integer
            for sign in ((1, -1) if variable.lower is None else (1,))
        ]
        bounds = [
            Affine({name: Fraction(1)}, -variable.upper)
            for name, variable in variables.items()
            if variable.upper is not None and not variable.integer
        ]
        rows = [self._row(excess) for excess in [*(row for _, row in model.rows), *bounds]]
        self._rules = [row for row in rows if not any(row.columns)]
        self._rows = [row for row in rows if any(row.columns)]
        self._pieces = [[self._row(piece) for piece in o.pieces] for o in model.objectives]
        self.optima = dict(self._feasible_assignments())
        self.ideal = [
            min((optima[k] for optima in self.optima.values()), default=math.inf)
            for k in range(len(model.objectives))
        ]

    @property
    def status(self) -> str:
        if not self.optima:
            return "infeasible"
        return "unbounded" if -math.inf in self.ideal else "optimal"

    def least(self, objective: int, caps: Mapping[int, Fraction]) -> Value:
        """The objective's least value among the plans whose objectives are within the caps."""
        best: Value = math.inf
        for assignment, optima in sorted(self.optima.items(), key=lambda item: item[1][objective]):
            if optima[objective] >= best:
                break
            if all(optima[k] <= cap for k, cap in caps.items()):
                best = min(best, self._solve(assignment, objective, caps))
        return best

    def integer_front(self) -> list[tuple[Value, ...]]:
        """Every nondominated point, for objectives that have no continuous variable."""
        points = set(self.optima.values())
        return sorted(
            point
            for point in points
            if not any(
                other != point and all(a <= b for a, b in zip(other, point, strict=True))
                for other in points
            )
        )

    def _feasible_assignments(self) -> Iterator[tuple[Whole, tuple[Value, ...]]]:
        ranges = [_range(name, self.model.variables[name]) for name in self._integers]
        for assignment in itertools.product(*ranges):
            if any(rule.room(assignment) < 0 for rule in self._rules):
                continue
            if (first := self._solve(assignment, 0, {})) < math.inf:
                others = [self._solve(assignment, k, {}) for k in range(1, len(self._pieces))]
                yield assignment, (first, *others)

    def _solve(self, assignment: Whole, objective: int, caps: Mapping[int, Fraction]) -> Value:
        limits = [(row.columns, row.limit(assignment)) for row in self._rows]
        limits += [
            (piece.columns, piece.limit(assignment) + cap / piece.scale)
            for k, cap in caps.items()
            for piece in self._pieces[k]
        ]
        tightest: dict[Whole, Fraction] = {}
        for columns, limit in limits:
            if columns not in tightest or limit < tightest[columns]:
                tightest[columns] = limit
        pieces = self._pieces[objective]
        if len(pieces) == 1:
            least = minimise(pieces[0].columns, list(tightest.items()))
            return pieces[0].scale * (least - pieces[0].limit(assignment))
        # Two more columns, whose difference is at least every piece.
        rows = [((*columns, 0, 0), limit) for columns, limit in tightest.items()]
        for piece in pieces:
            top, bottom = piece.scale.as_integer_ratio()
            columns = (*(top * a for a in piece.columns), -bottom, bottom)
            rows.append((columns, top * piece.limit(assignment)))
        return minimise([0] * len(self._columns) + [1, -1], rows)

    def _row(self, function: Affine) -> _Row:
        terms, zero = function.terms, Fraction()
        columns = [sign * terms.get(name, zero) for name, sign in self._columns]
        scale = Fraction(
            math.gcd(*(a.numerator for a in columns)) or 1,
            math.lcm(*(a.denominator for a in columns)),
        )
        origin = {
            name: zero if variable.integer else variable.lower or zero
            for name, variable in self.model.variables.items()
        }
        constant = -function.at(origin) / scale
        integers = {at: terms[y] / scale for at, y in enumerate(self._integers) if y in terms}
        denominator = math.lcm(constant.denominator, *(a.denominator for a in integers.values()))
        return _Row(
            tuple(int(a / scale) if a else 0 for a in columns),
            [(at, int(a * denominator)) for at, a in integers.items()],
            int(constant * denominator),
            denominator,
            scale,
        )


def _range(name: str, variable: Variable) -> range:
    if variable.lower is None or variable.upper is None:
        raise ValueError(f"The reference lists the values of {name}, so give it both bounds.")
    return range(math.ceil(variable.lower), math.floor(variable.upper) + 1)
