"""A sheet warns of what a study states but seldom means."""

import pytest

from heatfront.studies import Study

THIN = {"inner_thickness": 20, "outer_thickness": 0}


def sheet(model, **keys):
    return str(Study.load({"model": model, "vary": {}, "reliability": 0} | keys).run(workers=1).sheets())


@pytest.mark.parametrize(("system", "limit"), [("SI", "60 °C"), ("US", "140 °F")])
def test_a_loosened_limit_is_named_only_if_the_design_needs_that(system, limit):
    loosened = {"constraints": "surface_temperature <= 120", "unit_system": system}
    thin = sheet("storage-heater", fixed=THIN, baseline=THIN, **loosened)
    assert f"breaks the product's own limit of {limit}" in thin
    assert "product's own limit" not in sheet("storage-heater", **loosened)


@pytest.mark.parametrize(("price", "warned"), [(0.09, False), (0.2, True)])
def test_a_value_outside_its_uncertain_range(price, warned):
    text = sheet("digester", fixed={"heat_price": price}, uncertain={"heat_price": [0.04, 0.09]})
    assert ("lies outside its stated uncertainty" in text) == warned


@pytest.mark.parametrize(("currency", "warned"), [("USD", False), ("SEK", True)])
def test_another_currencys_exchange_rate(currency, warned):
    assert ("Check the exchange rate: it is 1.08" in sheet("digester", currency=currency, exchange_rate=1.08)) == warned


def test_a_run_says_that_it_has_not_applied_the_family():
    study = {"model": "digester", "vary": {"wall_insulation": [100, 150]}, "family": {"common": ["wall_insulation"]}}
    assert "Only `heatfront family` holds" in " ".join(Study.load(study).run(workers=1).warnings)
