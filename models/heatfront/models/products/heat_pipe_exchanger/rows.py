"""Heat and condensate, row by row along the hot stream. Rows lie along the first axis; °C, all else SI.

The share `contact/hot_capacity` of the gas that enters a row comes to the temperature of its surface, and is saturated
there if that is below its dew point (a Lewis number of 1). The condensate travels on with the gas.
"""

from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Flags, select
from heatfront.models.physics import moist_air
from heatfront.models.physics.constants import ATMOSPHERE
from heatfront.models.physics.gases import Mixture, humid_air
from heatfront.models.products.heat_pipe_exchanger.batches import put, take

# No row passes quite all that its streams allow, so that a product over forty rows stays within floating point.
_NEARLY_ALL = 0.9999
_MAX_STEPS, _MAX_FOG_STEPS, _COLDEST_SURFACE, _LARGE_BATCH = 25, 10, -150.0, 200


def warmed(cooled: Array, condensed: Array, specific_heat: Array) -> Array:
    """The temperature of a gas and its `condensed` water [kg/kg], which without that would be at `cooled`."""
    return cooled + condensed * moist_air.latent_heat(cooled) / (specific_heat + condensed * moist_air.LATENT_SLOPE)


class Moisture(NamedTuple):
    """The `vapour` in a kilogram of the entering gas, and what its dry part holds at a mole ratio of one [kg].

    Water or frost settles on a surface that is colder than the `onset`.
    """

    vapour: Array
    per_mole_ratio: Array
    onset: Array

    @classmethod
    def of(cls, gas: Mixture) -> "Moisture":
        water, mass_ratio = gas.water, moist_air.WATER_MOLAR_MASS / gas.molar_mass
        onset = moist_air.saturation_temperature(water * ATMOSPHERE, ice=True)
        return cls(water * mass_ratio, (1 - water) * mass_ratio, onset)

    @property
    def frost_point(self) -> Array:
        """Frost grows on a surface that is colder than this."""
        return np.minimum(self.onset, 0)

    def excess(self, temperature: Array) -> tuple[Array, Array]:
        """The water [kg/kg] that the gas cannot hold at a temperature up to the onset, and its fall for each kelvin."""
        pressure = moist_air.saturation_pressure(temperature, ice=True)
        # The slope of its logarithm, by Magnus's formulas, only steers the iterations.
        slope = np.where(temperature < 0, 6123 / (272.62 + temperature) ** 2, 4290 / (243.12 + temperature) ** 2)
        ratio = pressure / (ATMOSPHERE - pressure)
        held = self.per_mole_ratio * ratio
        return self.vapour - held, held * slope * (1 + ratio)

    def with_fog(self, cooled: Array, condensed: Array, specific_heat: Array) -> Array:
        """What has `condensed` [kg/kg], and what the gas then holds beyond saturation, which falls out as fog."""
        water, moving = condensed, condensed > 0
        for _ in range(_MAX_FOG_STEPS):
            if not moving.any():
                break
            temperature = warmed(cooled, water, specific_heat)
            excess, fall = self.excess(np.minimum(temperature, self.onset))
            step = (excess - water) / (1 + fall * moist_air.latent_heat(temperature) / specific_heat)
            step = np.where(moving, np.maximum(step, condensed - water), 0)
            water, moving = water + step, np.abs(step) > 1e-5
        return water


DRY = Moisture.of(humid_air(0.0))


class TubeRows(NamedTuple):
    """`contact` [W/K] leads from the entering gas to the surface, and `behind` [K/W] on to the entering cold stream.

    Of the latter, `to_wall` (fouling and fins) lies before the pipe, and `in_pipe` between its two outer walls.
    The first axis holds a pattern that repeats, such as a full row and a short one.
    """

    contact: Array
    behind: Array
    to_wall: Array
    in_pipe: Array


class Ends(NamedTuple):
    """The two streams as they enter: temperatures, capacity rates [W/K], and the hot gas's specific heat."""

    hot: Array
    cold: Array
    hot_capacity: Array
    cold_capacity: Array
    counterflow: Flags
    specific_heat: Array


class RowHeat(NamedTuple):
    """Each row's duty [W] and surface, the streams that enter it, and the water [kg/kg] lost by the gas that leaves.

    `gas` is the temperature that the gas would have at its enthalpy if nothing had condensed.
    """

    duty: Array
    surface: Array
    gas: Array
    cold: Array
    condensed: Array


def film(conductance: Array, capacity: Array) -> Array:
    """From a stream's inlet to a wall at one temperature [W/K]: `C (1 - exp(-UA/C))`."""
    return -capacity * np.expm1(-conductance / capacity)


def _before(values: Array) -> Array:
    """What the row before holds, and zero for the first."""
    shifted = np.zeros(values.shape)
    shifted[1:] = values[:-1]
    return shifted


def _running(operation: np.ufunc, values: Array) -> Array:
    """The running sum or product over the rows. In a large batch, numpy's own takes ten times as long as this loop."""
    if values[0].size < _LARGE_BATCH:
        return operation.accumulate(values)
    result = values.copy()
    for row in range(1, len(result)):
        operation(result[row - 1], result[row], out=result[row])
    return result


def repeated(pattern: Array, present: Flags) -> Array:
    """A value for each row, from those of the first few."""
    return pattern.take(np.arange(len(present)) % len(pattern), axis=0)


def _conductance(contact: Array, behind: Array, ends: Ends, cold: Array) -> Array:
    """A row's duty for each kelvin between its entering streams. The cold one warms by `cold` for each watt."""
    hot = 1 / ends.hot_capacity
    most = _NEARLY_ALL / select(ends.counterflow, np.maximum(hot, cold), hot + cold)
    return np.asarray(np.minimum(contact / (1 + contact * behind), most))


