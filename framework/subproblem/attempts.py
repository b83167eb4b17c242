"""One single-objective subproblem, solved until its answer holds in the user's units.

The first attempt is on the program that stays loaded. If its plan fails the verification, its gap
is open in the user's units, or the audit doubts its bound, the subproblem is presolved again with
what is now known, and solved in the units of that plan. An integer that still leaks is branched
on. So a bad choice of units costs time, and not the answer.
"""

import math
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from ..errors import ModelError
from ..reformulate.deterministic import DeterministicModel
from ..reformulate.equilibrate import units_from_limits, units_from_plan
from ..reformulate.postsolve import restored_duals
from ..reformulate.presolve import presolved
from ..reformulate.scaling import in_units, loadable, row_factors
from ..solver.engine import Engine, cost_factor
from ..solver.interface import Request, Status
from ..solver.search import Search
from ..solver.tolerances import MARGIN, SAME_VALUE, ZERO
from ..verify import audit
from .answers import Answer, Candidate, Scalarization
from .instance import Instance

_MOST_NODES = 300
_LARGEST_COST = 2.0**34


@dataclass(frozen=True)
class _Attempt:
    """One way to solve a node.

    Attributes:
        units: Those of the `loaded` program, of the latest `plan`, or the `user`'s own.
        precise: Use the solver's tightest tolerances.
        room: The share of their tolerance by which to loosen ε-bounds that the incumbent touches.
        strict: Refuse a plan that is feasible only within the tolerance.
    """

    units: Literal["loaded", "plan", "user"]
    precise: bool = True
    room: float = 0.0
    strict: bool = True


_ATTEMPTS = (
    _Attempt("loaded", precise=False),
    _Attempt("plan", precise=False),
    _Attempt("user", room=0.01),
    _Attempt("plan", room=0.25),
    _Attempt("plan", room=0.5, strict=False),
)


@dataclass(frozen=True)
class _Node:
    lower: Floats
    upper: Floats
    bound: float


