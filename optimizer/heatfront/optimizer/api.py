"""`optimize`: check the problem, run the searches, return the result."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from heatfront.optimizer.fronts.picking import Best, Rule, Weights
from heatfront.optimizer.fronts.result import Result
from heatfront.optimizer.problem.constraints import Constraint, as_constraints
from heatfront.optimizer.problem.errors import ProblemError, suggestion
from heatfront.optimizer.problem.variables import Space, Variable
from heatfront.optimizer.search.archive import Archive, Budget, SearchEngine, has_converged
from heatfront.optimizer.search.evolution import native_search
from heatfront.optimizer.search.local import Refiner, refine
from heatfront.optimizer.search.polishing import polish as polish_start

ALGORITHMS = ("auto", "native", "nsga2", "nsga3", "smsemoa")

_MAX_EVALUATIONS, _MAX_ASSISTED_EVALUATIONS = 50_000, 300  # without a budget: more converges more often, but later
_ALWAYS_ENUMERATED = 5_000  # designs in a discrete space: enumeration is exact, but a search may need fewer
_MAX_BATCH = 1024  # of an enumeration: more makes fewer calls, but takes more memory
_PICK_SHARE = 0.25  # of a budget: more refines the pick, at the front's expense
_WARM_PICK_SHARE, _WARM_SOLE_SHARE = 0.5, 0.8  # after a start, which brings most of a front; and for the sole objective


class _Method(NamedTuple):
    """How to search for the front, how to refine the pick, and how to tell that the front has converged."""

    engine: SearchEngine
    refiner: Refiner = refine
    front_converged: Callable[[Archive], bool] = has_converged


def optimize(
    function: Any,
    vary: Mapping[str, Variable] | None = None,
    *,
    minimize: str | Sequence[str] = (),
    maximize: str | Sequence[str] = (),
    constraints: str | Iterable[str | Constraint] = (),
    evaluations: int | None = None,
    seed: int = 1,
    algorithm: Any = "auto",
    front_size: int = 100,
    pick: str | Rule | None = None,
    start: pd.DataFrame | None = None,
    known: pd.DataFrame | None = None,
    surrogate: bool = False,
    polish: bool = False,
    quick: bool = False,
) -> Result:
    """Find the designs that trade the objectives off best.

    Args:
        function: Takes one keyword array per variable and returns a dict of arrays; or a pymoo `Problem`.
        vary: Each variable's name and its `Real`, `Integer` or `Choice`. Left out for a pymoo `Problem`.
        minimize: The outputs or variables to make small, by name.
        maximize: The outputs or variables to make large, by name.
        constraints: Text such as "stress <= 200", or `Constraint` objects.
        evaluations: How many designs to try; fewer only if the space runs out. By default the search stops by itself.
        seed: The same seed gives the same result.
        algorithm: "auto" or "native" (the built-in search), "nsga2", "nsga3", "smsemoa", or a pymoo algorithm object.
        front_size: The most designs that the front may hold.
        pick: The name of an output to minimise (to maximise, if `maximize` lists it), or `Best`, `Knee` or `Weights`.
        start: Designs to try first, such as the front of a similar problem.
        known: The `evaluations` table of an earlier run of this problem. It counts against the budget.
        surrogate: Choose designs with a fitted stand-in, for a function that is slow.
        polish: Only improve the designs of `start` and `known`, in a few large batches, and stop when that gains no
            more. It suits a quick function whose start is nearly right, and does not look for other valleys.
        quick: Without a budget or `polish`, save time rather than evaluations: try more designs, in fewer calls. It
            suits a function that takes microseconds for each design of a batch.

    Returns:
        The front, the pick and every evaluation.

    Raises:
        ProblemError: The arguments, or what the function returns, are not usable.
        EvaluationError: The function failed on every design tried.

    Examples:
        Insulation against heat loss. The total is least at a thickness of √(4 / 100) = 0.2 m.

        >>> from heatfront.optimizer import Real, optimize
        >>> def wall(thickness):
        ...     price, loss = 100 * thickness, 4 / thickness
        ...     return {"price": price, "loss": loss, "total": price + loss}
        >>> vary = {"thickness": Real(0.05, 0.5)}
        >>> result = optimize(wall, vary, minimize=["price", "loss"], constraints=["loss <= 40"], pick="total")
        >>> round(result.pick["thickness"], 2)
        0.2
    """
    minimize, maximize, limits = _names("minimize", minimize), _names("maximize", maximize), as_constraints(constraints)
    if not callable(function) or any(kind.__module__.startswith("pymoo.") for kind in type(function).__mro__):
        from heatfront.optimizer.search.pymoo_adapters import ProblemAdapter

        adapter = ProblemAdapter(function)
        if vary is not None:
            raise ProblemError("A pymoo problem has its own variables. Leave vary out.")
        function, vary, limits = adapter.function, adapter.vary, adapter.constraints + limits
        minimize = minimize if minimize or maximize else adapter.minimize
    if vary is None:
        raise ProblemError("Say what to vary, as in vary={'depth': Real(0.1, 0.5)}.")
    space = Space(vary)
    _check_signature(function, space)
    objectives = (*minimize, *maximize)
    _check_objectives(objectives)
    _check_count("seed", seed, least=0)
    _check_count("front_size", front_size, least=1)
    if evaluations is not None:
        _check_count("evaluations", evaluations, least=1)
    for option, table in (("start", start), ("known", known)):
        if not isinstance(table, pd.DataFrame | None):
            raise ProblemError(f"{option} must be a DataFrame of designs, not {type(table).__name__}.")
    rule = _rule(pick, minimize, maximize)
    method = _method(algorithm, surrogate)
    best = rule if isinstance(rule, Best) else None
    if best is None and method.engine is native_search and len(objectives) == 1:
        best = Best(objectives[0], maximize=bool(maximize))
    required = best.required if best else []
    quick = quick and evaluations is None and not polish
    archive = Archive(
        function, space, minimize=minimize, maximize=maximize, constraints=limits, required=required, quick=quick
    )

    cap = _MAX_ASSISTED_EVALUATIONS if surrogate else _MAX_EVALUATIONS
    budget = Budget(int(evaluations or cap), until_converged=evaluations is None)
    if known is not None and len(known):
        archive.adopt(known)
    warm = False
    if start is not None and len(start):
        _warm_start(archive, start, budget.limit)
        warm = method.engine is native_search and not budget.until_converged
    rng = np.random.default_rng([seed, len(archive)])
    if _enumerate(archive, budget):
        converged = True
    elif polish and np.isfinite(archive.violation).any():
        converged = polish_start(archive, best, budget.limit, rng)
    else:
        converged = _search(archive, method, budget, best, rng, warm=warm)
    archive.require_success()
    return Result(
        converged,
        _batch=archive.joined(),
        _objectives=archive.objectives,
        _minimize=minimize,
        _maximize=maximize,
        _constraints=limits,
        _front_size=front_size,
        _rule=rule,
    )


def _enumerate(archive: Archive, budget: Budget) -> bool:
    """Evaluate every design if there are few enough, and say whether there were."""
    size = archive.space.size
    if size is None or size > (min(_ALWAYS_ENUMERATED, budget.limit) if budget.until_converged else budget.limit):
        return False
    # Shuffled, so that a failing corner of the space is not taken for a function that always fails.
    codes = archive.space.all_codes()[np.random.default_rng(0).permutation(size)]
    for first in range(0, size, _MAX_BATCH):
        archive.add_codes(codes[first : first + _MAX_BATCH])
    return True


def _search(
    archive: Archive, method: _Method, budget: Budget, best: Best | None, rng: np.random.Generator, *, warm: bool
) -> bool:
    """Spend the budget on the front and on the pick, and say whether both converged."""
    engine, refiner, front_converged = method
    sole = best is not None and archive.objective_names == (best.name,)
    share = _PICK_SHARE if not warm else _WARM_SOLE_SHARE if sole else _WARM_PICK_SHARE
    reserve = int(share * max(0, budget.limit - len(archive))) if best else 0
    engine(archive, Budget(budget.limit - reserve, until_converged=budget.until_converged), rng)
    refined = best is None or refiner(archive, best, budget.limit, rng)
    # The pick's search may have left evaluations over, or come upon a better part of the front.
    if best and budget.remaining(archive):
        engine(archive, budget, rng)
    return (refined and front_converged(archive)) or archive.exhausted


def _warm_start(archive: Archive, start: pd.DataFrame, limit: int) -> None:
    """Evaluate the given designs, evenly thinned to half of the budget left; the first is always kept."""
    left = limit - len(archive)
    codes = archive.space.codes_of(start)
    if left > 0:
        count = min(len(codes), max(1, left // 2))
        archive.add_codes(codes[np.linspace(0, len(codes) - 1, count).round().astype(int)])


def usual_spelling(algorithm: str) -> str:
    """An algorithm's name as `ALGORITHMS` spells it: "nsga2" for "NSGA-II", and so on."""
    return re.sub(r"[-_ ]", "", algorithm.lower()).replace("iii", "3").replace("ii", "2")


