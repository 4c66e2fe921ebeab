"""Finds the built-in products, and those that other packages offer under the `heatfront.models` entry point."""

import importlib
import pkgutil
from functools import cache
from importlib.metadata import EntryPoints, entry_points

from heatfront.models import products
from heatfront.models.contract.model import Model
from heatfront.models.errors import InputError, match_name

ENTRY_POINT_GROUP = "heatfront.models"


@cache
def built_in_models() -> dict[str, Model]:
    folders = [module.name for module in pkgutil.iter_modules(products.__path__) if module.ispkg]
    modules = [importlib.import_module(f"{products.__name__}.{folder}") for folder in folders]
    return {model.name: model for module in modules for model in module.MODELS}


@cache
def _offered() -> EntryPoints:
    """Found once, since that reads the metadata of every installed package."""
    return entry_points(group=ENTRY_POINT_GROUP)


def product_names() -> list[str]:
    """List the products.

    Returns:
        The names of the built-in products and of those that installed packages add, sorted.

    Examples:
        >>> "digester" in product_names()
        True
    """
    return sorted({*built_in_models(), *_offered().names})


def product(name: str) -> Model:
    """Find a product's model. Another package's model is imported only when it is asked for.

    Args:
        name: One of `product_names()`, in any letter case, with hyphens, underscores or spaces.

    Returns:
        The model.

    Raises:
        InputError: If there is no such product, or its package fails to load.

    Examples:
        >>> wall = product("heater-wall")
        >>> wall(thickness=[20, 40], air_gap=12)["total_thickness"].tolist()
        [32.0, 52.0]
    """
    if name not in built_in_models():  # Listing the installed packages takes time.
        name = match_name(name, product_names(), "product")
    if name in built_in_models():
        return built_in_models()[name]
    entry = _offered()[name]
    try:
        model = entry.load()
    except Exception as error:
        raise InputError(
            f"The model {name!r} ({entry.value}) failed to load: {error!r}. Reinstall its package."
        ) from error
    if not isinstance(model, Model):
        raise InputError(f"The entry point {name!r} ({entry.value}) must name a heatfront.models.Model.")
    return model
