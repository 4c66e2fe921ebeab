"""Takes designs through the other years of their place. Only the weather changes, and design margins may be used up."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns
from heatfront.optimizer import Constraint
from heatfront.studies.problem.nominal import NominalCase
from heatfront.studies.problem.sampling import bounded_excess, in_years, plain_constraints
from heatfront.studies.study.definition import Definition


@lru_cache(maxsize=32)
def _in_year(climate: Climate, year: str, pathway: str) -> Climate:
    return climate.in_year(year, pathway=pathway)


def climates_in(case: NominalCase, years: Sequence[str]) -> list[Climate]:
    return [_in_year(case.climate, year, case.study.pathway) for year in years if case.climate]


def yearly_limits(study: Definition) -> list[Constraint]:
    """The limits that hold in every year."""
    plain = plain_constraints(study)
    return [limit for limit in study.limits if limit in plain or study.product_limit(limit).every_year]


def through_years(
    case: NominalCase, years: Sequence[str], designs: Columns, outputs: Columns, derived: Sequence[str]
) -> dict[str, NDArray[Any]]:
    """The typical year's `outputs`, with how far each design breaks a limit in each year, as "@cold" or "@2050".

    Where a design fails a year, its `derived` hardware grows to what the model derives in that year.
    """
    climates, limits = climates_in(case, years), yearly_limits(case.study)

    def excesses(typical: Columns) -> Array:
        columns = in_years(case, designs, typical, climates, [name for limit in limits for name in limit.names])
        none = np.full((len(next(iter(typical.values()))), len(years)), -1.0)
        return np.max([none, *(bounded_excess(limit, columns) for limit in limits)], axis=0)  # type: ignore[no-any-return]

    excess = excesses(outputs)
    built = {name: outputs[name] for name in derived if name not in designs}
    # A limit that the typical year breaks already is not the weather's doing, and larger hardware would hide that.
    failing = (excess.T > 0) & np.all([limit.met({**designs, **outputs}) for limit in limits], axis=0)
    if built and (failing & (sound := np.isfinite([*built.values()]).all(axis=0))).any():
        sizes = built
        for climate, fails in zip(climates, failing, strict=True):
            asked = case.nominal(designs, climate)
            sizes = {name: np.where(fails, np.fmax(size, asked[name]), size) for name, size in sizes.items()}
        if any((sizes[name] > built[name]).any() for name in built):
            # A failed design has no sizes, so it borrows some, and keeps its outputs.
            again = case.nominal({**designs, **{name: np.where(sound, x, x[sound][0]) for name, x in sizes.items()}})
            outputs = {name: np.where(sound, again.get(name, before), before) for name, before in outputs.items()}
            excess = excesses(outputs)
    return {**outputs, **{f"@{year}": column for year, column in zip(years, excess.T, strict=True)}}
