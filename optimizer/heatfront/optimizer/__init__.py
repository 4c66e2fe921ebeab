"""Multi-objective search over named variables, for any function of arrays."""

from heatfront.optimizer.api import optimize
from heatfront.optimizer.constraints import Constraint
from heatfront.optimizer.errors import EvaluationError, ProblemError
from heatfront.optimizer.picking import Best, Knee, Weights
from heatfront.optimizer.result import Result
from heatfront.optimizer.variables import Choice, Integer, Real

__all__ = [
    "Best",
    "Choice",
    "Constraint",
    "EvaluationError",
    "Integer",
    "Knee",
    "ProblemError",
    "Real",
    "Result",
    "Weights",
    "optimize",
]
