"""The kit catches plugins that are wrong in the ways that authors get them wrong."""

from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np
import pytest
from command_line import ROOT

from hedgerow.framework import (
    ModelError,
    ObjectiveScalarizer,
    OptionError,
    PluginError,
    Region,
    RiskMeasure,
    Status,
    UncertaintySet,
)
from hedgerow.framework.conformance import checks_for, conformance_tests
from hedgerow.framework.subproblem.instance import Instance
from hedgerow.framework.uncertainty.fitted import FittedSet
from hedgerow.plugins.problems import PyomoModel
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
DRUG = ROOT / "experiments" / "examples" / "drug.py"


def run(plugin, name):
    (check,) = (check for check in checks_for(plugin) if check.__name__ == name)
    check(plugin)


class ScalesItself(UncertaintySet):
    def region(self, evidence):
        return Region.box(self.scale or 1.0)


class OffCentre(UncertaintySet):
    def region(self, evidence):
        return Region.bounds(0.2, 1.0)


class Unseeded(UncertaintySet):
    def region(self, evidence):
        return Region.box(np.random.default_rng().uniform(0.5, 1.5))


class NeedsSamples(UncertaintySet):
    def region(self, evidence):
        return Region.box(np.abs(evidence.samples).max())


class SizesItself(Box):
    def __post_init__(self):
        self.scale, self.risk = 0.3, None


@dataclass(kw_only=True)
class ArrayDefault(Box):
    widths: np.ndarray = field(default_factory=lambda: np.ones(3))


class LeavesTies(ObjectiveScalarizer):
    def trace(self, gateway):
        table = gateway.payoff_table()
        for share in (0.2, 0.4, 0.6, 0.8):
            caps = np.append(np.inf, (table.worst - share * table.ranges)[1:])
            gateway.lexicographic([0], caps)


class TracesNothing(ObjectiveScalarizer):
    def trace(self, gateway):
        pass


class PrefersTheDefault(TracesNothing):
    def preferred(self, gateway):
        return super().preferred(gateway)


class RepeatsThePayoffTable(ObjectiveScalarizer):
    def trace(self, gateway):
        gateway.lexicographic(range(len(gateway.objectives)))


class TwoObjectives(ObjectiveScalarizer):
    def check(self, gateway):
        if len(gateway.objectives) != 2:
            raise OptionError("It takes two objectives.")


class TrustsEveryAnswer(TwoObjectives):
    def trace(self, gateway):
        table = gateway.payoff_table()
        for share in (0.1, 0.2) if table.proven else ():
            self.last = gateway.weighted([1, 1], table.worst - share * table.ranges).point.values


class AsksUntilAnswered(TwoObjectives):
    def trace(self, gateway):
        while gateway.weighted([2, 1]).status != Status.OPTIMAL:
            pass


class DividesByRanges(ObjectiveScalarizer):
    def trace(self, gateway):
        with np.errstate(divide="ignore"):
            gateway.weighted(1 / gateway.payoff_table().ranges)


def tampered(method, change):
    """HiGHS, with `change(real, *arguments)` in place of one method of its session."""

    class Tampered(Highs):
        def load(self, program):
            session = super().load(program)
            real = getattr(session, method)
            setattr(session, method, lambda *arguments: change(real, *arguments))
            return session

    return Tampered()


def answering(change):
    return tampered("solve", lambda real, request: change(real(request)))


class Relaxes(Highs):
    def load(self, program):
        return super().load(replace(program, integer=np.zeros_like(program.integer)))


class GivesAModel(PyomoModel):
    def build(self):
        return super().build().model


class ForgetsDeviations(PyomoModel):
    def build(self):
        return replace(super().build(), deviation=None)


class Impossible(PyomoModel):
    def build(self):
        problem = super().build()
        problem.model.drug[1].setlb(1e6)
        return problem


@dataclass(kw_only=True)
class Pieces(RiskMeasure):
    given: list

    def pieces(self):
        return self.given


class Wavers(RiskMeasure):
    """Its tail is another at each call."""

    calls = count(2)

    def pieces(self):
        slope = 1 + next(self.calls) % 7 / 4
        return [(0, 1), (slope, 1 - slope)]


