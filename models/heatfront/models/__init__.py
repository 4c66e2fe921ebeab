"""Physics: the model contract, climates and the products. Only the names in `__all__` are public."""

from heatfront.models.check import check_model
from heatfront.models.climate import Climate
from heatfront.models.declarations import Caution, DefaultStudy, Input, Limit, Output, Range
from heatfront.models.errors import InputError
from heatfront.models.model import Model
from heatfront.models.registry import product, product_names

__all__ = [
    "Caution",
    "Climate",
    "DefaultStudy",
    "Input",
    "InputError",
    "Limit",
    "Model",
    "Output",
    "Range",
    "check_model",
    "product",
    "product_names",
]
