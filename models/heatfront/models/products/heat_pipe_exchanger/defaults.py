"""The jobs with their defaults, the paper's rig, and the ranges to search."""

import math

from heatfront.models.arrays import Design, as_columns
from heatfront.models.contract.declarations import Job, Range, Value, holds
from heatfront.models.products.heat_pipe_exchanger import inputs as when
from heatfront.models.products.heat_pipe_exchanger.inputs import DIAMETERS, INPUTS, NO_YES
from heatfront.models.products.heat_pipe_exchanger.plant import service_of

# The paper gives neither the duct's width, the flow direction nor the freon. Rows of 8-7-8-7-8 in counterflow match
# its Reynolds numbers and pipe temperatures, and the cold flow is the one that its duties and temperatures imply.
_PAPER_RIG: dict[str, Value] = {
    "pipe_diameter": 8.1,
    "wall_thickness": 1.8,
    "rows": 5,
    "pipes_per_row": 8,
    "transverse_pitch": 11 / 8.1,
    "longitudinal_pitch": 10 / 8.1,
    "dummy_pipes": "no",
    "pipe_length": 250,
    "evaporator_share": 0.5,
    "arrangement": "counterflow",
    "envelope": "aluminium",
    "working_fluid": "ideal",
    "hot_gas": "air",
    "air_humidity": 0,
    "operation": "process",
    "hot_flow": 0.0262,
    "cold_flow": 0.01706,
    "hot_inlet_temperature": 73.6,
    "cold_inlet_temperature": 20.5,
    "peak_temperature": 90,
    "required_duty": 0,
    "max_pressure_drop": 300,
}
DESIGNS = {
    "paper-rig": _PAPER_RIG,
    "economiser": {"cold_side": "water"},
    "ventilation": {"operation": "ventilation", "hot_volume_flow": 1000},
    "engine-exhaust": {"hot_gas": "engine-exhaust"},
}

_DRY = {"min_wall_margin": 5.0, "min_outlet_margin": 20.0}
_WET = dict.fromkeys(_DRY, when.WET)
_NOT_VENTILATION = {"operation": ("heating", "process")}
_PREHEATER = Job(
    "air-preheater",
    "Air preheater for a boiler",
    when={"hot_gas": "flue-gas", "cold_side": "air", **_NOT_VENTILATION},
    defaults=_DRY,
)
_PROCESS = Job(
    "process-air",
    "Recovery from hot process air",
    when={"hot_gas": "air", "cold_side": "air", "operation": ("process", "heating")},
    defaults=_DRY,
)
_ECONOMISER = Job(
    "economiser",
    "Economiser for a boiler",
    when={"cold_side": "water", "hot_gas": ("flue-gas", "air"), **_NOT_VENTILATION},
    defaults={
        **_WET,
        "envelope": "stainless",
        "arrangement": "counterflow",
        "pipe_diameter": 20,
        "rows": 14,
        "pipes_per_row": 4,
        "evaporator_share": 0.85,
    },
    minimize=("capital_cost",),
    maximize=("annual_recovery",),
)
_VENTILATION = Job(
    "ventilation",
    "Ventilation unit",
    when={"operation": "ventilation"},
    defaults={
        **_WET,
        "process_hours": 8760,
        "air_humidity": 5,
        "fan_efficiency": 0.55,
        "min_dry_efficiency": 0.73,
        "working_fluid": "r1234ze",
        "envelope": "copper",
        "wall_thickness": 0.7,
        "arrangement": "counterflow",
        "bypass": "yes",
        "hot_fins": "yes",
        "cold_fins": "yes",
        "fin_type": "plate",
        "fin_thickness": 0.2,
        "fin_pitch": 2.2,
        "pipe_diameter": 16,
        "rows": 13,
        "pipes_per_row": 14,
        "transverse_pitch": 2,
        "longitudinal_pitch": 2.4,
        "pipe_length": 1180,
        "evaporator_share": 0.5,
    },
    minimize=("area", "fan_power"),
)
# A stopped heat pipe reaches the gas's temperature, which no working fluid here stands, so the tubes are open.
_ENGINE = Job(
    "engine-exhaust",
    "Exhaust gas exchanger for a gas engine",
    when={"hot_gas": "engine-exhaust", **_NOT_VENTILATION},
    defaults={
        **_WET,
        "min_outlet_margin": 60,
        "operation": "process",
        "process_hours": 8000,
        "air_ratio": 1.6,
        "hot_inlet_temperature": 480,
        "peak_temperature": 530,
        "max_pressure_drop": 2000,
        "fan_efficiency": 0.9,
        "cold_side": "water",
        "water_pressure": 3,
        "construction": "recuperator",
        "envelope": "stainless-316ti",
        "wall_thickness": 1.5,
        "sheet_price": 300,
        "arrangement": "counterflow",
        "pipe_diameter": 20,
        "rows": 10,
        "pipes_per_row": 10,
        "pipe_length": 2000,
        "passes": 6,
    },
    minimize=("capital_cost",),
    maximize=("annual_recovery",),
)
JOBS = (_PREHEATER, _PROCESS, _ECONOMISER, _VENTILATION, _ENGINE)


def ranges(inputs: Design) -> dict[str, Range | tuple[Value, ...]]:
    """Widths and lengths grow with the flow; pitches and fins keep to their correlations' data.

    Whether there are fins is not searched: at a house boiler's flows they are outside their data, and need more area.
    """
    size = float(service_of(as_columns(inputs), 0.0).size[0])
    growth, engine, tubular = max(size, 1) ** 0.4, holds(when.ENGINE, inputs), holds(when.TUBES, inputs)
    finned, plates, discs = (holds(kind, inputs) for kind in (when.FINNED, when.PLATES, when.DISCS))
    wet, water = holds(when.DRAINED, inputs), holds(when.WATER, inputs)
    # An engine's oil ash settles in the tubes, so they must be wide and plain enough to brush.
    narrowest = 16 if engine else 12 if discs else 8
    # Condensate does not drain from between closer plates.
    closest_plates = 2 if wet else 1.5
    shallow = (size < 2 and not wet) or (plates and not tubular)
    vary: dict[str, Range | tuple[Value, ...]] = {
        "pipe_diameter": tuple(d for d in DIAMETERS if narrowest <= d <= (32 if size < 2 or plates else 60)),
        "rows": Range(4 if finned else 5, 20 if shallow else 40, 1),
        "pipes_per_row": Range(3, min(round(20 * growth), 100), 1),
        "transverse_pitch": Range(2, 2.55, 0.05) if plates else Range(1.25, 3, 0.05),
        "longitudinal_pitch": Range(1.7, 2.55, 0.05) if plates else Range(0.9, 3, 0.05),
        "pipe_length": Range(100 if size < 0.9 or tubular else 200, min(100 * math.ceil(12 * growth), 6000), 10),
        "evaporator_share": Range(0.5 if water else 0.3, 0.9, 0.01),
        "arrangement": ("counterflow", "parallel"),
        "intake_damper": NO_YES,
        "passes": Range(1, 8, 1),
        "inner_fins": Range(0, 12, 2),
        "fin_height": Range(8, 16, 1),
        "fin_pitch": Range(closest_plates, 8, 0.1) if plates else Range(2.3, 4, 0.1),
    }
    if engine or holds(when.SOOTY, inputs):
        del vary["inner_fins"]
    conditions = {declared.name: declared.when for declared in INPUTS}
    return {name: values for name, values in vary.items() if holds(conditions[name], inputs)}
