"""A chain of reformulations: `apply` runs them in order, and `invert` in reverse."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..model.primal_dual import PrimalDual
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .deterministic import DeterministicModel

Source = TypeVar("Source", UncertainModel, DeterministicModel)
Target = TypeVar("Target", UncertainModel, DeterministicModel)
Substitution = Callable[[UncertainModel, FittedSet], UncertainModel]


class Reformulation(ABC, Generic[Source, Target]):
    """Turns a model into an equivalent one that is nearer to what a solver takes."""

    @abstractmethod
    def apply(self, model: Source, fitted: FittedSet) -> Target:
        """The next model. New variables and rows come after the old ones."""

    def invert(self, solution: PrimalDual, source: Source, target: Target) -> PrimalDual:
        """A solution of `target` as one of `source`. By default it drops what was added."""
        dual = None if solution.dual is None else solution.dual[: source.height]
        return PrimalDual(solution.primal[: source.width], dual)


@dataclass(frozen=True)
class Reformulated:
    """A model before and after the chain.

    Attributes:
        stated: The model on which plans are verified.
        scaled: The model that the solver is given.
        inverses: For each step, what takes a solution back over it.
    """

    stated: UncertainModel
    scaled: DeterministicModel
    inverses: tuple[Callable[[PrimalDual], PrimalDual], ...]

    def invert(self, solution: PrimalDual) -> PrimalDual:
        """A solution of `scaled` as one of `stated`."""
        for inverse in reversed(self.inverses):
            solution = inverse(solution)
        return solution


@dataclass(frozen=True)
class Chain:
    """The way from the user's model to the solver's, in the order of these attributes.

    Attributes:
        substitutions: Exact, and in the user's units. They say what a plan is. The verification
            shares nothing with the later steps.
        uncertain: Steps that keep the uncertainty.
        counterpart: The step that removes it.
        deterministic: Steps on the result.
    """

    substitutions: tuple[Substitution, ...]
    uncertain: tuple[Reformulation[UncertainModel, UncertainModel], ...]
    counterpart: Reformulation[UncertainModel, DeterministicModel]
    deterministic: tuple[Reformulation[DeterministicModel, DeterministicModel], ...]

    def substitute(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        for substitution in self.substitutions:
            model = substitution(model, fitted)
        return model

    def apply(self, model: UncertainModel, fitted: FittedSet) -> Reformulated:
        inverses: list[Callable[[PrimalDual], PrimalDual]] = []

        def through(step: Reformulation[Source, Target], source: Source) -> Target:
            target = step.apply(source, fitted)
            inverses.append(lambda solution: step.invert(solution, source, target))
            return target

        stated = model = self.substitute(model, fitted)
        for early_step in self.uncertain:
            model = through(early_step, model)
        scaled = through(self.counterpart, model)
        for late_step in self.deterministic:
            scaled = through(late_step, scaled)
        return Reformulated(stated, scaled, tuple(inverses))
