"""The jobs of the glycol loop, the ranges to search, and the baseline that the trade would build."""

import itertools
import math
from collections.abc import Collection
from typing import TypeVar

import numpy as np

from heatfront.models import Climate, Job, Model, Range
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import Value
from heatfront.models.physics.fluids import MAX_TEMPERATURE
from heatfront.models.physics.season import no_heating_needed
from heatfront.models.products.glycol_loop import loop
from heatfront.models.products.glycol_loop.inputs import BOILER_FLUXES, INPUTS, MAX_BRANCHES, MAX_DROP, MAX_HEAD
from heatfront.models.products.glycol_loop.piping import BY_BORE, standard_pipes

_T = TypeVar("_T")
# Ranges are set before the climate is known, for one in which the model house needs the model rating.
_USUAL_DIFFERENCE = 1000 * loop.MODEL_RATING / loop.MODEL_HOUSE
# The trade's rules, recalled: supply temperatures [°C], the friction it sizes pipes for [Pa/m], and its pump's margin.
_TRADE_SUPPLY = {"boiler": 80.0, "condensing-boiler": 70.0, "heat-pump": 50.0}
_TRADE_GRADIENT, _TRADE_PUMP_MARGIN, _SMALLEST_TRADE_PUMP = 200.0, 1.3, 4
_TRADE_FLUX_MARGIN = 1.15  # Assumed: the uncertainty of the flux's peak.

# fmt: off
JOBS = (
    Job("radiators", "Radiators on a condensing boiler",
        when={"heat_source": "condensing-boiler", "emitter": "radiators"}),
    Job("plain-boiler", "Boiler that does not condense", when={"heat_source": "boiler"},
        defaults={"minimum_fire": 0.2, "boiler_flux": 40}),
    Job("large-volume", "Large-volume boiler", when={"boiler_type": "large-volume"}, defaults={"boiler_flux": 40}),
    Job("coil", "Coil in a tank", when={"emitter": "coil"},
        defaults={"supply_temperature": 60, "temperature_drop": 10, "main_bore": 39, "branch_bore": 26}),
    Job("heat-pump", "Heat pump", when={"heat_source": "heat-pump"},
        defaults={"supply_temperature": 50, "temperature_drop": 7, "main_bore": 39, "branch_bore": 26}),
)
# fmt: on


def not_needed(inputs: Design, climate: Climate) -> str:
    """Why this climate needs no loop, or "". A tank is heated in any climate."""
    return "" if inputs.get("emitter") == "coil" else no_heating_needed(inputs, climate)


