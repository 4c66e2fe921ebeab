"""A made-up site's weather, and ways of writing it down."""

from functools import cache

import numpy as np
import pandas as pd

from heatfront.studies.sources.weather import describe_climates
from reference_data import SHARED, shared_file


def made_up(start="2021-01-01", end="2021-12-31 23:59", step="h", *, seed=0):
    """°C to a tenth: an annual wave, a daily one that peaks at 15:00, and spells of weather."""
    times = pd.date_range(start, end, freq=step)
    days = ((times - times[0].normalize()) / pd.Timedelta(days=1)).to_numpy()
    knots = np.arange(0, days[-1] + 4, 3)
    spells = np.interp(days, knots, np.random.default_rng(seed).normal(0, 4, len(knots)))
    annual = -12 * np.cos(2 * np.pi * (times.day_of_year - 15) / 365)
    daily = 4 * np.cos(2 * np.pi * (times.hour + times.minute / 60 - 15) / 24)
    return pd.Series(np.round(8 + annual + daily + spells, 1) + 0.0, times)


def lines(header, series, row):
    """A file's text: the header, then `row(time, celsius)` for each record."""
    rows = [row(time, value) for time, value in zip(series.index.to_pydatetime(), series.tolist(), strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def plain(series, header="time,temperature"):
    return lines(header, series, lambda t, v: f"{t:%Y-%m-%d %H:%M},{v}")


def described(folder, content, name="site.csv", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (description,) = describe_climates({"file": name, **options}, base=folder)
    return description


@cache
def published(name):
    """A publisher's own file, which is read once for all the tests."""
    return describe_climates(shared_file(f"climate/files/{name}"), base=SHARED)[0]


def fahrenheit(celsius):
    return round(celsius * 1.8 + 32, 2)
