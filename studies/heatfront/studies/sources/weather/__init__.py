"""Climates from what users have: a name, a place, a few numbers, a pandas Series or a weather file.

`entries` tells these apart, with the user's `options`, and gives a `description` of each. Only a file or a Series
loads the rest, which `reading` runs in this order:

    record                   times and °C, from each table in the file:
      formats                  its publisher's conventions, and one record a row
      dates, times             when each row was measured
      columns                  which column is the air's
      quantities               its values in °C, and the sun, wind and dew point
    clock                    local standard time
    year                     hours without gaps, one year that stands for them, and the design values

Where an option may settle a refusal, `options` reads the record again with each value before it advises one.
"""

from heatfront.studies.sources.weather.description import Description
from heatfront.studies.sources.weather.entries import describe_climates, load_climates, read_weather

__all__ = ["Description", "describe_climates", "load_climates", "read_weather"]