class Subproblem:
    """Minimise a scalarization under ε-bounds, from a known `bound` and a known plan `start`."""

    def __init__(
        self,
        instance: Instance,
        level: Scalarization,
        epsilon: Floats,
        terms: Request,
        deadline: float,
        start: Candidate | None = None,
        bound: float = -math.inf,
        polish: bool = False,
    ) -> None:
        self._instance, self._level, self._epsilon = instance, level, epsilon
        self._terms, self._deadline, self._incumbent = terms, deadline, start
        self._polish = polish
        self._denominator = instance.space.denominator(level)
        loaded = replace(instance.model, reductions=None)  # the chain takes duals back over those
        self._model, self._costs = _scalarized(loaded.bounded(epsilon), level)
        self._root = _Node(self._model.program.lower, self._model.program.upper, bound)
        self._last: Floats | None = None  # the solver's latest plan, verified or not
        self._unrounded: Floats | None = None

    def solve(self) -> Answer:
        """Depth first over the integers that leak. Nearly always the root is the only node."""
        nodes, least, leaking = [self._root], math.inf, 0
        for _ in range(_MOST_NODES):
            node = nodes.pop()
            answer, column = self._solve_node(node)
            if column is not None:
                leaking = column
                nodes += self._children(replace(node, bound=answer.bound), column)
            elif answer.status == Status.UNBOUNDED:
                return self._unbounded()
            else:
                least = min(least, answer.bound)
                if answer.status in (Status.TIME_LIMIT, Status.FAILED):
                    return self._answer(answer, least, nodes)
            if not nodes:
                found = Status.INFEASIBLE if least == math.inf else Status.CUT_OFF
                return self._answer(Answer(Status.OPTIMAL if self._incumbent else found), least, [])
        name = self._model.source.variables.names[leaking]
        cause = (
            f"{name} and other integers leak through big Ms. Bound the variables that they switch"
        )
        return self._answer(Answer(Status.FAILED, message=cause), least, nodes)

    def improve(self, fixed: Mask) -> Answer:
        """Look for a better plan with the `fixed` variables as they are. Nothing is proven."""
        assert self._incumbent is not None
        start, program = self._incumbent.solution, self._model.program
        model = self._model.within(
            np.where(fixed, start, program.lower), np.where(fixed, start, program.upper)
        )
        search, factor = self._search(model, self._root.bound, precise=False)
        with closing(Engine(search.program, self._instance.solver)) as engine:
            status = engine.dive(search).status
        self._instance.limits.solver_seconds.append(engine.solver_seconds)
        self._take_plan(model, search, factor, -math.inf, audit.reduced_costs(search))
        return Answer(status if status == Status.TIME_LIMIT else Status.OPTIMAL, self._incumbent)

    def _solve_node(self, node: _Node) -> tuple[Answer, int | None]:
        """How the node ends, or else its bound and the integer to branch on."""
        if self._is_closed(node.bound):
            return Answer(Status.OPTIMAL, bound=node.bound), None
        unconfirmed: set[Status] = set()
        infeasible: Answer | None = None
        cause = "its answers in two choices of units disagree"
        for attempt in _ATTEMPTS if node is self._root else _ATTEMPTS[1:]:
            if unconfirmed and not attempt.strict:
                break  # a looser plan is no evidence against an exact answer
            model = self._model if attempt.units == "loaded" else self._rescaled(node, attempt)
            try:
                answer = self._attempt(model, node, attempt)
            except ModelError:  # a number is out of the solver's range in these units
                if attempt is _ATTEMPTS[-1]:
                    raise
                continue
            if answer.status == Status.FAILED:
                cause = answer.message or cause
                column = audit.leaking_integer(model, self._unrounded)
                if column is not None and attempt.units == "plan":
                    return replace(answer, bound=node.bound), column
            elif not self._is_doubted(answer.status, model, node):
                return answer, None
            elif answer.status not in unconfirmed:
                unconfirmed.add(answer.status)
            elif answer.status == Status.INFEASIBLE and audit.leverage(model).max() > 1:
                infeasible = answer  # a big M can hide every plan, so the other units are tried too
            else:
                return answer, None
        if infeasible and not self._refutes(node, math.inf):
            return infeasible, None
        return Answer(Status.FAILED, None, node.bound, cause), None

    def _is_doubted(self, status: Status, model: DeterministicModel, node: _Node) -> bool:
        """Whether an answer that held must be found again in other units."""
        if (model.units == 1).all():  # the user's own units make every large number look big
            model = self._model
        if status == Status.OPTIMAL and self._last is not None:
            return audit.is_badly_scaled(model, self._last * self._model.units / model.units)
        # These two become the status of the whole run.
        whole_model = node is self._root and bool(np.isinf(self._epsilon).all())
        if status == Status.UNBOUNDED or (status == Status.INFEASIBLE and whole_model):
            return True
        return status != Status.TIME_LIMIT and audit.is_badly_scaled(model, None)

    def _attempt(self, model: DeterministicModel, node: _Node, attempt: _Attempt) -> Answer:
        """One solve. The status is `FAILED` for anything that did not hold when checked."""
        instance = self._instance
        search, factor = self._search(model, node.bound, attempt.precise)
        stays_loaded = attempt.units == "loaded" and self._level.reference is None
        engine = instance.engine
        if not stays_loaded:  # a second attempt is no place for short cuts
            engine = Engine(search.program, instance.solver, series=attempt.units == "loaded")
        try:
            ending = engine.minimise(search)
        finally:
            instance.limits.solver_seconds.append(engine.solver_seconds)
            engine.solver_seconds = 0.0
            if not stays_loaded:
                engine.close()
        status, reduced = ending.status, audit.reduced_costs(search)
        if status == Status.UNBOUNDED and math.isfinite(audit.box_bound(search)):
            status = Status.INFEASIBLE  # it stood for "infeasible or unbounded"
        bound = max(node.bound, audit.safe_bound(model, search, reduced) / factor)
        bound = math.inf if status == Status.INFEASIBLE else bound
        strict = attempt.strict and status != Status.TIME_LIMIT
        flaw = self._take_plan(model, search, factor, bound, reduced, strict)
        if status == Status.FAILED:
            return Answer(Status.FAILED, message=ending.message)
        if self._refutes(node, bound):
            flaw, bound = "its bound is above a verified plan", node.bound
        elif status != Status.OPTIMAL or self._is_closed(bound):
            return Answer(status, bound=bound)
        if status == Status.TIME_LIMIT:
            return Answer(status, bound=bound)
        return Answer(Status.FAILED, message=flaw or "its optimum is not within the gap")

    def _search(
        self, model: DeterministicModel, bound: float, precise: bool
    ) -> tuple[Search, float]:
        """The search over a model, and the factor by which its objective is scaled."""
        units = model.units / self._model.units
        costs = self._costs * units
        factor = 1.0 if self._denominator.whole else cost_factor(costs)
        if model is not self._model and self._incumbent and not self._denominator.whole:
            size = self._instance.space.resolution(self._level, self._incumbent) / SAME_VALUE
            needed = min(MARGIN / size, _LARGEST_COST / np.abs(costs).max(initial=1e-300))
            factor = max(factor, 2.0 ** math.floor(math.log2(needed)))
        shared = model.program.matrix is self._instance.model.program.matrix
        program = (
            replace(model.program, matrix=self._instance.matrix) if shared else loadable(model)
        )
        target = math.nan if self._level.target is None else factor * self._level.target
        terms, denominator = replace(self._terms, precise=precise), self._denominator.times(factor)
        search = Search(
            program, factor * costs, terms, denominator, self._deadline, factor * bound, target
        )
        search.polish = self._polish
        if self._incumbent:
            search.update_incumbent(self._extended(self._incumbent) / units)
        return search, factor

    def _rescaled(self, node: _Node, attempt: _Attempt) -> DeterministicModel:
        """The node, presolved with the ε-bounds and the incumbent, and in other units."""
        model, known = self._model.within(node.lower, node.upper), self._incumbent
        if known:
            # The incumbent must stay feasible, also where it meets an ε-bound only just.
            room = self._instance.space.tolerances(known) * attempt.room
            model = model.bounded(np.maximum(self._epsilon, known.verification.values + room))
            size = self._instance.space.resolution(self._level, known) / SAME_VALUE
            cutoff = np.array([self._value(known) + size])
            row = sparse.csr_array(self._costs[None])
            cut = presolved(model.with_rows(row, cutoff, model.source_row[-1:], np.ones(1)))
            model = cut.without_last_row()
        else:
            model = presolved(model)
        plan = self._extended(known) if known and self._last is None else self._last
        if attempt.units == "user":
            units: Floats = 1 / model.units
        elif plan is not None:
            units = units_from_plan(model, plan, self._costs)
        else:
            units = units_from_limits(model) if attempt.precise else 1 / model.units
        return in_units(model, units)

    def _take_plan(
        self,
        model: DeterministicModel,
        search: Search,
        factor: float,
        bound: float,
        reduced: Floats,
        strict: bool = False,
    ) -> str:
        """Verify the search's plan, and keep it if it is the best. Say what is wrong with it."""
        units, self._unrounded = model.units / self._model.units, search.unrounded
        found = search.unrounded if search.incumbent is None else search.incumbent
        if found is None:
            return "it gave no plan"
        self._last = found * units
        if search.incumbent is None:
            return "its plan breaks a row when the integers are rounded"
        instance, width = self._instance, self._instance.model.width
        tried: list[Floats] = []
        for zero in (ZERO, 0.0, 100 * ZERO):
            cleaned = (np.where(np.abs(found) > zero, found, 0.0) * units)[:width]
            if any(np.array_equal(cleaned, other) for other in tried):
                continue
            tried.append(cleaned)
            point = instance.candidate(cleaned)
            flaw = instance.flaw(point, self._epsilon, strict)
            if not flaw and not self._beats(point, bound):
                break
        if flaw:
            return flaw
        if search.duals is not None:
            dual = -search.duals * model.row_factors / self._model.row_factors / factor
            point = instance.with_duals(point, self._loaded_duals(model, point, dual))
            fixed = (reduced > 1e-6) & (found == search.program.lower)
            point = replace(point, fixed_by_reduced_cost=fixed[:width])
            if flaw := instance.needless_protection(self._level, point):
                return flaw
        round_off = instance.space.resolution(self._level, point) / MARGIN
        if not self._incumbent or self._value(point) <= self._value(self._incumbent) + round_off:
            self._incumbent = point
        return ""

    def _loaded_duals(self, model: DeterministicModel, point: Candidate, dual: Floats) -> Floats:
        """The duals of the loaded rows, with the level's own weights added at the ε-rows."""
        own, weights, height = self._model, self._level.weights.copy(), self._instance.model.height
        if self._level.reference is not None:  # its rows are the last
            weights[weights > 0] *= (dual * own.row_factors)[height:]
            dual[height:] = 0.0
        dual[own.epsilon_rows] += weights / own.row_factors[own.epsilon_rows]
        if model is not own and model.reductions:  # it was presolved again
            dual = restored_duals(own, model.reductions, self._extended(point), dual)
        return dual[:height]

    def _children(self, node: _Node, column: int) -> list[_Node]:
        """Either side of the integer's value, with the side that it was rounded to on top."""
        guess = self._last if self._unrounded is None else self._unrounded
        value = 0.0 if guess is None else guess[column]
        split = np.clip(math.floor(value), node.lower[column], node.upper[column] - 1)
        lower, upper = node.lower.copy(), node.upper.copy()
        lower[column], upper[column] = split + 1, split
        children = [replace(node, lower=lower), replace(node, upper=upper)]
        return children if value < split + 0.5 else children[::-1]

    def _unbounded(self) -> Answer:
        """An unbounded relaxation may still have no feasible plan."""
        anything = Scalarization(np.zeros(len(self._epsilon)))
        found = Subproblem(
            self._instance, anything, self._epsilon, self._terms, self._deadline, self._incumbent
        ).solve()
        return Answer(Status.UNBOUNDED if found.point else found.status, message=found.message)

    def _answer(self, ending: Answer, bound: float, left: list[_Node]) -> Answer:
        value = self._value(self._incumbent) if self._incumbent else math.inf
        bound = min(bound, value, *(node.bound for node in left))
        return replace(ending, point=self._incumbent, bound=bound)

    def _value(self, point: Candidate) -> float:
        return float(self._level.value(point.verification.values))

    def _extended(self, point: Candidate) -> Floats:
        """Its solution, with the level's own variable where there is one."""
        if self._level.reference is None:
            return point.solution
        return np.append(point.solution, self._value(point) / self._costs[-1])

    def _is_closed(self, bound: float) -> bool:
        target, known = self._level.target, self._incumbent
        if target is not None and (bound >= target or (known and self._value(known) < target)):
            return True
        return (
            known is not None
            and self._instance.space.gap(self._level, known, bound) <= self._terms.gap
        )

    def _beats(self, point: Candidate, bound: float) -> bool:
        return self._value(point) < bound - self._instance.space.resolution(self._level, point)

    def _refutes(self, node: _Node, bound: float) -> bool:
        """Whether the incumbent lies in the node, and is below the bound claimed for it."""
        if self._incumbent is None or not self._beats(self._incumbent, bound):
            return False
        solution, integer = self._extended(self._incumbent), self._model.program.integer
        return bool(((node.lower <= solution) & (solution <= node.upper))[integer].all())


def _scalarized(
    model: DeterministicModel, level: Scalarization
) -> tuple[DeterministicModel, Floats]:
    """The model and its costs. A min-max becomes min t with weights[k] · (f[k] − r[k]) ≤ t."""
    if level.reference is None:
        return model, level.weights @ model.costs
    used = np.flatnonzero(level.weights)
    weighted = level.weights[used, None] * model.costs[used]
    factors = row_factors(sparse.csr_array(weighted))
    unit = float(np.exp2(np.round(-np.log2(factors).mean())))
    rows = sparse.csr_array(np.column_stack([weighted, np.full(len(used), -unit)]))
    limits = (level.weights * level.reference)[used]
    places = model.source_row[model.epsilon_rows[used]]
    model = model.with_free_column(unit).with_rows(rows, limits, places, factors)
    return model, np.append(np.zeros(model.width - 1), unit)
