"""One digester's design, and what it breaks, for the product's tests."""

import operator

import numpy as np

from heatfront.models import Climate
from heatfront.models.products.digester import DIGESTER

KYIV, YAKUTSK, SINGAPORE = map(Climate.station, ("kyiv", "yakutsk", "singapore"))
DEFAULTS = {each.name: each.default for each in DIGESTER.inputs}
SENSES = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def rate(climate=KYIV, model=DIGESTER, **inputs):
    outputs = {name: values.item() for name, values in model(climate, **inputs).items()}
    return model.with_defaults(inputs) | inputs | outputs


def broken(design):
    return {
        limit.output
        for limit in DIGESTER.limits
        if not SENSES[limit.sense](design[limit.output], design.get(limit.bound, limit.bound))
        and not design.get(limit.unless)
    }


def cautions(design):
    return {each.name for each in DIGESTER.cautions if design[each.name]}


def cosine(mean, amplitude):
    air = mean - amplitude * np.cos(2 * np.pi * (np.arange(8760) + 0.5) / 8760)
    return Climate("cosine", air, air.min(), air.min())
