"""Choosing a method for a model."""

from dataclasses import dataclass

from .benders.l_shaped import Benders
from .ccg.scenario_generation import Ccg
from .direct import Direct
from .extensive import Extensive
from .method import Method, MethodSession
from .task import Task


@dataclass(kw_only=True)
class Auto(Method):
    """The method that suits the model. The result says which ran."""

    def for_task(self, task: Task) -> Method:
        if not task.has_recourse:
            return Direct()
        if task.scenarios is None:
            return Ccg()
        benders = Benders()
        return benders if benders.is_worthwhile(task) else Extensive()

    def refusal(self, task: Task) -> str | None:
        return self.for_task(task).refusal(task)

    def start(self, task: Task) -> MethodSession:
        return self.for_task(task).start(task)
