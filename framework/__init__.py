"""Robust multi-objective optimisation from your data, for Pyomo models.

The names in `__all__` are public. The modules behind them are not.
"""

from . import registry
from .api import backtest, compile_model, roll, solve
from .arrays import Floats, Indices, Mask, Sparse
from .comparison.option_grid import sweep
from .comparison.sweep_result import SweepResult
from .data.drawing import draw_samples
from .data.forecast import Forecast
from .data.history import History
from .errors import (
    DataError,
    HedgerowError,
    HedgerowWarning,
    ModelError,
    OptionError,
    PluginError,
    SolverError,
)
from .front.gateway import Gateway
from .front.payoff import PayoffTable
from .front.scalarizer import ObjectiveScalarizer
from .io.mpisppy import ScenarioFile
from .io.pyomo.compiled import CompiledProblem
from .io.pyomo.model_file import ModelFile
from .io.pyomo.problem import Problem, Timeline
from .io.pyomo.selection.assignments import check_params
from .io.smps import StochasticProgram, read_smps
from .io.tables import (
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
from .methods.method import Method, MethodSession
from .methods.task import Task
from .model.scenario_set import ScenarioSet
from .model.uncertain_model import Objective
from .options import check_choice, check_number, option
from .problem_source import ProblemSource, SampledSource
from .result.backtest import BacktestResult
from .result.files import csv_bytes, write_atomically
from .result.record import Point
from .result.result import Result
from .result.rolling import RollingResult
from .result.view import PlanView
from .simulate.out_of_sample import Evaluation
from .solver.interface import Program, Request, Solution, Solver, SolverSession, Status
from .subproblem.answers import Answer, Candidate, Scalarization
from .subproblem.limits import Progress
from .uncertainty.evidence import Evidence, PilotPlan
from .uncertainty.fitted import FittedSet
from .uncertainty.region import Region
from .uncertainty.risk_measure import ReweightingMeasure, RiskMeasure
from .uncertainty.uncertainty_set import UncertaintySet

__all__ = [
    "Answer",
    "BacktestResult",
    "Candidate",
    "Column",
    "CompiledProblem",
    "DataError",
    "Evaluation",
    "Evidence",
    "Faults",
    "FittedSet",
    "Floats",
    "Forecast",
    "Gateway",
    "HedgerowError",
    "HedgerowWarning",
    "History",
    "Indices",
    "Mask",
    "Method",
    "MethodSession",
    "ModelError",
    "ModelFile",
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
    "ReweightingMeasure",
    "RiskMeasure",
    "RollingResult",
    "Row",
    "SampledSource",
    "Scalarization",
    "ScenarioFile",
    "ScenarioSet",
    "Schema",
    "Solution",
    "Solver",
    "SolverError",
    "SolverSession",
    "Sparse",
    "Status",
    "StochasticProgram",
    "SweepResult",
    "Table",
    "TableSet",
    "Task",
    "Timeline",
    "UncertaintySet",
    "backtest",
    "check_choice",
    "check_number",
    "check_params",
    "compile_model",
    "csv_bytes",
    "draw_samples",
    "fold_name",
    "option",
    "read_samples",
    "read_smps",
    "read_table",
    "registry",
    "roll",
    "solve",
    "sweep",
    "write_atomically",
]
