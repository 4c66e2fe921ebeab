"""pymoo's problems as our functions, its algorithms as our engines, and our search as its algorithm. Imported late."""

import copy
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3, comp_by_cv_then_random
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core import variable as pymoo_variable
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.ref_dirs import get_reference_directions

from heatfront.optimizer.problem.constraints import Constraint
from heatfront.optimizer.problem.errors import ProblemError
from heatfront.optimizer.problem.variables import Choice, Columns, Floats, Integer, Real, Space, Variable
from heatfront.optimizer.search.archive import Archive, Budget
from heatfront.optimizer.search.evolution import Evolution, survivors

_POPULATION = 100  # pymoo's own
_EQUALITY_TOLERANCE = 1e-4  # pymoo's own
_WORST = 1e30
_IDLE_GENERATIONS = 5  # without a new design, before random ones are tried: more risks time, less risks evaluations


class ProblemAdapter:
    """A pymoo problem in the terms of `optimize`.

    Variables are x1, x2, ... unless the problem names them, objectives f1, ..., constraints g1, ... and h1, ....
    """

    def __init__(self, problem: Any) -> None:
        if not isinstance(problem, Problem):
            raise ProblemError(f"{problem!r} is neither a function nor a pymoo Problem.")
        self._problem, self._named = problem, getattr(problem, "vars", None)
        self.vary = {n: _variable(n, v) for n, v in self._named.items()} if self._named else _box_variables(problem)
        counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        self.output_names = {key: [f"{key.lower()}{i + 1}" for i in range(n)] for key, n in counts.items() if n}
        self.minimize = tuple(self.output_names["F"])
        limits = [Constraint(name, "<=", 0.0) for name in self.output_names.get("G", ())]
        for name in self.output_names.get("H", ()):
            limits += [Constraint(name, "<=", _EQUALITY_TOLERANCE), Constraint(name, ">=", -_EQUALITY_TOLERANCE)]
        self.constraints = tuple(limits)

    def function(self, /, **columns: Any) -> Columns:
        keys = list(self.output_names)
        return self.outputs(
            self._problem.evaluate(self.designs(columns), return_values_of=keys, return_as_dictionary=True)
        )

    def designs(self, columns: Columns) -> Any:
        """pymoo's X: a matrix, or an array of dicts for named variables."""
        if not self._named:
            return np.array(list(columns.values())).T
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        return np.array([dict(zip(columns, row, strict=True)) for row in rows])

    def outputs(self, matrices: dict[str, Floats]) -> Columns:
        named = self.output_names.items()
        return {name: column for key, names in named for name, column in zip(names, matrices[key].T, strict=True)}


def _box_variables(problem: Any) -> dict[str, Variable]:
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


class NativeAlgorithm(Algorithm):  # type: ignore[misc]
    """heatfront's search for use with `pymoo.optimize.minimize`, or with ask and tell.

    pymoo's termination decides when it stops, which is after a whole batch. The result holds at most 100 designs.

    Args:
        **options: The keywords of any pymoo algorithm. It has no settings of its own.

    Examples:
        >>> from pymoo.optimize import minimize
        >>> from pymoo.problems import get_problem
        >>> from heatfront.optimizer import NativeAlgorithm
        >>> result = minimize(get_problem("bnh"), NativeAlgorithm(), ("n_eval", 500), seed=1)
        >>> result.F.shape
        (100, 2)
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"output": MultiObjectiveOutput(), **options})

    def _setup(self, problem: Any, **_: Any) -> None:
        self._adapter = given = ProblemAdapter(problem)
        self._archive = Archive(self._told, Space(given.vary), minimize=given.minimize, constraints=given.constraints)
        self._evolution = Evolution(self._archive)
        self._members: dict[int, Any] = {}

    def _told(self, **_: Any) -> Columns:
        """pymoo has evaluated the batch already, so the archive's function only hands the values over."""
        return self._adapter.outputs({key: self.off.get(key) for key in self._adapter.output_names})

    def _infill(self) -> Any:
        self._asked = self._evolution.propose(self.random_state)
        return Population.new(X=self._adapter.designs(self._archive.space.decode(self._asked)))

    def _advance(self, infills: Any = None, **_: Any) -> None:
        first = len(self._archive)
        self._archive.add(self._asked)
        known = self._members | dict(enumerate(infills, first))
        self._members = {row: known[row] for row in self._evolution.population().tolist()}
        self.pop = Population.create(*self._members.values()) if self._members else infills
        if self._archive.exhausted or not len(self._asked):
            self.termination.terminate()

    _initialize_infill = _infill
    _initialize_advance = _advance


