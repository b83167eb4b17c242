"""Robust multi-objective optimisation from your data, for Pyomo models.

The names in `__all__` are public. The modules behind them are not.
"""

from . import _startup, registry  # noqa: F401
from .arrays import Floats, Indices, Mask, Sparse
from .compiler.model import Objective
from .errors import (
    DataError,
    HedgerowError,
    HedgerowWarning,
    ModelError,
    OptionError,
    PluginError,
    SolverError,
)
from .evaluation.samples import Evaluation
from .front.answers import Answer, Candidate, PayoffTable
from .front.base import ObjectiveScalarizer
from .front.budget import Progress
from .front.gateway import Gateway
from .options import check_choice, check_number, option
from .pipeline import solve
from .problem.problem import Problem, Timeline
from .problem.source import ProblemSource
from .result.files import csv_bytes, write_atomically
from .result.result import Point, Result
from .result.view import PlanView
from .rolling.horizon import roll
from .rolling.result import RollingResult
from .solver.base import Program, Request, Solution, Solver, SolverSession, Status
from .tables import (
    Column,
    Faults,
    ReadOptions,
    Row,
    Schema,
    Table,
    TableSet,
    fold_name,
    read_samples,
    read_table,
)
from .uncertainty.base import UncertaintySet
from .uncertainty.evidence import Evidence, PilotPlan
from .uncertainty.fitted import FittedSet
from .uncertainty.region import Region

__all__ = [
    "Answer",
    "Candidate",
    "Column",
    "DataError",
    "Evaluation",
    "Evidence",
    "Faults",
    "FittedSet",
    "Floats",
    "Gateway",
    "HedgerowError",
    "HedgerowWarning",
    "Indices",
    "Mask",
    "ModelError",
    "Objective",
    "ObjectiveScalarizer",
    "OptionError",
    "PayoffTable",
    "PilotPlan",
    "PlanView",
    "PluginError",
    "Point",
    "Problem",
    "ProblemSource",
    "Program",
    "Progress",
    "ReadOptions",
    "Region",
    "Request",
    "Result",
    "RollingResult",
    "Row",
    "Schema",
    "Solution",
    "Solver",
    "SolverError",
    "SolverSession",
    "Sparse",
    "Status",
    "Table",
    "TableSet",
    "Timeline",
    "UncertaintySet",
    "check_choice",
    "check_number",
    "csv_bytes",
    "fold_name",
    "option",
    "read_samples",
    "read_table",
    "registry",
    "roll",
    "solve",
    "write_atomically",
]
