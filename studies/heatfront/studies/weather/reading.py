"""A weather file's description."""

from pathlib import Path

import numpy as np
import pandas as pd

from heatfront.models.climate import Climate, estimated_extreme_minimum
from heatfront.models.errors import InputError
from heatfront.studies.weather.description import Description, adjusted, describe
from heatfront.studies.weather.options import Options


def describe_file(path: Path, name: str, options: Options) -> Description:
    if not path.read_bytes().startswith(b"LOCATION,"):
        raise InputError(f"{path.name} is not an EPW file.")
    rows = pd.read_csv(path, skiprows=8, header=None, usecols=[1, 2, 3, 6], encoding="latin-1")
    rows = rows[(rows[1] != 2) | (rows[2] != 29)]
    hourly = rows[6].where(rows[6].between(-90, 60)).interpolate().groupby([rows[1], rows[2], rows[3]]).mean()
    design = float(np.percentile(hourly, 1))
    climate = Climate(name, hourly.to_numpy(), design, estimated_extreme_minimum(design), source=path.name)
    return describe(adjusted(climate, options), {"format": "EPW"})


def describe_series(series: pd.Series, options: Options) -> Description:
    raise InputError("Give an EPW file.")
