"""Which designs an exploration evaluates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from heatfront.models import InputError
from heatfront.models.arrays import Columns
from heatfront.models.errors import match_name
from heatfront.models.messages import Note
from heatfront.optimizer import Space
from heatfront.optimizer.analysis.sampling import even_shape, grid_chunks, grid_shape, sample_chunks
from heatfront.studies.study.definition import Definition

MAX_ROWS = 100_000_000
DEFAULT_DESIGNS = 1000
METHODS = ("grid", "sobol", "lhs")


@dataclass(frozen=True)
class Sampling:
    """`shape` is a grid's number of values of each variable."""

    space: Space
    method: str
    designs: int
    seed: int
    shape: dict[str, int] | None

    @classmethod
    def of(
        cls, study: Definition, cases: int, method: str | None, levels: int | None, samples: int | None
    ) -> "Sampling":
        for name, count, least in (("levels", levels, 2), ("samples", samples, 1)):
            if count is not None and (isinstance(count, bool) or not isinstance(count, int) or count < least):
                raise InputError(
                    f"{name} = {count!r} is not allowed. Give a whole number of at least {least}.", field=name
                )
        method = match_name(method or ("grid" if samples is None else "sobol"), METHODS, "method")
        if levels is not None and (samples is not None or method != "grid"):
            raise InputError(
                Note("{levels!o} sets the size of a grid. Give it alone, or give {samples!o} in its place."),
                field="levels",
            )
        if not study.vary:
            raise InputError("The study varies nothing. Add a [vary] table, or rate its one design with `evaluate`.")
        space, designs = Space(study.vary), samples or study.search.evaluations or DEFAULT_DESIGNS
        shape = None
        if method == "grid" and (levels or designs <= MAX_ROWS):
            shape = even_shape(space, levels) if levels else grid_shape(space, designs)
            designs = math.prod(shape.values())
        if designs * cases > MAX_ROWS:
            sizes = f" ({' × '.join(map(str, shape.values()))})" if shape else ""
            raise InputError(
                f"That makes {designs:,} designs{sizes} in each of {cases} climates or cases, and at most "
                f"{MAX_ROWS:,} rows are allowed. "
                + Note("Take fewer, fix inputs with {fixed!o}, or give {samples!o}."),
                field="levels",
            )
        return cls(space, method, designs, study.search.seed, shape)

    @property
    def words(self) -> str:
        if self.shape:
            return f"a grid of {' × '.join(map(str, self.shape.values()))}"
        return "a Sobol sample" if self.method == "sobol" else "a Latin hypercube"

    def chunks(self, rows: int) -> Iterator[Columns]:
        if self.shape:
            return grid_chunks(self.space, self.shape, chunk_rows=rows)
        return sample_chunks(self.space, self.method, self.designs, seed=self.seed, chunk_rows=rows)