class _ArchiveProblem(Problem):  # type: ignore[misc]
    """The unit cube as a pymoo problem. Designs seen before are looked up; NaN never reaches pymoo."""

    def __init__(self, archive: Archive, limit: int) -> None:
        sizes = {"n_var": len(archive.space), "n_obj": archive.objectives.shape[1]}
        super().__init__(**sizes, n_ieq_constr=min(1, len(archive.constraints)), xl=0.0, xu=1.0)
        self.archive, self.limit = archive, limit

    def _evaluate(self, unit: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        archive = self.archive
        unit = np.nan_to_num(unit.astype(float), nan=0.5)
        archive.add(unit, max(0, self.limit - len(archive)))
        rows = archive.find(unit)
        lost = (rows < 0) | np.isinf(archive.violation[rows])
        out["F"] = archive.objectives[rows]
        if lost.any():
            worst = archive.objectives[np.isfinite(archive.violation)].max(axis=0, initial=0.0)
            out["F"][lost] = 2 * worst + 1
        if self.n_ieq_constr:
            out["G"] = np.where(lost, _WORST, np.minimum(archive.violation[rows], _WORST / 10))[:, None]


def pymoo_search(algorithm: Any, archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    """The engine that runs a pymoo algorithm, given by name or as an object, which is left unchanged."""
    problem = _ArchiveProblem(archive, budget.limit)
    if isinstance(algorithm, str):
        algorithm = _named(algorithm, problem.n_obj)
    if problem.n_obj > 1 and type(algorithm).__module__.startswith("pymoo.algorithms.soo."):
        raise ProblemError(f"pymoo's {type(algorithm).__name__} takes one objective only. Use one such as NSGA2().")
    algorithm = copy.deepcopy(algorithm)
    selection: Any = getattr(getattr(algorithm, "mating", None), "selection", None)
    if getattr(selection, "func_comp", None) is comp_by_cv_then_random:
        selection.func_comp = _less_violating
    # The budget alone stops the search, but some algorithms plan by the length of the run.
    length = ("n_eval", max(1, budget.limit - len(archive)))
    try:
        algorithm.setup(problem, termination=length, seed=int(rng.integers(2**31)), evaluator=Evaluator())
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
        if idle >= _IDLE_GENERATIONS and not len(archive.add(archive.unseen(min(left, _POPULATION), rng))):
            return


def check_algorithm(algorithm: Any) -> None:
    if not isinstance(algorithm, Algorithm):
        raise ProblemError(f"algorithm={algorithm!r} is neither a name nor a pymoo algorithm object, such as NSGA2().")
    if type(getattr(algorithm, "mating", None)).__name__ == "MixedVariableMating":
        raise ProblemError(
            "pymoo's mixed-variable mating is not needed: plain GA() or NSGA2() takes any variable here."
        )


def _start(algorithm: Any, archive: Archive) -> None:
    """The first generation, with the archive's best designs in place of random ones."""
    unit = algorithm.infill().get("X").astype(float)
    best = survivors(archive.objectives, archive.violation, len(unit))
    unit[: len(best)] = archive.unit[best]
    population = Population.new(X=unit)
    algorithm.evaluator.eval(algorithm.problem, population, algorithm=algorithm)
    algorithm.advance(infills=population)


def _named(name: str, objectives: int) -> Any:
    if name != "nsga3":
        return {"nsga2": NSGA2, "smsemoa": SMSEMOA}[name](pop_size=_POPULATION)
    partitions = {1: 1, 2: 99, 3: 12, 4: 6, 5: 4, 6: 3}.get(objectives, 2)
    directions = get_reference_directions("das-dennis", objectives, n_partitions=partitions)
    return NSGA3(directions, pop_size=max(_POPULATION, len(directions)))


def _less_violating(population: Any, pairs: Any, **_: Any) -> Any:
    """In place of the tournament of NSGA-III and its kin, which breaks ties with an unseeded generator."""
    # The pairs are drawn at random, so a tie may go to the first.
    violation = population.get("CV")[:, 0][pairs]
    return np.where(violation[:, 1] < violation[:, 0], pairs[:, 1], pairs[:, 0])[:, None]
