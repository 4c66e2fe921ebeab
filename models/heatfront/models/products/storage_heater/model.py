"""The `storage-heater` model."""

from functools import partial

from heatfront.models.contract.declarations import DefaultStudy, derived_outputs
from heatfront.models.contract.model import Model
from heatfront.models.physics.materials import Materials
from heatfront.models.products.storage_heater import defaults
from heatfront.models.products.storage_heater.compute import compute, series
from heatfront.models.products.storage_heater.costs import price_inputs
from heatfront.models.products.storage_heater.drawings import charts, drawings
from heatfront.models.products.storage_heater.inputs import heater_inputs
from heatfront.models.products.storage_heater.outputs import CAUTIONS, LIMITS, OUTPUTS, SERIES
from heatfront.models.products.storage_heater.parts import PARTS
from heatfront.models.products.storage_heater.references import SOURCES, heater_references
from heatfront.models.products.storage_heater.sheet import checks, details, remarks
from heatfront.models.products.storage_heater.tariff import Tariff
from heatfront.models.products.storage_heater.tariff_rows import tariff_listing
from heatfront.models.products.storage_heater.user_materials import material_catalogue


def heater_model(materials: Materials, tariff: Tariff | None = None) -> Model:
    inputs = heater_inputs(materials, price_inputs(materials))
    return Model(
        name="storage-heater",
        title="Electric storage heater",
        description="A brick core, charged when power is cheap, that heats one room through a year's weather. Thin "
        "microporous board makes it small, and fibre outside that makes it cheap.",
        compute=partial(compute, materials, tariff),
        series=partial(series, materials, tariff),
        series_outputs=SERIES,
        seconds_per_design=1e-4,
        broadcasts=True,
        inputs=inputs,
        outputs=(*OUTPUTS, *derived_outputs(inputs, OUTPUTS)),
        limits=LIMITS,
        cautions=CAUTIONS,
        study=DefaultStudy(
            vary=defaults.ranges(materials, tariff, {declared.name: declared.default for declared in inputs}),
            minimize=("outer_volume", "annual_cost"),
            pick="annual_cost",
            reliability=0.95,
            withstand=("cold",),
            show=("insulation_thickness",),
            climates=("kyiv",),
            profile="insulation_thickness",
            profile_curves=defaults.profile_curves(materials),
            profile_beyond=("outer_depth",),
        ),
        jobs=defaults.JOBS,
        buys=PARTS,
        sources=(
            *SOURCES,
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
        size_baseline=partial(defaults.conventional, partial(heater_model, materials, tariff)),
        unused=partial(defaults.unused, tariff),
        remarks=remarks,
        checks=partial(checks, tariff),
        details=partial(details, materials, tariff),
        drawings=partial(drawings, materials),
        charts=partial(charts, materials),
        references=partial(heater_references, heater_model),
    )