WRONG = [
    (Wavers(), "finds_the_best_order", "It finds"),
    (Pieces(given=[(2, 0)]), "lies_between_the_mean_and_the_worst", "It values losses"),
    (ScalesItself(), "grows_with_scale", "Hedgerow applies the scale"),
    (OffCentre(), "grows_with_scale", "centre is outside"),
    (Unseeded(), "repeats_its_region", "Two fits differ"),
    (SizesItself(), "keeps_its_risk", "lie outside the set"),
    (SizesItself(), "options_can_be_configured", "__post_init__"),
    (ArrayDefault(), "options_can_be_configured", "cannot hold the default of widths"),
    (LeavesTies(), "points_are_feasible_and_nondominated", "is dominated by"),
    (TracesNothing(), "finds_a_point_of_its_own", "adds no point"),
    (PrefersTheDefault(), "finds_a_point_of_its_own", "adds no point"),
    (RepeatsThePayoffTable(), "finds_a_point_of_its_own", "adds no point"),
    (AsksUntilAnswered(), "survives_time_outs", "without end"),
    (tampered("set_costs", lambda real, c, _: real(c, 0.0)), "solves_a_linear_program", "offset"),
    (tampered("add_rows", lambda *_: None), "takes_warm_changes", "After add_rows"),
    (Relaxes(), "solves_integer_programs", "the bound is"),
    (
        answering(lambda found: replace(found, duals=-found.duals)),
        "solves_a_linear_program",
        "The duals are",
    ),
    (
        answering(lambda found: replace(found, status=Status.INFEASIBLE)),
        "stops_at_the_time_limit",
        "A time-out is called infeasible",
    ),
    (
        answering(lambda found: replace(found, bound=0.7 * found.bound)),
        "proves_its_bound_within_a_gap",
        "A bound must be proven",
    ),
    (GivesAModel(file=DRUG), "solves_without_protection", "ConcreteModel, not a Problem"),
    (Impossible(file=DRUG), "solves_without_protection", "is infeasible"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("plugin", "check", "message"), WRONG)
def test_a_wrong_plugin_is_told_what_is_wrong(plugin, check, message):
    with pytest.raises(AssertionError, match=message):
        run(plugin, check)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plugin", "check", "error"),
    [
        (NeedsSamples(), "takes_or_refuses_awkward_samples", PluginError),
        (TrustsEveryAnswer(), "survives_time_outs", AttributeError),
        (DividesByRanges(), "takes_objectives_that_do_not_conflict", PluginError),
        (ForgetsDeviations(file=DRUG), "can_be_made_robust", ModelError),
    ],
)
def test_a_fragile_plugin_is_made_to_break(plugin, check, error):
    with pytest.raises(error):
        run(plugin, check)


@pytest.mark.parametrize(
    ("check", "message"),
    [
        ("counterpart_agrees_with_worst_case", "is robust, and beats|too tight"),
        ("worst_case_agrees_with_membership", "worse than the worst case"),
    ],
)
def test_a_worst_case_that_disagrees_is_caught(monkeypatch, check, message):
    """Hedgerow derives both from the region, so no plugin can part them. A bug could."""
    real = FittedSet.worst_case
    monkeypatch.setattr(Instance, "needless_protection", lambda *_: "")  # it would object first
    monkeypatch.setattr(FittedSet, "worst_case", lambda *a: tuple(0.5 * part for part in real(*a)))
    with pytest.raises(AssertionError, match=message):
        run(Box(), check)


@pytest.mark.parametrize(
    ("pieces", "message"),
    [
        ([], "not pairs of finite numbers"),
        ([1, 0], "not pairs of finite numbers"),
        ([(-1, 2), (2, -1)], "an a below 0"),
        ([(2, -1)], "fall without limit"),
        ([(0, 1), (5, -1)], "a constant would not be worth itself"),
    ],
)
def test_pieces_that_make_no_measure_are_refused(pieces, message):
    with pytest.raises(PluginError, match=message):
        run(Pieces(given=pieces), "has_valid_pieces")


def test_a_class_in_place_of_a_plugin_is_refused():
    with pytest.raises(PluginError, match="Give an instance"):
        conformance_tests(Box)
