"""The built-in methods. They live in the framework, which also uses them to explain a result."""

from hedgerow.framework.methods.auto import Auto
from hedgerow.framework.methods.benders.l_shaped import Benders
from hedgerow.framework.methods.ccg.scenario_generation import Ccg
from hedgerow.framework.methods.extensive import Extensive

__all__ = ["Auto", "Benders", "Ccg", "Extensive"]
