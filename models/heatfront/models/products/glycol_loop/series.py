"""One design through the year, hour by hour. Each hour takes the state of its 1 K bin, so sums are the outputs'."""

import numpy as np

from heatfront.models.arrays import Array, Design, as_columns
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.physics.season import hourly_bins
from heatfront.models.products.glycol_loop.compute import LoopPlant
from heatfront.models.products.glycol_loop.fill import Tables


def series(tables: Tables, design: Design, climate: Climate) -> dict[str, Array]:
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