def _row_heat(passed: Array, duty: Array, behind: Array, ends: Ends) -> RowHeat:
    """`passed` is the duty up to and with each row."""
    before = passed - duty
    entering = ends.cold + select(ends.counterflow, passed[-1] - passed, before) / ends.cold_capacity
    gas = ends.hot - before / ends.hot_capacity
    return RowHeat(duty, entering + duty * behind, gas, entering, np.zeros(duty.shape))


def dry_rows(rows: TubeRows, present: Flags, ends: Ends) -> RowHeat:
    """Rate the rows that are `present`. Each multiplies the difference between the streams by a factor of its own."""
    cold = 1 / ends.cold_capacity
    row, against = _conductance(rows.contact, rows.behind, ends, cold), ends.counterflow * cold
    left = 1 - row * (1 / ends.hot_capacity + cold - against)
    product = _running(np.multiply, repeated(left / (1 - row * against), present))
    # For a difference of 1 K at the hot inlet.
    duty = product * repeated(row / left, present) * present
    duty = duty * ((ends.hot - ends.cold) / (1 + against * duty.sum(axis=0)))
    return _row_heat(_running(np.add, duty), duty, repeated(rows.behind, present), ends)


def _linear_rows(contact: Array, behind: Array, ends: Ends, lift: Array, steepness: Array) -> RowHeat:
    """Rate rows that each take `contact (gas + lift - steepness surface)`.

    The heat passed up to a row is then linear in that up to the row before, and in the total. So no row need wait
    for another: all follow from one running product and two running sums.
    """
    cold = steepness / ends.cold_capacity
    row = _conductance(contact, steepness * behind, ends, cold)
    against = ends.counterflow * cold * row
    leaving = 1 - against
    product = _running(np.multiply, (1 - row * (1 / ends.hot_capacity + cold) + against) / leaving)
    weight = 1 / (leaving * product)
    driven, opposed = row * (ends.hot + lift - steepness * ends.cold) * weight, against * weight
    total = driven.sum(axis=0) / (1 / product[-1] + opposed.sum(axis=0))
    steps = driven - opposed * total
    passed = product * _running(np.add, steps)
    if product.max() > 100:
        # Rounding errors grow with the product, so the rows beyond its lowest point are counted from the far end.
        from_far_end = total / product[-1] - _before(_running(np.add, steps[::-1]))[::-1]
        lowest = np.where(product.min(axis=0) > 1, 0, product.argmin(axis=0) + 1)
        passed = np.where(np.arange(len(product))[:, None, None] >= lowest, product * from_far_end, passed)
    return _row_heat(passed, (passed - _before(passed)) * (contact > 0), behind, ends)


def _newton_step(contact: Array, behind: Array, ends: Ends, moisture: Moisture, last: RowHeat) -> RowHeat:
    """Rate the rows with the saturation line replaced by its tangent at each one's last surface temperature."""
    # In a gas that is given far more vapour than it can hold, a step may overshoot absolute zero.
    at = np.minimum(np.maximum(last.surface, _COLDEST_SURFACE), moisture.onset)
    excess, fall = moisture.excess(at)
    warming, lost = moist_air.latent_heat(last.surface) / ends.specific_heat, _before(last.condensed)
    pull = contact * behind
    surface_if_dry = (pull * (last.gas + lost * warming) + last.cold) / (1 + pull)
    intercept = excess + fall * at
    wet = intercept - fall * surface_if_dry > lost
    heat = _linear_rows(contact, behind, ends, warming * np.where(wet, intercept, lost), 1 + wet * fall * warming)
    touched = np.where(wet, np.minimum(contact / ends.hot_capacity, _NEARLY_ALL), 0.0)
    untouched = _running(np.multiply, 1 - touched)
    condensed = untouched * _running(np.add, touched * (intercept - fall * heat.surface) / untouched)
    return heat._replace(condensed=np.minimum(np.maximum(condensed, 0), moisture.vapour))


def wet_rows(
    rows: TubeRows, present: Flags, ends: Ends, moisture: Moisture, guess: RowHeat | None, kelvin: float
) -> tuple[RowHeat, Array]:
    """Rate the rows, with condensation wherever a surface is cold enough. Also return their duty without any.

    Newton's method starts from the `guess` or dry, and ends with a step that moves no surface by more than `kelvin`.
    """
    dry = dry_rows(rows, present, ends)
    wet = np.flatnonzero((present & (dry.surface < moisture.onset)).any(axis=0))
    if not wet.size:
        return dry, dry.duty.sum(axis=0)
    batch = rows.contact, rows.behind, present, ends, moisture, guess or dry
    some = wet.size < dry.duty[0].size
    contact, behind, present, ends, moisture, heat = take(batch, wet) if some else batch
    contact, behind = present * repeated(contact, present), repeated(behind, present)
    moving = np.ones(heat.duty.shape[1:], dtype=bool)
    for _ in range(_MAX_STEPS):
        new = _newton_step(contact, behind, ends, moisture, heat)
        change = (present * np.abs(new.surface - heat.surface)).max(axis=0)
        # A point that has settled moves no more, so that its result does not depend on its batch.
        heat = new if moving.all() else RowHeat._make(np.where(moving, *pair) for pair in zip(new, heat, strict=True))
        moving &= change > kelvin
        if not moving.any():
            break
    return put(dry, wet, heat) if some else heat, dry.duty.sum(axis=0)
