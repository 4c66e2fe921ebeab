"""Turns a study's `model` entry into a Model."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from heatfront.models import InputError, Model, product


@dataclass(frozen=True)
class ModelSource:
    """A model and where it came from.

    `entry` is what a study file would give to load it again, or None for an object passed in Python. `digest`
    changes whenever the model's results might. A user's `own` model may be slow, so nothing calls it beyond the
    search's budget unless the study asks.
    """

    model: Model
    entry: Any
    digest: str
    own: bool


def load_model(entry: object, base: Path, units: Mapping[str, str]) -> ModelSource:
    if not isinstance(entry, str):
        raise InputError(f'model = {entry!r} is not a model. Give a product\'s name or "my_model.py:function".')
    model = product(entry)
    return ModelSource(model, model.name, products_digest(), own=False)


@cache
def products_digest() -> str:
    root = Path(str(files("heatfront.models")))
    digest = hashlib.sha256()
    for path in sorted(path for path in root.rglob("*") if path.is_file() and "__pycache__" not in path.parts):
        digest.update(path.read_bytes())
    return digest.hexdigest()
