"""From the glycol loop's inputs to its outputs and series, in their declared units. Designs lie along the last axis."""

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, Outputs, as_columns, compact, given_or, select
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.economics.sales import CUSTOMERS
from heatfront.models.physics import emitters
from heatfront.models.physics.fluids import MAX_TEMPERATURE
from heatfront.models.physics.season import hourly_bins
from heatfront.models.physics.vessels import stock_volume
from heatfront.models.products.glycol_loop import piping
from heatfront.models.products.glycol_loop.costs import costs
from heatfront.models.products.glycol_loop.fill import Ratios, Tables, fill_of, plain_water
from heatfront.models.products.glycol_loop.firing import Firing
from heatfront.models.products.glycol_loop.inputs import MAX_DROP
from heatfront.models.products.glycol_loop.loop import Loop, Running, kilowatts, rounded_up
from heatfront.models.products.glycol_loop.outputs import CHOKED_BOILER, LIFT_SHARE, LOSSY_MAIN
from heatfront.models.products.glycol_loop.season import Season, connections

# These stay arrays, since they give other arrays their axis of designs.
_BY_DESIGN = ("supply_temperature", "temperature_drop", "pump_head", *(item.name for item in CUSTOMERS))


class LoopPlant:
    """A batch of loops on their own fills and on plain water, at the design load and through the year."""

    def __init__(self, tables: Tables, columns: Columns, climate: Climate) -> None:
        inputs = compact(columns, *_BY_DESIGN)
        self.fill, self.fill_outputs = fill_of(inputs, climate.extreme_minimum, *tables.items())
        self.loop = Loop(inputs, climate, self.fill)
        self.run = Running(self.loop, self.fill, self.fill_outputs["frost_temperature"])
        self.on_water = Running(self.loop, plain_water(), self.fill_outputs["frost_temperature"])
        self.film_ratio = Ratios(self.run.fluid, self.on_water.fluid).film_at_equal_velocity
        self.season = Season(self.loop)


def compute(tables: Tables, columns: Columns, climate: Climate) -> Outputs:
    plant = LoopPlant(tables, columns, climate)
    inputs = plant.loop.inputs
    loop, run, on_water = plant.loop, plant.run, plant.on_water
    year, extra_electricity = _year(plant)
    outputs = loop.derived | plant.fill_outputs | _hydraulics(run, on_water) | _emitters(plant) | year
    outputs |= connections(plant.season, year["seasonal_efficiency"])

    content = inputs["plant_content"] * outputs["boiler_rating"]
    content = content + inputs["radiator_content"] * outputs["radiator_rating"]
    volume = given_or(inputs["system_volume"], rounded_up(loop.pipe_volume + content, 2))
    expansion = run.expansion(volume)
    needed = expansion.nominal_volume
    vessel = given_or(inputs["vessel_volume"], stock_volume(needed))
    fill_mass = volume / 1000 * outputs["room_density"]
    outputs |= Firing(run, expansion, vessel).outputs(plant.season) | {
        "system_volume": volume,
        "volume_too_small": volume < loop.pipe_volume,
        "glycol_mass": fill_mass * plant.fill.fraction,
        "expansion_volume": expansion.growth(expansion.hot_density),
        "vessel_needed": needed,
        "vessel_volume": vessel,
        "vessel_precharge": expansion.precharge,
        "fill_pressure": expansion.pressure(vessel, outputs["filling_density"]),
        "source_load": kilowatts(loop.source_load),
        "pressure_window": expansion.window,
        "vessel_ratio": needed / on_water.expansion(volume).nominal_volume,
    }
    return outputs | costs(loop, {**inputs, **outputs, "fill_mass": fill_mass}, extra_electricity)


def _hydraulics(run: Running, on_water: Running) -> Outputs:
    loop, main, branch = run.loop, run.main, run.branch
    fastest = np.maximum(main.velocity, branch.velocity)
    main_room = piping.allowed_velocity(1000 * loop.main.bore) - main.velocity
    branch_room = piping.allowed_velocity(1000 * loop.branch.bore) - branch.velocity
    return {name: drop / 1000 for name, drop in run.drops.items()} | {
        "choked_boiler": run.drops["boiler_drop"] > 1000 * CHOKED_BOILER,
        "flow": 1000 * run.flow,
        "pressure_drop": run.pressure_drop / 1000,
        "pipe_length": loop.main.length + loop.branches * loop.branch.length,
        "highest_velocity": fastest,
        "allowed_velocity": np.round(fastest + np.minimum(main_room, branch_room), 9),
        "lowest_velocity": np.minimum(main.velocity, branch.velocity),
        "pressure_gradient": np.maximum(main.gradient, branch.gradient),
        "main_reynolds": main.reynolds,
        "branch_reynolds": branch.reynolds,
        "pump_head_used": run.head_used,
        "pump_power": loop.pump.power(run.flow, run.pressure_drop, run.fluid.density),
        "flow_ratio": run.flow / on_water.flow,
        "pressure_drop_ratio": run.pressure_drop / on_water.pressure_drop,
        "film_coefficient_ratio": run.film_coefficient / on_water.film_coefficient,
    }


