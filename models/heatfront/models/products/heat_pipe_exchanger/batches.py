"""Parts of a batch, so that costly work is done only for the operating points that need it.

A batch is a nest of dataclasses and tuples. Its arrays end in the axes points × designs, or broadcast to them. A place
counts through both axes, and a part has one point for each of its places.
"""

from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.intp]
Arrays = TypeVar("Arrays")


def take(batch: Arrays, places: Places) -> Arrays:
    """The part at those `places`. What a dataclass has cached is taken too, so that it is not calculated again."""
    taken: dict[int, Any] = {}

    def part_of(whole: Any) -> Any:
        if id(whole) in taken:
            return taken[id(whole)]
        part = whole
        if isinstance(whole, np.ndarray) and whole.ndim:
            flat = whole.reshape(*whole.shape[:-2], -1)
            part = flat.take(within(flat.shape[-1]), axis=-1)
        elif isinstance(whole, tuple):
            part = getattr(whole, "_make", tuple)(map(part_of, whole))
        elif hasattr(whole, "__dataclass_fields__"):
            part = object.__new__(type(whole))
            vars(part).update({name: part_of(value) for name, value in vars(whole).items()})
        return taken.setdefault(id(whole), part)

    within = cache(lambda size: places[None] % size)
    return cast(Arrays, part_of(batch))


def put(batch: Arrays, places: Places, part: Arrays) -> Arrays:
    """A copy of a named tuple of whole arrays, with `part` at those `places`."""
    merged = [np.array(values, order="C") for values in cast(Any, batch)]
    for whole, new in zip(merged, cast(Any, part), strict=True):
        whole.reshape(*whole.shape[:-2], 1, -1)[..., places] = new
    return type(batch)(*merged)
