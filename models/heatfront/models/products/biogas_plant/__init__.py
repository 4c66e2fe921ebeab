"""A whole biogas plant: the tank, its engine, an exchanger on the exhaust, and the loop that heats the tank."""

from heatfront.models import System
from heatfront.models.products import digester, engine, glycol_loop, heat_pipe_exchanger

BIOGAS_PLANT = System(
    name="biogas-plant",
    title="Biogas plant",
    description="A digester, an engine on its gas, an exchanger on the engine's exhaust, and a glycol loop that takes "
    "their heat to the tank's coil, with a backup boiler. The parts are sized together, day by day through a year.",
    parts={
        "tank": digester.MODELS[0],
        "engine": engine.MODELS[0],
        "recovery": heat_pipe_exchanger.MODELS[0],
        "loop": glycol_loop.MODELS[0],
    },
    connect={
        "engine.fuel": "tank.biogas",
        "recovery.hot_stream": "engine.exhaust",
        "loop.demand": "tank.demand",
        "loop.free_heat": ("engine.heat", "recovery.heat"),
    },
)
MODELS = (BIOGAS_PLANT.model(),)
