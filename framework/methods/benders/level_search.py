"""One level of a subproblem: rounds of the master and the scenarios, until the gap is closed."""

import math
from collections.abc import Callable

import numpy as np

from ...arrays import Floats
from ...subproblem.answers import Candidate, Scalarization
from ...subproblem.setup import Setup
from ..decomposition import MOST_ROUNDS
from ..task import Task
from .endings import Refuted, Unreliable
from .knowledge import Knowledge
from .master import Step
from .master_tree import MasterTree
from .trials import Mix
from .trust_region import TrustRegion

_ROUGH_GAP = 1e-2  # for the relaxation of the integers
_MASTERS_SHARE = 0.25  # of the gap, for a MIP solver
_CHEAP = 0.25  # while the master has this share of the scenarios' work, each round gets a bound
_LEAST_PROMISE = 0.05  # of the gap; a box that promises less is widened
_MOST_IDLE_ROUNDS = 3
_RESCALE = 30.0
_ROOM = 10  # times the resolution of a value
_CAP_ROOMS = 1e-7, 1e-4  # in scaled units


class LevelSearch:
    """`incumbent` and `bound` are up to date at any moment. `report` is called as they change."""

    def __init__(
        self,
        task: Task,
        known: Knowledge,
        level: Scalarization,
        caps: Floats,
        setup: Setup,
        report: Callable[["LevelSearch"], None],
    ) -> None:
        self._task, self._known, self._master = task, known, known.master
        self._level, self._setup, self._report = level, setup, report
        self._space, self._gap = task.space, task.solver.gap
        steps = np.where(self._space.steps > 0, self._space.steps, 1.0)
        self._caps = np.where(self._space.steps > 0, steps * np.floor(caps / steps + 1e-4), caps)
        self.incumbent: Candidate | None = None
        self.bound = _least_possible(task, level)
        self._idle_rounds = 0

    @property
    def gap(self) -> float:
        plan = self.incumbent
        return self._space.gap(self._level, plan, self.bound) if plan else math.inf

    def run(self) -> None:
        """It ends with an incumbent within the gap, or with none where the level is infeasible.

        Raises:
            Unreliable: It could prove neither.
        """
        try:
            self._search(_CAP_ROOMS[0])
        except Refuted:
            # A later level's ε-bounds touch an optimum, so round-off may leave the master no plan.
            if np.isinf(self._caps).all():
                raise
            self._search(_CAP_ROOMS[1])

    def _search(self, cap_room: float) -> None:
        known, master = self._known, self._master
        master.cap_room = cap_room
        self._load()
        for choice in known.trials.choices():
            self._mix(choice)
        self._report(self)
        if master.integer.any() or self._task.model.integer_recourse.any():
            self._search_integers()
        else:
            self._descend(known.start, known.start)
        if self.incumbent is None and master.solve_with_integers(self._gap).value < math.inf:
            raise Unreliable("its answers in two choices of units disagree")
        self._check_bound()

    def multipliers(self) -> Floats:
        """The weights of the objectives under which the incumbent is best, with its integers."""
        assert self.incumbent is not None
        if self._level.reference is None and np.isinf(self._caps).all():
            return self._level.weights
        plan = self.incumbent.plan[self._task.first_stage]
        step = self._master.solve(*self._fixing(np.resize(plan, len(self._master.lower))))
        return step.weights if step.weights.any() else self._level.weights

    def _search_integers(self) -> None:
        """At a whole point that is new, integer recourse gets only the cuts of its relaxation.

        Its MIPs are solved once that point comes back with the least bound of all (Angulo, Ahmed
        and Dey 2016).
        """
        known, master = self._known, self._master
        if not master.has_means or master.solve(master.lower, master.upper).value == -math.inf:
            self._descend(None, known.start)
        tree = MasterTree(master, known.cuts, _MASTERS_SHARE * self._gap)
        visited: set[bytes] = set()
        for _ in range(10 * MOST_ROUNDS):
            step = tree.least(self._raise_bound)
            if self._raise_bound(step.bound) or step.value == math.inf:
                return
            if step.value == -math.inf:
                raise Unreliable("the cuts do not bound the first stage")
            point = np.where(master.integer, np.round(step.point), step.point) + 0.0
            choice, rounds, before = point[master.integer].tobytes(), known.rounds, self.incumbent
            if self._task.model.integer_recourse.any():
                is_new = choice not in visited
                known.try_point(point, step.weights, self._setup.limits, exactly=not is_new)
                visited.add(choice)
                self._mix(point)
                self._count(master.take_cuts() or is_new or self.incumbent is not before)
            else:
                self._descend(point, point)
                if known.rounds == rounds:
                    self._count(has_progress=False)
                    tree = MasterTree(master, known.cuts, _MASTERS_SHARE * self._gap)
        raise Unreliable("the cuts do not converge")

    def _descend(self, like: Floats | None, start: Floats) -> None:
        """Add cuts until no plan with the integers of `like` can beat the incumbent.

        With None, the integers are relaxed, and a rough optimum is enough.
        """
        known, master = self._known, self._master
        lower, upper = (master.lower, master.upper) if like is None else self._fixing(like)
        mix = self._mix(like)
        region = known.trust_region(mix.point if mix else start)
        asks_mix = False
        for _ in range(MOST_ROUNDS):
            centre = mix.point if mix else start
            step = self._next_step(like is None, mix, region, centre, lower, upper)
            if step is None:
                return
            gap = self._target(mix) - step.value
            if mix and asks_mix:
                priced = master.solve(*region.within(centre, lower, upper), mix.weights)
                step = priced if math.isfinite(priced.value) else step
            trial = known.try_point(step.point, step.weights, self._setup.limits)
            before, mix, start = mix, self._mix(like), step.point
            self._count(master.take_cuts() or _is_better(mix, before))
            if trial and before:
                promised = step.weights @ (before.values - step.values)
                gained = step.weights @ (before.values - trial.values)
                region.update(centre, step.point, float(promised), float(gained))
            # Where the cuts foresaw the trial well, it is the mix that lacks a plan.
            error = float(step.weights @ (trial.values - step.values)) if trial else math.inf
            is_open = self._target(mix) - step.value >= gap / 2
            asks_mix = not asks_mix and is_open and error < 0.3 * gap
        raise Unreliable("the cuts do not converge")

    def _next_step(
        self,
        is_relaxed: bool,
        mix: Mix | None,
        region: TrustRegion,
        centre: Floats,
        lower: Floats,
        upper: Floats,
    ) -> Step | None:
        """The master's solution in a box that promises a gain, or None if the gap is closed."""
        master, target = self._master, self._target(mix)
        gap = max(self._gap, _ROUGH_GAP) if is_relaxed else self._gap
        allowance = 0.0
        if mix and math.isfinite(target):
            resolution = float(self._level.weights @ mix.trials[0].resolution)
            allowance = max(gap * self._space.denominator(self._level).size(target), resolution)
        is_global = is_relaxed or not master.integer.any()
        enough = target - _LEAST_PROMISE * allowance

        step = master.solve(*region.within(centre, lower, upper))
        is_cheap = master.work < _CHEAP * self._known.solves.work
        if step.value < target - allowance and not is_cheap and math.isfinite(step.value):
            self._report(self)
            return step
        whole = master.solve(lower, upper)
        if self._raise_bound(whole.bound if is_global else -math.inf) or whole.value == math.inf:
            return None
        if is_relaxed and whole.value >= target - allowance:
            return None
        if not is_global and self._closes(whole.bound, 1 - _MASTERS_SHARE - 0.05):
            return None
        if whole.value >= enough:
            return whole
        while step.value >= enough:
            region.widen()
            step = master.solve(*region.within(centre, lower, upper))
        if step.value == -math.inf:
            raise Unreliable("the cuts do not bound the recourse")
        return step

    def _mix(self, like: Floats | None) -> Mix | None:
        """The best mix of the plans with these integers. It may become the incumbent."""
        known = self._known
        mix = known.trials.best_mix(like, self._level, self._caps, self._master.sizes)
        if mix and like is not None and mix.value < self._value():
            plan = known.plan_of(mix)
            if plan and not self._space.flaw(plan, self._caps):
                self.incumbent = plan
        return mix

    def _count(self, has_progress: bool) -> None:
        """After a few rounds in vain, tighten the tolerances. After as many more, give up."""
        known, master = self._known, self._master
        self._idle_rounds = 0 if has_progress else self._idle_rounds + 1
        if self._idle_rounds >= 2 * _MOST_IDLE_ROUNDS:
            raise Unreliable("the cuts do not converge")
        is_stalled = self._idle_rounds == _MOST_IDLE_ROUNDS
        if is_stalled:
            master.precise = known.solves.precise = True
        if is_stalled or np.abs(np.log(known.sizes / master.sizes)).max() > math.log(_RESCALE):
            self._load()

    def _load(self) -> None:
        self._master.load(self._level, self._caps, self._known.sizes, self._setup)

    def _fixing(self, point: Floats) -> tuple[Floats, Floats]:
        master = self._master
        lower = np.where(master.integer, point, master.lower)
        return lower, np.where(master.integer, point, master.upper)

    def _value(self) -> float:
        plan = self.incumbent
        return float(self._level.value(plan.verification.values)) if plan else math.inf

    def _target(self, mix: Mix | None) -> float:
        """The value that a further plan has to beat."""
        return min(self._value(), mix.value if mix else math.inf)

    def _closes(self, bound: float, share: float = 0.99) -> bool:
        plan = self.incumbent
        return bool(plan and self._space.gap(self._level, plan, bound) <= share * self._gap)

    def _raise_bound(self, bound: float) -> bool:
        """Take in a bound on the level, and say whether the gap is closed."""
        if self.incumbent or bound < math.inf:
            self.bound = max(self.bound, bound)
        self._check_bound()
        self._report(self)
        return self._closes(self.bound)

    def _check_bound(self) -> None:
        """A bound above a verified plan is wrong, unless the ε-bounds' tolerances explain it."""
        if not self.incumbent or self.bound <= self._value():
            return
        room = _ROOM * self._space.resolution(self._level, self.incumbent)
        if self.bound > self._value() + room * (100 if np.isfinite(self._caps).any() else 1):
            self.bound = -math.inf
            raise Refuted("its bound is above a verified plan")
        self.bound = self._value()


def _is_better(mix: Mix | None, before: Mix | None) -> bool:
    """Whether it has gained more than round-off, or has come nearer to the ε-bounds."""
    if mix is None or before is None:
        return mix is not before
    round_off = before.weights @ before.trials[0].resolution / 100
    if math.isfinite(mix.value):
        return bool(mix.value < before.value - round_off)
    return bool(before.weights @ (before.values - mix.values) > round_off)


def _least_possible(task: Task, level: Scalarization) -> float:
    """The bound that the variables' own bounds give, where the objectives are certain."""
    rows, variables = task.model.objective_rows, task.model.variables
    entries, used = rows.base.tocoo(), level.weights > 0
    lower, upper = np.append(1.0, variables.lower), np.append(1.0, variables.upper)
    ends = np.where(entries.data > 0, lower[entries.col], upper[entries.col])
    floors = np.bincount(entries.row, entries.data * ends, len(rows)).astype(float)
    floors[rows.uncertain] = -math.inf
    return float(level.value(np.where(used, floors, 0.0)))