def ranges(inputs: Design) -> dict[str, Range | tuple[Value, ...]]:
    """The values to search for this duty and construction."""
    load, flow, branches = _duty(inputs, _USUAL_DIFFERENCE + inputs["room_temperature"] - 20)
    coil, heat_pump = inputs["emitter"] == "coil", inputs["heat_source"] == "heat-pump"
    larger = min(max(flow, 1), 400)
    coolest = max(30 if heat_pump else 35, math.ceil(inputs["room_temperature"]) + 5)
    vary: dict[str, Range | tuple[Value, ...]] = {
        "main_bore": _bores_about(flow, inputs["pipe_material"]),
        "branch_bore": _bores_about(flow / branches, inputs["pipe_material"]),
        "main_insulation": Range(0, 10 * round(8 * larger**0.15), step=10),
        "pump_head": Range(2, min(round(14 * larger**0.25), MAX_HEAD), step=1),
        # One step beyond the hottest allowed, so that a limit with its reason ends the search, and not the range.
        "supply_temperature": Range(coolest, min(max(_max_supply(inputs), coolest) // 1 + 1, MAX_TEMPERATURE), step=1),
        "temperature_drop": Range(3, min(inputs["heat_pump_drop"] // 1 + 1, MAX_DROP) if heat_pump else 40, step=0.1),
    }
    if inputs["boiler_type"] == "tube":
        vary["boiler_flux"] = BOILER_FLUXES
    if heat_pump:
        step = 10.0 ** math.floor(math.log10(load / 10))
        vary["heat_pump_rating"] = Range(step, step * math.ceil(1.5 * load / step), step=step)
    if coil and not inputs["branches"]:
        vary["branches"] = Range(1, min(4 * branches, MAX_BRANCHES), step=1)
        mains, own = (_bores_about(part, inputs["pipe_material"]) for part in (flow, flow / branches))
        vary["branch_bore"] = tuple(sorted({*own, *mains}))
    return _without_named_pipes(vary, inputs)


def _duty(inputs: Design, design_difference: float) -> tuple[float, float, float]:
    """The load [kW], its flow as a multiple of the model house's, and the number of branches."""
    load = inputs["heat_load"] or inputs["heat_loss_coefficient"] * design_difference / 1000
    branches = inputs["branches"] or float(loop.default_layout(1000 * load / design_difference)["branches"])
    drop = min(float(loop.default_drop(inputs)), inputs["temperature_drop"])
    return load, load / loop.MODEL_RATING * loop.MODEL_DROP / drop, branches


def _max_supply(inputs: Design) -> float:
    heat_pump = inputs["heat_pump_supply"] if inputs["heat_source"] == "heat-pump" else MAX_TEMPERATURE
    coil = inputs["coil_supply"] if inputs["emitter"] == "coil" else MAX_TEMPERATURE
    return float(min(MAX_TEMPERATURE - inputs["overshoot"], heat_pump, coil))


def _bores_about(flow: float, material: str) -> tuple[float, ...]:
    """From half to twice the bore that suits this multiple of the model house's flow, or the three nearest."""
    bores = np.array(tuple(standard_pipes(material)))
    distance = np.abs(np.log(bores / (26 * flow**0.38)))
    return tuple(bores[distance <= max(np.log(2.01), np.sort(distance)[2])].tolist())


def trade_design(model: Model, inputs: Design, climate: Climate, held: Collection[str] = ()) -> dict[str, Value]:
    """The trade's temperatures, the narrowest pipes within its friction rule, and a pump with head to spare.

    Its boiler is the most compact whose film stands every state. Temperatures that the study has `held` take the
    place of the trade's.
    """
    given = {item.name: inputs[item.name] for item in INPUTS if inputs.get(item.name) is not None}
    supply = min(_TRADE_SUPPLY[inputs["heat_source"]], _max_supply(inputs))
    supply = max(supply, min(inputs["room_temperature"] + 15, _max_supply(inputs)))
    supply = inputs["supply_temperature"] if "supply_temperature" in held else supply
    widest = min(float(loop.default_drop(inputs)), (supply - inputs["room_temperature"]) * 2 / 3)
    if inputs["heat_source"] == "heat-pump":
        widest = min(widest, inputs["heat_pump_drop"])
    drop = inputs["temperature_drop"] if "temperature_drop" in held else max(round(widest), 2)
    load, outdoor = map(float, loop.sizing_load(inputs, climate))
    _, flow, branches = _duty({**inputs, "heat_load": load}, max(inputs["room_temperature"] - outdoor, 1))
    mains, branch_bores = (_bores_about(part, inputs["pipe_material"]) for part in (flow, flow / branches))
    main_bore, branch_bore = np.array(list(itertools.product(mains, branch_bores))).T
    trial_head = 10.0
    design: dict[str, Value] = {"supply_temperature": float(supply), "temperature_drop": float(drop)}
    trials = {"main_bore": main_bore, "branch_bore": branch_bore, "pump_head": trial_head}
    rated = model(climate, **given | design | trials)

    curve_share = np.maximum(1 - (rated["flow"] / rated["pump_runout"]) ** 2, 0.05)
    head = _TRADE_PUMP_MARGIN * (rated["pump_head_used"] - trial_head * (1 - curve_share)) / curve_share
    fast, slow = rated["highest_velocity"] > rated["allowed_velocity"], rated["lowest_velocity"] < 0.2
    unsound = np.sum([fast, slow, rated["pressure_gradient"] > 300], axis=0)
    steep = rated["pressure_gradient"] > _TRADE_GRADIENT
    best = np.lexsort((branch_bore, main_bore, steep, unsound))[0]
    design |= {
        "main_bore": float(main_bore[best]),
        "branch_bore": float(branch_bore[best]),
        "pump_head": float(np.clip(np.ceil(head[best]), _SMALLEST_TRADE_PUMP, MAX_HEAD)),
        "main_insulation": float(np.clip(10 * round(main_bore[best] / 10), 20, 100)),
    }
    if inputs["boiler_type"] == "tube":
        fluxes = np.array(BOILER_FLUXES)
        stood = model(climate, **given | design | {"boiler_flux": fluxes})["breakdown_or_boiling_flux"]
        design["boiler_flux"] = float(fluxes.max(where=stood >= _TRADE_FLUX_MARGIN * fluxes, initial=fluxes[0]))
    return _without_named_pipes(design, inputs)


def _without_named_pipes(values: dict[str, _T], inputs: Design) -> dict[str, _T]:
    """Leave out the bore of a pipe that is chosen by name."""
    named = [f"{part}_bore" for part in ("main", "branch") if inputs[f"{part}_pipe"] != BY_BORE]
    return {name: value for name, value in values.items() if name not in named}
