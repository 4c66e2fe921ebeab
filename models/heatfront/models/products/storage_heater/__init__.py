"""Electric storage heaters: one steady wall, and the whole heater through a year."""

from dataclasses import replace
from functools import partial

from heatfront.models import Model
from heatfront.models.physics.materials import Materials
from heatfront.models.products.shorthand import default_study, product_model
from heatfront.models.products.storage_heater import compute, defaults, outputs, references, sheet
from heatfront.models.products.storage_heater.costs import PRICES
from heatfront.models.products.storage_heater.inputs import heater_inputs
from heatfront.models.products.storage_heater.materials import INSULATIONS, material_catalogue
from heatfront.models.products.storage_heater.store import PARTS
from heatfront.models.products.storage_heater.tariff import Tariff, tariff_listing
from heatfront.models.products.storage_heater.wall import wall_model


def heater_model(materials: Materials, tariff: Tariff | None = None) -> Model:
    model = product_model(
        name="storage-heater",
        title="Electric storage heater",
        description="A brick core, charged when power is cheap, that heats one room through a year's weather. Thin "
        "microporous board makes it small, and fibre outside that makes it cheap.",
        compute=partial(compute.compute, materials, tariff),
        series=partial(compute.series, materials, tariff),
        series_outputs=outputs.SERIES,
        seconds_per_design=1e-4,
        broadcasts=True,
        inputs=heater_inputs(materials, PRICES),
        outputs=outputs.OUTPUTS,
        limits=outputs.LIMITS,
        cautions=outputs.CAUTIONS,
        study=default_study(
            "outer_volume",
            "annual_cost",
            show=("insulation_thickness",),
            profile="insulation_thickness",
            profile_curves=defaults.profile_curves(materials),
            profile_beyond=("outer_depth",),
        ),
        jobs=defaults.JOBS,
        buys=PARTS,
        sources=(
            *references.SOURCES,
            "Home Energy Model (github.com/communitiesuk/epb-home-energy-model): fan power and the retention rating",
            "EN 673: convection in a sealed vertical air channel",
            "BSRIA (bsria.com, on testing storage heaters): the course of the tests of EN 60531",
            "NIST Shomate coefficients: specific heat of magnetite and magnesia",
            "knowpia.com/knowpedia/Feolite (secondary): density and specific heat of feolite",
        ),
        designs=defaults.DESIGNS,
        baseline="conventional",
        catalogue=material_catalogue(partial(heater_model, tariff=tariff), materials),
        listings=(tariff_listing(partial(heater_model, materials)),),
        not_needed=defaults.no_heating_day,
        ranges=partial(defaults.ranges, materials, tariff),
        unused=partial(defaults.unused, tariff),
        remarks=sheet.remarks,
        checks=partial(sheet.checks, tariff),
        details=partial(sheet.details, materials, tariff),
        drawings=partial(sheet.drawings, materials),
        charts=partial(sheet.charts, materials),
        references=references.heater_references,
    )
    return replace(model, size_baseline=partial(defaults.conventional, model))


MODELS = (wall_model(INSULATIONS), heater_model(INSULATIONS))
