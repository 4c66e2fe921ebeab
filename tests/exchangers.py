"""What the exchanger's tests share."""

from hypothesis import strategies as st

from heatfront.models import Climate, product

MODEL = product("heat-pipe-exchanger")
KYIV, YAKUTSK, ROOM = Climate.station("kyiv"), Climate.station("yakutsk"), Climate.constant(20)
ECONOMISER, VENTILATION = {"cold_side": "water"}, {"operation": "ventilation"}
ENGINE = {"hot_gas": "engine-exhaust"}
GROSS = 890.6 / 802.3  # Methane's gross and lower heats of combustion, in kJ/mol.

designs = st.fixed_dictionaries(
    {
        "construction": st.sampled_from(["heat-pipes", "recuperator"]),
        "arrangement": st.sampled_from(["counterflow", "parallel"]),
        "hot_fins": st.sampled_from(["no", "yes"]),
        "cold_fins": st.sampled_from(["no", "yes"]),
        "pipe_diameter": st.floats(12, 32),
        "rows": st.integers(5, 16),
        "pipes_per_row": st.integers(3, 20),
        "transverse_pitch": st.floats(2, 3),
        "longitudinal_pitch": st.floats(1.8, 3),
        "pipe_length": st.floats(200, 1200),
        "evaporator_share": st.floats(0.3, 0.8),
    }
)


def rated(climate=KYIV, **inputs):
    return MODEL.with_defaults(inputs) | {name: values.item() for name, values in MODEL(climate, **inputs).items()}


def broken(design):
    excess = {limit: design[limit.output] - design.get(limit.bound, limit.bound) for limit in MODEL.limits}
    return {limit.output for limit, over in excess.items() if (over > 0 if limit.sense == "<=" else over < 0)}


def flags(design):
    return {caution.name for caution in MODEL.cautions if design[caution.name]}
