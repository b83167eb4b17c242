"""What is wrong with a result, by the exact reference.

A difference of round-off size decides nothing. Each allowance is stated in the user's units, and
none grows with a big M that the plan cancels or with a penalty that it does not pay.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from hedgerow.framework import Result
from hedgerow.plugins.scalarizers import Exact

from .cases import Case
from .rational import Affine, Objective, Values, typed
from .reference import Reference
from .simplex import Value

TOLERANCE = Fraction(1, 10**6)  # of a row's size, or of a value without its constant
NOISE = Fraction(1, 10**9)  # what a solver leaves in an amount or a sum
ROUND_OFF = Fraction(1, 10**14)  # a few dozen units in the last place of a float
LAST_PLACE = Fraction(1, 2**51)


@dataclass(frozen=True)
class Fault:
    kind: str
    detail: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}"


class Judge:
    def __init__(self, case: Case, reference: Reference) -> None:
        self._reference, self._model = reference, reference.model
        self._exact = isinstance(case.scalarizer, Exact)
        self._gap = Fraction() if self._exact else typed(case.solver.gap)
        variables = self._model.variables.items()
        self._plain_units = {
            name: 1 / typed(case.units.get(name, 1)) for name, v in variables if not v.integer
        }
        self._residues = self._find_residues()

    def faults(self, result: Result) -> list[Fault]:
        truth = self._reference.status
        if result.status in ("infeasible", "unbounded"):
            if result.status == truth:
                return []
            return [Fault(f"wrong {result.status}", f"the truth is {self.truth()}")]
        plans: list[Values] = [
            {name: Fraction(value) for name, value in result.plan(at).items()}
            for at in range(len(result.points))
        ]
        faults = [fault for at, plan in enumerate(plans) for fault in self._infeasible(at, plan)]
        if result.status == "optimal" and (truth != "optimal" or not plans):
            detail = f"{len(plans)} points, and the truth is {self.truth()}"
            return [*faults, Fault("wrong optimal", detail)]
        for at, plan in enumerate(plans):
            faults += self._misreported(at, plan, result.points[at].objectives)
        if plans and truth == "optimal":
            faults += self._wrong_ideals(result, plans)
        if result.status == "optimal":
            faults += self._open_gaps(result)
            if len(self._model.objectives) > 1:
                faults += [f for at, plan in enumerate(plans) for f in self._dominated(at, plan)]
            if self._exact:
                faults += self._missing_points(plans)
        return faults

    def truth(self) -> str:
        if self._reference.status != "optimal":
            return self._reference.status
        pairs = zip(self._model.objectives, self._reference.ideal, strict=True)
        return ", ".join(f"{o.name} = {_shown(o, best)}" for o, best in pairs)

    def _find_residues(self) -> dict[str, Fraction]:
        """For each continuous variable, the amount that cannot be told from 0.

        That is a solver's noise, and the last place of b − M, which is lost before any solve.
        """
        plain, lost = self._plain_units, Fraction()
        for _, row in self._model.rows:
            rates = [abs(a) * plain[name] for name, a in row.terms.items() if name in plain]
            if 0 < len(rates) < len(row.terms):
                lost = max(lost, LAST_PLACE * abs(row.constant) / max(rates))
        return {name: (NOISE + lost) * unit for name, unit in plain.items()}

    def _infeasible(self, at: int, plan: Values) -> Iterator[Fault]:
        rows, whole = list(self._model.rows), dict(plan)
        for name, variable in self._model.variables.items():
            if name not in plan:  # no row or objective has it
                continue
            if variable.integer:
                whole[name] = Fraction(round(plan[name]))
                if abs(plan[name] - whole[name]) > NOISE:
                    yield Fault("infeasible plan", f"point {at} has {name} = {float(plan[name])}")
            for sign, bound in [(-1, variable.lower), (1, variable.upper)]:
                if bound is not None:
                    rows.append((f"{name}'s bound", Affine({name: Fraction(sign)}, -sign * bound)))
        for name, row in rows:
            if (excess := row.at(whole)) <= 0:
                continue
            terms = {n: a * whole[n] for n, a in row.terms.items() if n in self._residues}
            limit = excess - sum(terms.values())
            size = max(abs(limit), sum((abs(term) for term in terms.values()), Fraction()))
            # x ≤ M·0 has no size of its own, so a row counts as at least 1 in plain units.
            floor = min((abs(row.terms[n]) * self._plain_units[n] for n in terms), default=0)
            residue = sum(abs(row.terms[n]) * self._residues[n] for n in terms)
            if excess > TOLERANCE * max(size, floor) + residue:
                detail = f"point {at} breaks {name} by {float(excess):.3g} of {float(size):.3g}"
                yield Fault("infeasible plan", detail)
                return

    def _misreported(self, at: int, plan: Values, values: Mapping[str, float]) -> Iterator[Fault]:
        for objective in self._model.objectives:
            actual, reported = objective.at(plan), values[objective.name]
            if not abs(objective.sign * reported - actual) <= self._margin(objective, actual, plan):
                yield Fault(
                    "wrong value",
                    f"point {at} reports {objective.name} = {reported:.12g}, and its plan has "
                    f"{_shown(objective, actual)}",
                )

    def _wrong_ideals(self, result: Result, plans: list[Values]) -> Iterator[Fault]:
        kind = "wrong optimum" if len(self._model.objectives) == 1 else "wrong ideal"
        for objective, ideal in zip(self._model.objectives, self._reference.ideal, strict=True):
            best, plan = Fraction(ideal), min(plans, key=objective.at)
            claims: list[Value] = [objective.at(plan)] if result.status == "optimal" else []
            if (metric := result.metrics.get(f"ideal.{objective.name}")) is not None:
                claims.append(objective.sign * metric)
            margin = self._margin(objective, best, plan)
            gap = self._gap_at(objective, best, objective.at(plan))
            for claim in claims:
                if not best - margin <= claim <= best + gap + margin:
                    values = f"{_shown(objective, claim)} for a true {_shown(objective, best)}"
                    yield Fault(kind, f"{objective.name} = {values}")
                    break

    def _open_gaps(self, result: Result) -> Iterator[Fault]:
        for at, point in enumerate(result.points):
            if point.gap is None or not point.gap <= self._gap + TOLERANCE:
                asked = float(self._gap)
                yield Fault("open gap", f"point {at} has {point.gap}, where {asked:g} was asked")

    def _dominated(self, at: int, plan: Values) -> Iterator[Fault]:
        objectives = self._model.objectives
        values = [objective.at(plan) for objective in objectives]
        clearly_better = [
            value - self._gap_at(objective, value) - self._margin(objective, value, plan)
            for objective, value in zip(objectives, values, strict=True)
        ]
        point = f"point {at} ({', '.join(map(_shown, objectives, values))})"
        if self._gap:  # the promise is only that no plan beats it by the gap in every objective
            if self._reference.least(0, dict(enumerate(clearly_better))) < math.inf:
                yield Fault("dominated point", f"{point} is beaten by the gap in every objective")
            return
        for k, objective in enumerate(objectives):
            if (least := self._rival(k, plan, clearly_better[k])) is not None:
                better = f"{objective.name} = {_shown(objective, least)}"
                yield Fault("dominated point", f"{point} could have {better}")
                return

    def _rival(self, k: int, plan: Values, to_beat: Fraction) -> Value | None:
        """Objective k's value, if it is below `to_beat`, in a plan that is no worse in the others.

        A tie must count though the plan's floats are a hair too good, so the caps give way by
        round-off. A steep trade-off must not turn that into a gain, so the rival is then charged
        for the solver's noise at the rate of that trade-off.
        """

        others = [(j, o) for j, o in enumerate(self._model.objectives) if j != k]

        def least(share_of_noise: Fraction) -> Value:
            caps = {j: o.at(plan) + share_of_noise * self._noise(o, plan) for j, o in others}
            return self._reference.least(k, caps)

        give = ROUND_OFF / NOISE
        if (found := least(give)) >= to_beat:
            return None
        charge = (found - least(2 * give)) / give
        return found if found + charge < to_beat else None

    def _missing_points(self, plans: list[Values]) -> Iterator[Fault]:
        objectives = self._model.objectives
        wholes = [{name: Fraction(round(value)) for name, value in p.items()} for p in plans]
        found = {tuple(objective.at(plan) for objective in objectives) for plan in wholes}
        for point in self._reference.integer_front():
            if point not in found:
                yield Fault("missing point", ", ".join(map(_shown, objectives, point)))

    def _margin(self, objective: Objective, value: Fraction, plan: Values) -> Fraction:
        """How far from `value` the plan's objective may be without being another number."""
        piece = max(objective.pieces, key=lambda piece: piece.at(plan))
        # An optimum of 0 has no size, so it counts as 1 plain unit of its cheapest variable.
        rates = [abs(a) * self._plain_units.get(name, 1) for name, a in piece.terms.items()]
        size = max(abs(value - piece.constant), min(rates, default=Fraction()))
        return TOLERANCE * size + ROUND_OFF * abs(piece.constant) + self._noise(objective, plan)

    def _noise(self, objective: Objective, plan: Values) -> Fraction:
        """What noise in the plan can add to the objective. A variable at exactly 0 adds none."""
        piece = max(objective.pieces, key=lambda piece: piece.at(plan))
        noise = Fraction()
        for name, a in piece.terms.items():
            amount = abs(plan[name])
            noise += abs(a) * (NOISE * amount + min(amount, self._residues.get(name, Fraction())))
        return noise

    def _gap_at(self, objective: Objective, *values: Fraction) -> Fraction:
        """The gap in the objective's units, whether or not a solver counts the constant in it."""
        constants = [Fraction(), *(piece.constant for piece in objective.pieces)]
        return self._gap * max(abs(value - constant) for value in values for constant in constants)


def _shown(objective: Objective, value: Value) -> str:
    return f"{float(objective.sign * value):.12g}"
