"""From the declared inputs to the physics' core and controls, with every derived input filled in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Columns, Flags, compact, given_or, select
from heatfront.models.contract.declarations import holds
from heatfront.models.physics.constants import MM
from heatfront.models.physics.heat_pipes import IDEAL, Envelope, Thermosyphon, WorkingFluid, envelope_properties
from heatfront.models.physics.tube_banks import Bank, Fins, Side
from heatfront.models.products.heat_pipe_exchanger import conditions as when
from heatfront.models.products.heat_pipe_exchanger.physics.control import Controls
from heatfront.models.products.heat_pipe_exchanger.physics.exchanger import TubeCore
from heatfront.models.products.heat_pipe_exchanger.physics.recuperator import SLICES, Tube
from heatfront.models.products.heat_pipe_exchanger.physics.rows import repeated
from heatfront.models.products.heat_pipe_exchanger.service import Service, service_of

_HOTTEST_ALUMINIUM = 300.0  # °C, assumed for fins


class Plant(NamedTuple):
    """The exchanger in its service. `values` holds every input, derived or given."""

    values: Columns
    service: Service
    core: TubeCore
    controls: Controls
    envelope: Envelope
    fluid_names: NDArray[np.str_]
    snug_width: Array


def plant_of(columns: Columns, design_temperature: float) -> Plant:
    inputs = compact(columns, "rows")
    service, envelope = service_of(inputs, design_temperature), envelope_properties(inputs["envelope"])
    streams, tubular = service.streams, holds(when.TUBES, inputs)
    # Equal rows are staggered by half a pitch, which widens the duct by as much.
    pitches = inputs["pipes_per_row"] + (inputs["layout"] == "equal") / 2
    snug_width = np.round(pitches * inputs["transverse_pitch"] * inputs["pipe_diameter"], 9)
    acid_on_fins = service.flue & (inputs["min_wall_margin"] < 0) & (tubular | (inputs["hot_fins"] == "yes"))
    too_hot = ~service.ventilation & (np.maximum(inputs["peak_temperature"], streams.hot_inlet) > _HOTTEST_ALUMINIUM)
    fin_metal = envelope_properties(select(acid_on_fins | too_hot, "stainless", "aluminium"))
    defaults = {
        "fin_conductivity": fin_metal.conductivity,
        "fin_density": fin_metal.density,
        "fin_metal_price": fin_metal.price,
        "duct_width": snug_width,
        "corrosion_allowance": envelope.corrosion_allowance / MM,
        "metal_price": envelope.price,
    }
    values = {**inputs, **service.derived, **{name: given_or(inputs[name], value) for name, value in defaults.items()}}
    fluid_names = select(tubular, IDEAL, inputs["working_fluid"])
    controls = Controls(
        preheater=holds(when.PREHEATER, inputs),
        bypass=holds(when.BYPASS, inputs),
        frost_free=streams.moisture.frost_point + inputs["min_frost_margin"],
        dry_wall=streams.dew_point + values["min_wall_margin"],
        dry_outlet=streams.dew_point + values["min_outlet_margin"],
    )
    core = _core(values, tubular, snug_width * MM, envelope, fluid_names)
    return Plant(values, service, core, controls, envelope, fluid_names, snug_width)


def _core(inputs: Columns, tubular: Flags, width: Array, envelope: Envelope, fluid_names: NDArray[np.str_]) -> TubeCore:
    diameter, length, passes = inputs["pipe_diameter"] * MM, inputs["pipe_length"] * MM, inputs["passes"] ** tubular
    alternating, rows = inputs["layout"] == "alternating", inputs["rows"]
    evaporator = length * inputs["evaporator_share"]
    number = np.arange(int(rows.max(initial=SLICES if tubular.any() else 2)))[:, None, None]
    built, per_row = number < rows, np.full(rows.shape, inputs["pipes_per_row"]) - number[:2] * alternating
    pipes = built * repeated(per_row, built)
    height, thickness, pitch = (inputs[name] * MM for name in ("fin_height", "fin_thickness", "fin_pitch"))
    fins = Fins(height, thickness, pitch, inputs["fin_conductivity"], inputs["fin_type"] == "plate")
    # Without dummies, a short row lacks half a pipe at each wall, and an equal row half a pipe at one.
    missing, loose = (inputs["dummy_pipes"] == "no") * diameter / 2, np.maximum(inputs["duct_width"] * MM - width, 0)
    wall_gaps = loose + missing * ~alternating, loose + missing * (1 + alternating)

    def side(span: Array, finned: Flags) -> Side:
        pitches = inputs["transverse_pitch"], inputs["longitudinal_pitch"]
        return Side(Bank(diameter, *pitches, rows, span, width * span), fins, finned, wall_gaps)

    bore = diameter - 2 * inputs["wall_thickness"] * MM
    return TubeCore(
        tubular=tubular,
        counterflow=(inputs["arrangement"] == "counterflow") | (tubular & (passes == 1)),
        passes=passes,
        per_row=per_row,
        pipes=pipes,
        count=pipes.sum(axis=(0, 1)),
        present=np.where(tubular, number < SLICES, built),
        fins=fins,
        hot=side(evaporator, holds(when.HOT_FINS, inputs)),
        cold=side(select(tubular, length / passes, length - evaporator), holds(when.COLD_FINS, inputs)),
        tube=Tube(bore, length, inputs["inner_fins"] * tubular, thickness, inputs["fin_conductivity"]),
        pipe=Thermosyphon(diameter, bore, evaporator, length - evaporator, envelope.conductivity, inputs["fill"]),
        fluid=WorkingFluid.named(fluid_names),
        charged=fluid_names != IDEAL,
        heat_transfer_factor=inputs["heat_transfer_factor"],
        pressure_drop_factor=inputs["pressure_drop_factor"],
        wet_friction=inputs["wet_friction"],
    )
