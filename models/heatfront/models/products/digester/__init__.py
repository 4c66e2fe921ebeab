"""A heated biogas digester: how much to insulate it, what shape and roof to give it, and how large a heater."""

from heatfront.models.contract.declarations import grouped, only
from heatfront.models.products.digester import compute, costs, defaults, inputs, outputs, references, sheet, substrates
from heatfront.models.products.engine import operation as engine
from heatfront.models.products.shorthand import default_study, product_model

DIGESTER = product_model(
    name="digester",
    title="Heated biogas digester",
    description="A concrete tank for slurry or a mix of feeds, new or existing, with a daily heat balance. It gives "
    "the heat, bought or from a boiler or an engine, the heater and its coil, the methane and the cost, and the "
    "temperature of a tank whose heater is small or absent.",
    compute=compute.compute,
    seconds_per_design=2e-5,
    broadcasts=True,
    inputs=(*inputs.INPUTS, *grouped({"Engine": only(inputs.ENGINE, *engine.INPUTS)}), *costs.INPUTS),
    outputs=(*costs.OUTPUTS, *outputs.OUTPUTS, *only(inputs.ENGINE, *engine.OUTPUTS)),
    limits=outputs.LIMITS,
    cautions=(*outputs.CAUTIONS, *engine.CAUTIONS),
    study=default_study("capital_cost", "annual_heat", show=("wall_resistance", "envelope_loss")),
    jobs=defaults.JOBS,
    designs=defaults.DESIGNS,
    baseline="conventional",
    buys=inputs.PARTS,
    ports=inputs.PORTS,
    sources=(
        "G. S. Ratushniak and K. V. Anokhina, Heat losses in biogas plants under different temperature regimes of "
        "anaerobic fermentation (in Ukrainian): the regimes and the wall's heat flux.",
        "Hafner and Mjöfors (2023), SoftwareX 22, 101354 (github.com/AU-BCE-EE/STM-applications): measured stores.",
        "Bavarian State Research Centre for Agriculture (github.com/mast-lfl/Biogas-potential-paper-2022): substrates "
        "and engines. The German Biomass Ordinance of 2012: standard methane yields.",
        "Chen and Hashimoto's kinetics for cattle manure, with recalled constants. Below 20 °C, the activation "
        "energy of the IPCC's method for stored manure.",
        "Vilms Pedersen et al. (2020), Management and design of biogas digesters: A non-calibrated heat transfer "
        "model: the films of the liquid and the gas space.",
        "Material tables of the ht library: conductivities.",
        "QSDsan's sludge digester (github.com/QSD-Group/QSDsan): prices of wall, slab and excavation.",
    ),
    listings=(substrates.SUBSTRATES,),
    ranges=defaults.ranges,
    size_baseline=defaults.size_baseline,
    remarks=sheet.remarks,
    checks=sheet.checks,
    series=compute.series,
    series_outputs=(*outputs.SERIES, *only(inputs.ENGINE, *engine.SERIES)),
    details=sheet.measures,
    drawings=sheet.drawings,
    references=references.references,
)


MODELS = (DIGESTER,)
