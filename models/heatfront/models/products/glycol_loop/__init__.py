"""A water-glycol heating loop: the cost of pipes and pump against pumping energy."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from heatfront.models.contract.model import Catalogue, Model
from heatfront.models.products.glycol_loop import compute, defaults, inputs, outputs, ports, references, sheet
from heatfront.models.products.glycol_loop.costs import COST_OUTPUTS, COSTS
from heatfront.models.products.glycol_loop.fill import FLUID_COLUMNS, FLUID_SCALARS, tabulated_fluid
from heatfront.models.products.shorthand import default_study, product_model

SOURCES = (
    "P. A. Khavanov, an article on water-glycol heat carriers in autonomous heating systems (title not available).",
    "Å. Melinder, Properties of Secondary Working Fluids for Indirect Systems, 2nd ed., IIR, 2010, "
    "as coded in SecondaryCoolantProps.",
    "Churchill's friction factor (1977) and Gnielinski's Nusselt number, checked against the fluids and ht libraries.",
    "Heat Pump Keymark's certified part-load points, as collected in hplib (CC BY 4.0).",
    "Recalled, not checked against the originals: Hooper's fitting losses, the laminar Nusselt number, "
    "the pipe series, the viscosity correction of ANSI/HI 9.6.7, the cycling loss of EN 14825, "
    "and the vessel sizing of EN 12828.",
)
_CONVENTIONAL = {"supply_temperature": 80, "temperature_drop": 20, "main_bore": 26, "branch_bore": 16, "pump_head": 5}


def glycol_loop(fluids: Mapping[str, Mapping[str, Any]]) -> Model:
    """The model, with a user's own `fluids` among the choices of `glycol`."""
    tables = {name: tabulated_fluid(name, entry) for name, entry in fluids.items()}
    own = [replace(item, choices=(*item.choices, *tables)) if item.name == "glycol" else item for item in inputs.INPUTS]
    model = product_model(
        name="glycol-loop",
        title="Water-glycol heating loop",
        description="A sealed heating loop protected from frost by glycol: what its source, pipes, pump, emitters, "
        "vessel and fill cost to build and to run, with the boiler's film kept from boiling or breaking down.",
        compute=partial(compute.compute, tables),
        broadcasts=True,
        seconds_per_design=2e-5,
        inputs=(*own, *COSTS.inputs),
        outputs=(*outputs.OUTPUTS, *COST_OUTPUTS),
        limits=outputs.LIMITS,
        cautions=outputs.CAUTIONS,
        study=default_study("capital_cost", "running_cost", show=("supply_temperature", "main_bore")),
        jobs=defaults.JOBS,
        buys=inputs.PARTS,
        ports=ports.PORTS,
        sources=SOURCES,
        designs={"conventional": _CONVENTIONAL},
        baseline="conventional",
        catalogue=Catalogue(section="fluids", columns=FLUID_COLUMNS, scalars=FLUID_SCALARS, extend=glycol_loop),
        ranges=defaults.ranges,
        not_needed=defaults.not_needed,
        remarks=sheet.remarks,
        checks=partial(sheet.checks, tables),
        series=partial(compute.series, tables),
        series_outputs=outputs.SERIES,
        details=partial(sheet.details, tables),
        drawings=sheet.drawings,
        charts=sheet.charts,
        references=references.references,
    )
    return replace(model, size_baseline=partial(defaults.trade_design, model))


MODELS = (glycol_loop({}),)
