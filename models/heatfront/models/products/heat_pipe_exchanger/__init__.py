"""A flue-gas recovery exchanger of gravity heat pipes, or of plain tubes for comparison."""

from heatfront.models import Climate
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import NOTHING, holds
from heatfront.models.physics.season import no_heating_needed
from heatfront.models.products.heat_pipe_exchanger import compute, costs, defaults, inputs, outputs, references, sheet
from heatfront.models.products.heat_pipe_exchanger.year import series
from heatfront.models.products.shorthand import default_study, product_model


def _not_needed(design: Design, climate: Climate) -> str:
    return no_heating_needed(design, climate) if holds(inputs.SEASONAL, design) else ""


EXCHANGER = product_model(
    name="heat-pipe-exchanger",
    title="Heat-pipe exchanger",
    description="Recovers heat from flue gas, an engine's exhaust or extract air, dry or condensing, into air or "
    "water, through a staggered bank of gravity heat pipes or a tubular recuperator. Trades surface area against "
    "pressure drop at a required duty, with dew, frost and freezing held off.",
    compute=compute.compute,
    broadcasts=True,
    seconds_per_design=1e-4,
    inputs=(*inputs.INPUTS, *costs.COSTS.inputs),
    jobs=defaults.JOBS,
    outputs=(*outputs.OUTPUTS, *costs.COSTS.outputs),
    limits=outputs.LIMITS,
    cautions=outputs.CAUTIONS,
    study=default_study("area", "pressure_drop"),
    sources=(
        "«Експериментальні дослідження теплообмінника на основі теплових труб» (Experimental study of a heat exchanger "
        "based on heat pipes; no authors named): the rig, its eight runs and the flue temperatures",
        "Gnielinski (plain banks), Briggs and Young and ESDU 86022 (finned banks), as given in the ht library 1.2.0",
        "Zukauskas, and Gunter and Shaw (close plain banks), at second hand",
        "Kim, Youn and Webb (plate fins' heat transfer), at second hand; Gray and Webb (their friction), recalled",
        "Regulation (EU) 1253/2014 (Ecodesign of ventilation units): the least dry efficiency, at second hand",
        "Kays and London, Compact Heat Exchangers: one bare and two finned banks, measured, at second hand",
        "Gaddis and Gnielinski (pressure drop), as quoted from the VDI Heat Atlas by TORCHE; two branches are recalled",
        "ESDU 81038 (thermosyphon resistances), at second hand; the three operating limits are recalled",
        "Verhoff and Banchero (acid dew point), at second hand",
        "Advanced Cooling Technologies: fluid and envelope compatibility, and the margin to flooding",
        "DIN 17440 (at second hand), the British Stainless Steel Association and Bowman: exhaust gas exchangers",
        "CoolProp: properties of the gases and the working fluids; SecondaryCoolantProps: water and glycols",
    ),
    designs=defaults.DESIGNS,
    baseline=NOTHING,
    ports=inputs.PORTS,
    ranges=defaults.ranges,
    not_needed=_not_needed,
    remarks=sheet.remarks,
    checks=sheet.checks,
    series=series,
    series_outputs=outputs.SERIES,
    details=sheet.details,
    drawings=sheet.drawings,
    references=references.references,
)
MODELS = (EXCHANGER,)
