"""pymoo's problems as our functions, and its algorithms as our engines. Imported only when one is asked for."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core import variable as pymoo_variable
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from heatfront.optimizer.archive import Archive
from heatfront.optimizer.budget import Budget
from heatfront.optimizer.constraints import Constraint
from heatfront.optimizer.errors import ProblemError
from heatfront.optimizer.evaluation import Function
from heatfront.optimizer.native import survivors
from heatfront.optimizer.variables import Choice, Columns, Floats, Integer, Real, Variable

_POPULATION = 100
_EQUALITY_TOLERANCE = 1e-4  # pymoo's own
_WORST = 1e30
_IDLE_GENERATIONS = 5


@dataclass(frozen=True)
class Statement:
    """A pymoo problem in the terms of `optimize`."""

    function: Function
    vary: dict[str, Variable]
    minimize: tuple[str, ...]
    constraints: tuple[Constraint, ...]


def restate(problem: Any) -> Statement:
    """Variables x1, x2, ... (or the problem's own names), objectives f1, ..., constraints g1, ... and h1, ...."""
    if not isinstance(problem, Problem):
        raise ProblemError(f"{problem!r} is neither a function nor a pymoo Problem.")
    named = getattr(problem, "vars", None)
    vary = {name: _variable(name, v) for name, v in named.items()} if named else box_variables(problem)
    counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    names = {key: [f"{key.lower()}{i + 1}" for i in range(count)] for key, count in counts.items() if count}

    def function(**columns: Any) -> Columns:
        if named:
            rows = zip(*(values.tolist() for values in columns.values()), strict=True)
            designs = np.array([dict(zip(columns, row, strict=True)) for row in rows])
        else:
            designs = np.array(list(columns.values())).T
        values = problem.evaluate(designs, return_values_of=list(names), return_as_dictionary=True)
        return {name: column for key in names for name, column in zip(names[key], values[key].T, strict=True)}

    constraints = [Constraint(name, "<=", 0.0) for name in names.get("G", ())]
    for name in names.get("H", ()):
        constraints += [Constraint(name, "<=", _EQUALITY_TOLERANCE), Constraint(name, ">=", -_EQUALITY_TOLERANCE)]
    return Statement(function, vary, tuple(names["F"]), tuple(constraints))


def box_variables(problem: Any) -> dict[str, Variable]:
    if problem.xl is None or problem.xu is None or problem.n_var < 1 or isinstance(problem.xl, dict):
        raise ProblemError("The pymoo problem needs n_var, and arrays of bounds xl and xu.")
    kind: Any = Integer if problem.vtype in (int, bool) else Real
    bounds = zip(np.asarray(problem.xl, float).tolist(), np.asarray(problem.xu, float).tolist(), strict=True)
    return {f"x{i + 1}": kind(low, high) for i, (low, high) in enumerate(bounds)}


def _variable(name: str, variable: Any) -> Variable:
    if isinstance(variable, pymoo_variable.Choice):
        return Choice(*variable.options)
    if isinstance(variable, pymoo_variable.Binary):
        return Choice(False, True)
    if isinstance(variable, pymoo_variable.Integer):
        return Integer(*variable.bounds)
    if isinstance(variable, pymoo_variable.Real):
        return Real(*variable.bounds)
    raise ProblemError(f"The pymoo variable {name} is {variable!r}. Use its Real, Integer, Binary or Choice.")


class _ArchiveProblem(Problem):  # type: ignore[misc]
    """The unit cube as a pymoo problem. Designs seen before are looked up; NaN never reaches pymoo."""

    def __init__(self, archive: Archive, limit: int) -> None:
        super().__init__(n_var=len(archive.space), n_obj=archive.objectives.shape[1], n_ieq_constr=1, xl=0.0, xu=1.0)
        self.archive, self.limit = archive, limit

    def _evaluate(self, unit: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        archive = self.archive
        unit = np.nan_to_num(unit.astype(float), nan=0.5)
        archive.add(unit, max(0, self.limit - len(archive)))
        rows = archive.find(unit)
        lost = (rows < 0) | np.isinf(archive.violation[rows])
        out["F"] = np.where(lost[:, None], _WORST, archive.objectives[rows])
        out["G"] = np.where(lost, _WORST, np.minimum(archive.violation[rows], _WORST / 10))[:, None]


def pymoo_search(algorithm: Any, archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    """The engine that runs a pymoo algorithm, given by name or as an object, which is left unchanged."""
    problem = _ArchiveProblem(archive, budget.limit)
    if isinstance(algorithm, str):
        algorithm = _named(algorithm, problem.n_obj)
    algorithm = _repeatable(copy.deepcopy(algorithm))
    try:
        algorithm.setup(problem, termination=NoTermination(), seed=int(rng.integers(2**31)), evaluator=Evaluator())
    except Exception as error:
        raise ProblemError(f"pymoo's {type(algorithm).__name__} does not suit this problem: {error}") from error
    idle = 0
    while left := budget.remaining(archive):
        count = len(archive)
        if algorithm.is_initialized:
            algorithm.next()
        else:
            _start(algorithm, archive)
        idle = 0 if len(archive) > count else idle + 1
        stuck = idle >= _IDLE_GENERATIONS or not algorithm.has_next()
        if stuck and len(archive) == count and not len(archive.add(archive.unseen(min(left, _POPULATION), rng))):
            return


def check_algorithm(algorithm: Any) -> None:
    if not isinstance(algorithm, Algorithm):
        raise ProblemError(f"algorithm={algorithm!r} is neither a name nor a pymoo algorithm object, such as NSGA2().")


def _start(algorithm: Any, archive: Archive) -> None:
    """The first generation, with the archive's best designs in place of random ones."""
    unit = algorithm.infill().get("X").astype(float)
    best = survivors(archive.objectives, archive.violation, len(unit))
    unit[: len(best)] = archive.unit[best]
    population = Population.new(X=unit)
    algorithm.evaluator.eval(algorithm.problem, population, algorithm=algorithm)
    algorithm.advance(infills=population)


def _named(name: str, objectives: int) -> Any:
    if name == "nsga2":
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(pop_size=_POPULATION)
    if name == "smsemoa":
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(pop_size=_POPULATION)
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.util.ref_dirs import get_reference_directions

    partitions = {1: 1, 2: 99, 3: 12, 4: 6, 5: 4, 6: 3}.get(objectives, 2)
    directions = get_reference_directions("das-dennis", objectives, n_partitions=partitions)
    return NSGA3(directions, pop_size=max(_POPULATION, len(directions)))


def _repeatable(algorithm: Any) -> Any:
    """Replace the tournament of NSGA-III and its kin, which breaks ties with an unseeded generator."""
    selection: Any = getattr(getattr(algorithm, "mating", None), "selection", None)
    if getattr(getattr(selection, "func_comp", None), "__name__", "") == "comp_by_cv_then_random":
        selection.func_comp = _less_violating
    return algorithm


def _less_violating(population: Any, pairs: Any, **_: Any) -> Any:
    # The pairs are drawn at random, so a tie may go to the first.
    violation = population.get("CV")[:, 0][pairs]
    return np.where(violation[:, 1] < violation[:, 0], pairs[:, 1], pairs[:, 0])[:, None]