def _emitters(plant: LoopPlant) -> Outputs:
    """Radiators or a coil. The outputs of the one that is not there are 0."""
    loop, inputs = plant.loop, plant.loop.inputs
    coil, drop, exponent = loop.has_coil, inputs["temperature_drop"], inputs["radiator_exponent"]
    derating = emitters.derating(plant.film_ratio, inputs["radiator_outer_film"], inputs["radiator_water_film"])
    needed = kilowatts(loop.load / (derating * (loop.mean_excess / emitters.RATED_EXCESS) ** exponent))
    rating = given_or(inputs["radiator_rating"], rounded_up(loop.margin * needed, 2))
    supply_excess = np.maximum(loop.return_excess + drop, 1e-6)
    derated = 1000 * np.maximum(rating, 1e-6) * derating
    output = emitters.radiator_output(derated, exponent, supply_excess, loop.load / drop)

    coil_needed, coil_on_water = (np.maximum(m, 1e-9) for m in (loop.coil_needed, loop.coil_length(plain_water())))
    oversize = np.minimum(select(coil, loop.branch.length / coil_needed, rating / needed), loop.full_fire / loop.load)
    heat_pump_supply = select(loop.has_heat_pump, inputs["heat_pump_supply"], MAX_TEMPERATURE)
    return {
        "return_temperature": inputs["supply_temperature"] - drop,
        "return_excess": loop.return_excess,
        "hottest_supply": np.minimum(heat_pump_supply, select(coil, inputs["coil_supply"], MAX_TEMPERATURE)),
        "widest_drop": select(loop.has_heat_pump, inputs["heat_pump_drop"], MAX_DROP),
        "radiator_derating": derating,
        "radiator_ratio": select(coil, coil_needed / coil_on_water, 1 / derating),
        "radiator_needed": ~coil * needed,
        "radiator_rating": ~coil * rating,
        "radiator_output": ~coil * output / 1000,
        "coil_needed": loop.coil_needed,
        "coil_area": coil * np.pi * loop.branch.bore * loop.branch.length * loop.branches,
        "coldest_day_load": np.round(loop.coldest_day * loop.load / 1000, 6),
        "max_load": np.round(oversize * loop.load / 1000, 6),
        "sizing_reserve": np.round(oversize - inputs["sizing_margin"], 6) + 0.0,
    }


def _year(plant: LoopPlant) -> tuple[Outputs, Array]:
    """The year's outputs, and the electricity [kWh] that plain water would save."""
    loop, season = plant.loop, plant.season
    fuel, compressor, backup, beyond_data = map(season.kilowatt_hours, season.energy(plant.film_ratio))
    pumping, pumping_water = (season.kilowatt_hours(season.pump_power(run)) for run in (plant.run, plant.on_water))
    heat, lost = season.kilowatt_hours(season.load), season.kilowatt_hours(season.main_loss)
    extra_electricity = pumping - pumping_water
    if loop.has_heat_pump.any():
        extra_electricity += compressor - season.kilowatt_hours(season.heat_pump(np.ones_like(heat))[0])

    def ratio(part: Array, whole: Array) -> Array:
        return np.divide(part, whole, out=np.ones_like(pumping), where=whole > 0)

    return {
        "pump_hours": season.hours.sum(axis=0),
        "pump_electricity": pumping,
        "pump_energy_ratio": ratio(pumping, pumping_water),
        "annual_heat": heat,
        "annual_main_loss": lost,
        "annual_heat_supplied": heat + lost,
        "annual_fuel": fuel,
        "source_electricity": compressor + backup,
        "backup_electricity": backup,
        "seasonal_efficiency": ratio(season.kilowatt_hours(season.generated), fuel + compressor + backup),
        "lift_beyond_data": beyond_data > LIFT_SHARE * (heat + lost),
        "lossy_main": loop.source_load > (1 + LOSSY_MAIN) * loop.load,
    }, extra_electricity


def series(tables: Tables, design: Design, climate: Climate) -> dict[str, Array]:
    """One design's year. Each hour takes the state of its 1 K bin, so the sums are the outputs'."""
    plant = LoopPlant(tables, as_columns(design), climate)
    season = plant.season
    energy = season.energy(plant.film_ratio)
    bins = np.arange(HOURS) // 24 if season.by_day else hourly_bins(climate)
    within = np.minimum(bins, len(season.hours) - 1)
    heating = ((bins == within) & (season.hours[within, 0] > 0)).astype(float)
    if season.by_day:
        heating = season.hours[bins, 0] / 24
    elif climate.is_constant:
        # Its season has no dates, so it is laid round the New Year.
        hour = np.arange(HOURS)
        heating *= np.clip(24 * season.days - np.minimum(2 * hour, 2 * (HOURS - hour) - 1), 0, 1)

    def hourly(values: Array, when_off: float = 0.0) -> Array:
        return np.asarray(when_off + heating * (values[within, 0] - when_off))

    watts = {
        "heat_supplied": season.supplied,
        "heat_load": season.load,
        "main_loss": season.main_loss,
        "fuel": energy.fuel,
        "source_power": energy.compressor + energy.backup,
        "backup_power": energy.backup,
    }
    free_heat = zip(("from_free_heat", "to_others", "to_cooler"), season.free_heat, strict=False)
    return {
        **{name: values[bins, 0] / 1000 for name, values in free_heat},
        "outdoor_temperature": climate.hourly,
        "supply_temperature": hourly(season.water.supply, design["room_temperature"]),
        "return_temperature": hourly(season.water.return_temperature, design["room_temperature"]),
        **{name: hourly(values) / 1000 for name, values in watts.items()},
        "pump_power": hourly(season.pump_power(plant.run)),
    }
