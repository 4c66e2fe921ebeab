"""The economic thickness of insulation for a pipe run, a tank or a flat surface, hot or cold."""

from heatfront.models.products.insulation import compute, costs, defaults, inputs, outputs, references, sheet
from heatfront.models.products.shorthand import default_study, product_model

INSULATION = product_model(
    name="insulation",
    title="Pipe and tank insulation",
    description="The economic thickness for a pipe run, a tank or a flat surface, hot or cold, within limits on touch "
    "temperature, condensation and freezing.",
    compute=compute.compute,
    seconds_per_design=1e-5,
    inputs=(*inputs.INPUTS, *costs.COSTS.inputs),
    outputs=(*outputs.OUTPUTS, *costs.COSTS.outputs),
    limits=outputs.LIMITS,
    cautions=outputs.CAUTIONS,
    study=default_study("capital_cost", "annual_heat", show=("thickness",)),
    jobs=defaults.JOBS,
    buys=inputs.PARTS,
    ports=(inputs.HOT_PIPE,),
    sources=(
        "The National Insulation Association (NIA): its calculator's wools and prices, and its chart of materials",
        "The US Department of Energy's MEASUR: conductivities of calcium silicate and aerogel",
        "Churchill and Chu (1975), and Churchill and Bernstein (1977): convection",
        "ASHRAE 90.1, Germany's Gebäudeenergiegesetz and Regulation (EU) 812/2013, all at second hand: the rules",
    ),
    designs={"present": defaults.AS_IT_IS},
    baseline="present",
    ranges=defaults.ranges,
    size_baseline=defaults.as_it_is,
    remarks=sheet.remarks,
    checks=sheet.checks,
    details=sheet.details,
    drawings=sheet.drawings,
    references=references.references,
)


MODELS = (INSULATION,)
