"""A damper that sends cold air round the core until the wall and the leaving gas are warm enough."""

from dataclasses import dataclass

import numpy as np

from heatfront.models.arrays import Array, Columns, find_root
from heatfront.models.products.heat_pipe_exchanger.core import Core, Streams
from heatfront.models.products.heat_pipe_exchanger.rating import Rating, rate

_LEAST_THROUGH = 0.05
_POSITIONS = np.geomspace(1, _LEAST_THROUGH, 12)[:, None]
# The damper aims this many kelvin above the margins, so that rounding cannot break their limits.
_AIM = 0.01


class Bypass:
    def __init__(self, inputs: Columns, streams: Streams) -> None:
        self.fitted = inputs["bypass"] == "yes"
        above_dew = streams.hot_inlet - streams.dew_point - _AIM
        self._wall_room: Array = np.maximum(above_dew - inputs["min_wall_margin"], _AIM)
        self._outlet_room: Array = np.maximum(above_dew - inputs["min_outlet_margin"], _AIM)

    @property
    def positions(self) -> Array:
        """The shares of the air through the core at which the year is rated, from the closed bypass on."""
        return _POSITIONS if self.fitted.any() else _POSITIONS[:1]

    def strain(self, rating: Rating) -> Array:
        """The share of the allowed cooling that one kelvin of inlet difference uses up."""
        return np.maximum(rating.wall_drop / self._wall_room, rating.outlet_drop / self._outlet_room)

    def through(self, core: Core, streams: Streams, cold_inlet: Array) -> Array:
        """The largest share of the air that may cross the core."""
        closed = np.ones_like(cold_inlet)
        if not self.fitted.any():
            return closed

        def overcooling(through: Array) -> Array:
            rating = rate(core, streams, cold_inlet, through)
            return self.strain(rating) * rating.difference - 1

        opens = self.fitted & (overcooling(closed) > 0)
        return find_root(overcooling, np.where(opens, _LEAST_THROUGH, closed), closed, tolerance=1e-10)

    def schedule(self, rating: Rating, difference: Array) -> "Schedule":
        """Where the damper stands at each inlet `difference` (bins × designs), from a rating at its `positions`."""
        strain = np.minimum.accumulate(self.strain(rating), axis=0)[:, None]
        allowed = 1 / np.maximum(difference, 1e-9)
        passed = (strain[:-1] - allowed) / np.maximum(strain[:-1] - strain[1:], 1e-15)
        return Schedule(self.fitted * np.clip(passed, 0, 1))


@dataclass(frozen=True, eq=False)
class Schedule:
    """How much of each step between two positions the damper has passed: steps × bins × designs."""

    passed: Array

    def of(self, values: Array) -> Array:
        """A quantity known at each position, in each bin."""
        in_bins: Array = values[0] + (self.passed * np.diff(values, axis=0)[:, None]).sum(axis=0)
        return in_bins
