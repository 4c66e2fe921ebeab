"""The commands that describe products and climates."""

import sys
from pathlib import Path
from typing import Any

from anyascii import anyascii
from click import Argument

from heatfront import studies
from heatfront.studies.cli.options import JSON, WEATHER, given, option
from heatfront.studies.cli.terminal import command, show, write

_ONE_PRODUCT = Argument(["product"], required=False, help="Only this product.")


@command(Argument(["product"], help="A name from `heatfront models`."))
def new(product: str) -> None:
    """Print a commented study file, to save and edit."""
    from heatfront import models
    from heatfront.studies.presentation.text.template import study_template

    text = study_template(models.product(product))
    # PowerShell's `>` reads our output in an old code page, so there °C is written as degC.
    write(anyascii(text.replace("·", "*")) if sys.platform == "win32" else text)


@command(_ONE_PRODUCT, JSON)
def models(product: str | None) -> None:
    """List the products, or describe one in full."""
    from heatfront import models
    from heatfront.studies.presentation.text.blocks import TextTable
    from heatfront.studies.presentation.text.declarations import declaration_blocks, declaration_document

    if product is None:
        titles = [(name, models.product(name).title) for name in models.product_names()]
        listed = [{"name": name, "title": title} for name, title in titles]
        show(lambda: {"models": listed}, lambda: [TextTable("Product", ("", ""), titles)])
    else:
        model = models.product(product)
        show(lambda: declaration_document(model), lambda: declaration_blocks(model))


@command(
    Argument(["name"], required=False, help="A town, station, all:COUNTRY, LAT,LON, file, folder or glob."),
    *WEATHER,
    option("--plot", "FILE", "Draw the year into a PNG, SVG or PDF file.", type=Path),
    JSON,
)
def climate(name: str | None, plot: Path | None, **values: Any) -> None:
    """List the built-in stations, or show how a climate is read."""
    facts = studies.describe_climate(name, **given(WEATHER, values))
    if plot:
        facts.write_figure(plot)
    show(facts.to_dict, lambda: facts.summary().blocks, facts.warnings + ([f"Drawn in {plot}"] if plot else []))


@command(_ONE_PRODUCT, JSON)
def validate(product: str | None) -> None:
    """Compare our values with every outside reference.

    The exit status is 1 if a difference is unexplained, or larger than its explanation allows.
    """
    from heatfront import models
    from heatfront.studies.presentation.text.references import reference_blocks, reference_document

    chosen = [models.product(name) for name in ([product] if product else models.product_names())]
    references = {model.name: list(model.references()) for model in chosen if model.references}
    document = reference_document(references)
    show(lambda: document, lambda: reference_blocks(references))
    sys.exit(1 if document["verdicts"]["unexplained"] else 0)


COMMANDS = [new, models, climate, validate]
