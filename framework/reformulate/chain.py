"""A chain of reformulations: `apply` runs them in order, and `invert` in reverse."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..arrays import Floats
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .deterministic import DeterministicModel


class Reformulation(ABC):
    """Turns a model into an equivalent one that is nearer to what a solver takes."""

    @abstractmethod
    def apply(self, model: Any, fitted: FittedSet) -> Any:
        """The next model. New variables and rows come after the old ones."""

    def invert(self, solution: Floats, source: Any, target: Any) -> Floats:
        """A solution of `target` as one of `source`. By default it drops the new variables."""
        return solution[: source.width]


@dataclass(frozen=True)
class Reformulated:
    """The model before and after each of `steps`."""

    steps: tuple[Reformulation, ...]
    models: list[Any]

    @property
    def stated(self) -> UncertainModel:
        """The model on which plans are verified."""
        first: UncertainModel = self.models[0]
        return first

    @property
    def scaled(self) -> DeterministicModel:
        """The model that the solver is given."""
        last: DeterministicModel = self.models[-1]
        return last

    def invert(self, solution: Floats) -> Floats:
        """A solution of `scaled` as a plan of `stated`."""
        for at, step in reversed(list(enumerate(self.steps))):
            solution = step.invert(solution, self.models[at], self.models[at + 1])
        return solution


@dataclass(frozen=True)
class Chain:
    """The way from the user's model to the solver's.

    Attributes:
        substitutions: Exact, and in the user's units. They say what a plan is.
        reformulations: All that follows. The verification shares nothing with these.
    """

    substitutions: tuple[Callable[[UncertainModel, FittedSet], UncertainModel], ...]
    reformulations: tuple[Reformulation, ...]

    def substitute(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        for substitution in self.substitutions:
            model = substitution(model, fitted)
        return model

    def apply(self, model: UncertainModel, fitted: FittedSet) -> Reformulated:
        models = [self.substitute(model, fitted)]
        for step in self.reformulations:
            models.append(step.apply(models[-1], fitted))
        return Reformulated(self.reformulations, models)