def _method(algorithm: Any, surrogate: bool) -> _Method:
    algorithm = usual_spelling(algorithm) if isinstance(algorithm, str) else algorithm
    if isinstance(algorithm, str) and algorithm not in ALGORITHMS:
        raise ProblemError(f"There is no algorithm {algorithm!r}. {suggestion(algorithm, ALGORITHMS)}")
    if not isinstance(surrogate, bool | np.bool_):
        raise ProblemError(f"surrogate must be True or False, not {surrogate!r}.")
    if isinstance(algorithm, str) and algorithm in ("auto", "native"):
        if not surrogate:
            return _Method(native_search)
        from heatfront.optimizer.search.assisted import assisted_converged, assisted_refine, assisted_search

        return _Method(assisted_search, assisted_refine, assisted_converged)
    if surrogate:
        raise ProblemError("surrogate=True is a search of its own. Leave algorithm out.")
    from heatfront.optimizer.search.pymoo_adapters import check_algorithm, pymoo_search

    if not isinstance(algorithm, str):
        check_algorithm(algorithm)
    return _Method(partial(pymoo_search, algorithm))


def _rule(pick: str | Rule | None, minimize: Sequence[str], maximize: Sequence[str]) -> Rule | None:
    if isinstance(pick, str):
        return Best(pick, maximize=pick in maximize)
    if not isinstance(pick, Rule | None):
        raise ProblemError(f"pick={pick!r} is not a rule. Give an output's name, Best(...), Knee() or Weights(...).")
    if isinstance(pick, Weights):
        pick.vector([*minimize, *maximize])
    return pick


def _names(option: str, given: str | Sequence[str]) -> tuple[str, ...]:
    names = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if isinstance(given, set | frozenset) or not all(isinstance(name, str) for name in names):
        raise ProblemError(f"{option} must be a list of names, as in {option}=['mass', 'sag'], not {given!r}.")
    return tuple(map(str, names))


def _check_objectives(names: Sequence[str]) -> None:
    if not names:
        raise ProblemError("There is no objective. Name at least one output in minimize or maximize.")
    for name in names:
        if names.count(name) > 1:
            raise ProblemError(f"The objective {name!r} is listed twice. Name it once, in minimize or in maximize.")


def _check_count(option: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ProblemError(f"{option} must be a whole number of at least {least}, not {value!r}.")


def _check_signature(function: Any, space: Space) -> None:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return
    parameters = signature.parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        for name in space.names:
            if name not in parameters:
                raise ProblemError(f"The function has no argument {name!r} to vary. {suggestion(name, parameters)}")
    try:
        signature.bind(**dict.fromkeys(space.names))
    except TypeError as error:
        raise ProblemError(
            f"The function cannot be called with the variables alone: {error}. Add it to vary or give it a default."
        ) from None
