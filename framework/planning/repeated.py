"""A planner for many periods, which keeps between them what does not change."""

from dataclasses import replace

from ..arrays import Floats
from ..io.pyomo.compile import ModelReader
from ..model.uncertain_model import UncertainModel
from ..subproblem.answers import Candidate
from ..subproblem.setup import Setup
from ..uncertainty.evidence import PilotPlan, WorstScenarios
from ..uncertainty.fitted import FittedSet
from ..uncertainty.region import Region
from .decision import Decision
from .moving_limits import MovingLimits, has_fixed_directions
from .planner import Planner, Plugins


class RepeatedPlanner(Planner):
    """Its decisions are those of a `Planner`. Each has the scalarizer's limits to itself."""

    def __init__(self, reader: ModelReader, plugins: Plugins, setup: Setup) -> None:
        super().__init__(reader, plugins, setup)
        self._model: UncertainModel | None = None
        self._loaded: MovingLimits | None = None
        self._kept_pilots: dict[tuple[bool, bytes], tuple[Floats, list[PilotPlan]]] = {}
        self._is_fresh = True

    def refresh(self) -> None:
        """Solve the pilots of the next decision again, and rebuild the model at its worst cases."""
        self._kept_pilots.clear()
        self._is_fresh = True

    def optimise(self, model: UncertainModel, fitted: FittedSet) -> Decision:
        if MovingLimits.suits(model, self.setup) and (loaded := self._loaded_lp()):
            rise = fitted.worst_case(loaded.slopes)[0]
            if point := loaded.solve(fitted.centre_values, rise):
                return Decision(model, fitted, [point], 0, rise=rise)
        return self.optimise_one_of_many(model, fitted)

    def hindsight(
        self, model: UncertainModel, fitted: FittedSet, observed: Floats
    ) -> list[Candidate | None]:
        if (loaded := self._loaded_lp()) and (point := loaded.solve(observed)):
            return [point]
        return super().hindsight(model, fitted, observed)

    def close(self) -> None:
        if self._loaded:
            self._loaded.close()

    def _loaded_lp(self) -> MovingLimits | None:
        """That of the reader's model, which changes where a check finds other rows."""
        if (model := self.reader.model) is not self._model:
            self.close()
            suits = MovingLimits.suits(model, self.setup)
            self._model, self._loaded = model, MovingLimits(model, self.setup) if suits else None
            self._kept_pilots.clear()
        return self._loaded

    def _pilots(
        self, model: UncertainModel, placed: FittedSet, protection: Region | WorstScenarios | None
    ) -> list[PilotPlan]:
        """Where no plan can turn the constraints' directions, a pilot serves until `refresh`."""
        if isinstance(protection, Region) or not has_fixed_directions(model):
            return super()._pilots(model, placed, protection)
        key, widths = (protection is None, placed.varying.tobytes()), placed.widths[placed.varying]
        if key not in self._kept_pilots or not self._kept_pilots[key][1]:
            self._kept_pilots[key] = widths, super()._pilots(model, placed, protection)
        earlier, plans = self._kept_pilots[key]
        return [replace(plan, directions=plan.directions / earlier * widths) for plan in plans]

    def _confirm(self, decision: Decision) -> None:
        if self._is_fresh:
            super()._confirm(decision)
        self._is_fresh = False
