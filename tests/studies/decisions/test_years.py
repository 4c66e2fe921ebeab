"""One design through the typical year, the cold one and 2050."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from command_line import heatfront
from heatfront.models import Climate, InputError, product
from heatfront.studies import Results, Study
from heatfront.studies.results.study_text import study_files
from toy_wall import BARE, CONDUCTIVITY, INSIDE, WALL, annual_cost

WARSAW = Climate.station("warsaw")
COLD = WARSAW.in_year("cold")
SIZES = np.arange(100, 400, 10)


def flux(thickness, climate):
    return (INSIDE - climate.mean) / (BARE + thickness / 1000 / CONDUCTIVITY)


def wall(**keys):
    study = {"model": WALL, "climates": ["warsaw"], "vary": {"thickness": SIZES.tolist()}, "withstand": ["cold", 2050]}
    return Study.load(study | keys)


def first(study):
    return study.size(workers=1).to_dict()["climates"][0]


def test_the_pick_is_the_cheapest_that_keeps_its_limits_in_every_year_and_says_what_that_adds():
    results = wall(constraints=["flux <= 3"]).size(workers=1)
    entry = results.to_dict()["climates"][0]
    typical, cold = (SIZES[flux(SIZES, climate) <= 3][0] for climate in (WARSAW, COLD))
    assert entry["inputs"]["thickness"] == cold > typical
    assert entry["outputs"]["annual_cost"] == pytest.approx(annual_cost(cold, WARSAW.mean))
    assert entry["years_add"]["capital_cost"] == pytest.approx(0.3 * (cold - typical))
    for year in ("cold", 2050):
        rated = entry["years"][str(year)]
        assert rated["feasible"] and rated["outputs"]["rating"] == entry["outputs"]["rating"]
        assert rated["outputs"]["flux"] == pytest.approx(flux(cold, WARSAW.in_year(year)))
    assert f"+{0.3 * (cold - typical):g} EUR in capital cost" in str(results.sheets())
    assert first(wall(constraints=["flux <= 3"], withstand=[]))["inputs"]["thickness"] == typical


def test_derived_hardware_grows_only_if_its_margin_is_not_enough():
    ample, tight = (first(wall(fixed={"rating_margin": margin})) for margin in (1.2, 1))
    assert ample["outputs"]["rating"] == pytest.approx(1.2 * flux(ample["inputs"]["thickness"], WARSAW))
    assert tight["outputs"]["rating"] == pytest.approx(flux(tight["inputs"]["thickness"], COLD))


def test_a_failed_design_does_not_keep_the_others_of_its_batch_from_growing():
    def compute(x, climate):
        return {name: np.where(x["thickness"] > 300, np.nan, v) for name, v in WALL.compute(x, climate).items()}

    study = wall(model=replace(WALL, compute=compute), fixed={"rating_margin": 1})
    table = study.problem()["function"].withstanding(["cold"]).table({"thickness": [350, 200]})
    assert list(table["status"]) == ["failed", "feasible"]
    assert table["rating"][1] == pytest.approx(flux(200, COLD))


def test_a_year_that_no_design_gets_through_is_named():
    results = wall(constraints=[f"flux <= {1.001 * flux(SIZES[-1], WARSAW)}"]).size(workers=1)
    years = results.to_dict()["climates"][0]["years"]
    assert not years["cold"]["feasible"] and years["2050"]["feasible"]
    assert "No design was found that gets through the cold year" in str(results.sheets())


def test_a_cheaper_baseline_that_fails_the_cold_year_is_not_kept():
    thin = int(SIZES[flux(SIZES, WARSAW) <= 3][0])
    entry = first(wall(constraints=["flux <= 3"], baseline={"thickness": thin}))
    assert entry["baseline"]["saving"] < 0 and entry["baseline"]["fails_in"] == ["cold"] and entry["verdict"] == "build"


def test_every_variant_of_a_family_gets_through_the_cold_year_at_its_sites():
    names = ["warsaw", "kyiv", "berlin"]
    family = wall(constraints=["flux <= 3"], climates=names).size(workers=1).family(0.5, workers=1)
    (variant,) = family.variants
    assert max(flux(variant.inputs["thickness"], Climate.station(name).in_year("cold")) for name in names) <= 3


def test_years_are_keys_and_options_and_a_constant_has_none(here):
    assert first(wall(climates=[-5]))["years"] == {}
    hot = first(wall(pathway="ssp585"))["years"]["2050"]["outputs"]["flux"]
    assert hot < first(wall())["years"]["2050"]["outputs"]["flux"]
    assert wall(pathway="ssp585", climates=[{"station": "oslo", "year": 2050}]).climates[0].name == "oslo 2050 ssp585"
    with pytest.raises(InputError, match="2080"):
        wall(withstand=[2080])
    heatfront("run insulation --climate oslo --withstand 2050 --pathway ssp126 --evaluations 30 --out made")
    assert list(Results.load("made").to_dict()["climates"][0]["years"]) == ["2050"]


def test_the_same_house_has_the_same_load_at_the_same_temperature():
    """10 kW at 31.3 K below the room are 10.96 kW where it is 3 K colder."""
    loop, house = product("glycol-loop"), {"heat_load": 10, "heat_gains": 0}
    for climate in (WARSAW, COLD, WARSAW.in_year(2050)):
        design = {name: values[0] for name, values in loop(climate, **house).items()}
        year = loop.year(design | house, climate)
        heated = year["outdoor_temperature"] < 5
        line = np.polyfit(year["outdoor_temperature"][heated], year["heat_load"][heated], 1)
        assert np.polyval(line, WARSAW.design_temperature - 3) == pytest.approx(10.96, abs=0.05)
        assert design["main_length"] == loop(WARSAW, **house)["main_length"]


def test_a_load_from_the_code_is_taken_at_its_own_temperature():
    loop = product("glycol-loop")
    ours, codes = (loop(WARSAW, heat_load=120, **stated)["annual_heat"] for stated in ({}, {"load_temperature": -20}))
    assert [*ours, *codes] == pytest.approx([297e3, 232e3], rel=0.01)


def test_the_heat_that_neighbours_buy_grows_in_a_cold_year():
    inputs = {"heat_source": "chp", "other_heat": 5, "other_heat_steady": 0}
    typical, cold = (product("digester")(climate, **inputs)["sold_heat"] for climate in (WARSAW, COLD))
    degree_days = [np.maximum(15 - climate.daily_means, 0).sum() for climate in (WARSAW, COLD)]
    assert cold / typical == pytest.approx(degree_days[1] / degree_days[0], rel=0.01)


def test_an_unheated_tank_costs_the_same_to_build_in_every_year():
    study = {"model": "digester", "climates": ["madrid"], "vary": {"wall_insulation": [50]}, "reliability": 0}
    entry = first(Study.load(study, fixed={"heater_power": 0, "allowed_shortfall": 40, "retention_time": 100}))
    cold = entry["years"]["cold"]["outputs"]
    assert cold["annual_methane"] < entry["outputs"]["annual_methane"]
    assert cold["capital_cost"] == entry["outputs"]["capital_cost"]


def test_the_afterheater_is_sized_at_the_design_temperature_and_the_preheater_is_held():
    exchanger, oslo = product("heat-pipe-exchanger"), replace(Climate.station("oslo"), design_temperature=-20)
    unit = exchanger.designs["ventilation"] | {"hot_volume_flow": 2000}
    rated = exchanger(oslo, **unit)
    lacking = rated["cold_flow"] * 1.006 * (18 - rated["cold_outlet_temperature"])
    assert rated["afterheat_needed"] == pytest.approx(lacking, rel=0.01)
    study = {"model": exchanger.name, "design": "ventilation", "climates": ["oslo"], "vary": {"rows": [14]}}
    entry = first(Study.load(study, fixed={"preheater": "yes", "bypass": "no", "min_dry_efficiency": 0}, reliability=0))
    cold = entry["years"]["cold"]["outputs"]
    assert entry["outputs"]["preheat_needed"] < cold["preheat_needed"] <= entry["outputs"]["preheater_power"]
    assert cold["capital_cost"] == entry["outputs"]["capital_cost"]


def test_a_long_records_cold_year_shows_its_real_week_and_survives_an_export(here):
    hours = pd.date_range("2001-01-01", "2012-12-31 23:00", freq="h")
    air = pd.Series(8 - 11 * np.cos(2 * np.pi * (hours.day_of_year - 15) / 365) + np.sin(hours.hour / 4), hours)
    air["2006-01-10":"2006-01-16"] -= 14
    air.rename("temperature").round(1).to_csv("record.csv", index_label="time")
    entry = {"file": "record.csv", "latitude": 52, "longitude": 21}
    study = Study.load("glycol-loop", climates=[entry, entry | {"year": "cold"}])
    shown = Study.load("glycol-loop", climates=study.climates[1]).simulate().series["outdoor_temperature"]
    assert shown.rolling(168).mean().min() == pytest.approx(air.rolling(168).mean().min(), abs=0.1)
    for name, text in study_files(study._definition, here / "again.toml", []).items():
        (here / name).write_text(text, encoding="utf-8")
    for before, after in zip(study.climates, Study.load("again.toml").climates, strict=True):
        assert (after.years, after.latitude) == (before.years, 52)
        assert after.typical.fingerprint == before.typical.fingerprint
        assert all(after.in_year(year).fingerprint == before.in_year(year).fingerprint for year in ("cold", 2050))


def test_a_pick_whose_ratings_grow_for_the_cold_year_is_still_reliable():
    sheet = Study.load("glycol-loop", climates="kyiv", fixed={"heat_load": 5}).run(workers=1).outcomes["kyiv"].sheet
    assert sheet.years_add["annual_cost"] > 0
    assert sheet.years["cold"].feasible
    assert sheet.risk.reliability >= 0.95
