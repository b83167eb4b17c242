"""Choosing a method for a model."""

from dataclasses import dataclass

from ..reformulate.extensive_form import size_per_scenario
from .benders.budget import Budget
from .benders.l_shaped import Benders, BendersSession, extensive_form_fits
from .ccg.scenario_generation import Ccg
from .direct import Direct
from .extensive import Extensive
from .method import Method, MethodSession
from .task import Task

# Pairs of scenarios and of coefficients in the extensive form, from which decomposition is tried.
WORTH_TRYING = ((50, 20_000), (3, 200_000))
_WITH_INTEGER_RECOURSE = ((10, 2_000),)


@dataclass(kw_only=True)
class Auto(Method):
    """The method that suits the model. The result says which ran."""

    def for_task(self, task: Task) -> Method:
        if not task.has_recourse:
            return Direct()
        if task.scenarios is None:
            return Ccg()
        if not Benders().accepts(task):
            return Extensive()
        if not extensive_form_fits(task):
            return Benders()
        return _BendersWhileItPays() if task.solver.accelerate and _is_large(task) else Extensive()

    def refusal(self, task: Task) -> str | None:
        return self.for_task(task).refusal(task)

    def start(self, task: Task) -> MethodSession:
        return self.for_task(task).start(task)


@dataclass(kw_only=True)
class _BendersWhileItPays(Benders):
    @property
    def name(self) -> str:
        return Benders().name

    def start(self, task: Task) -> MethodSession:
        return BendersSession(task, Budget(task.model))


def _is_large(task: Task) -> bool:
    count = len(task.scenarios or ())
    entries = count * size_per_scenario(task.model)
    sizes = WORTH_TRYING + _WITH_INTEGER_RECOURSE * bool(task.model.integer_recourse.any())
    return any(count >= scenarios and entries >= least for scenarios, least in sizes)
