"""`[[substrates]]`: feeds by the tonne, which become the plain inputs of their mix."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from heatfront.models import Chart, Climate, InputError, Model, Note, Quantity, Table
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import Value, listing_source
from heatfront.models.contract.model import Listing
from heatfront.models.errors import match_name
from heatfront.models.products.shorthand import number

Feed = Mapping[str, Any]

_COLUMNS = (
    number("rate", "t/d", None, 0, 5000, "Fresh mass fed each day"),
    number("animals", "", None, 0, 1e6, "Head of livestock, in place of a rate", basic=True),
    number("dry_matter", "%", None, 0, 100, "Of the fresh mass"),
    number("volatile_solids", "%", None, 0, 100, "Of the dry matter"),
    number("methane_yield", "m³/kg", None, 0, 1, "Ultimate, in normal m³ per kg of volatile solids"),
    number("methane_fraction", "", None, 0.3, 1, "Methane in its dry biogas; 0.55 without a preset"),
    number("kinetic_constant", "", None, 0.1, 20, "Chen and Hashimoto's K; 1.2 without a preset"),
    number("reaction_fraction", "", None, 0, 0.1, "Heat of reaction over the methane's; 0 without a preset"),
    number("price", "EUR/t", None, -1000, 1000, "Delivered; a gate fee is negative"),
)
_PROPERTIES = tuple(item.name for item in _COLUMNS[2:])

# Dry matter, volatile solids and yield are the Bavarian State Research Centre for Agriculture's (LfL, 2024), but for
# food waste's, which are recalled from KTBL. Methane fractions are recalled, and the rest is assumed.
PRESETS = {
    name: dict(zip(_PROPERTIES, values, strict=True))
    for name, values in {
        "cattle-slurry": (8.9, 78.9, 0.230, 0.55, 0.9, 0, 0),
        "cattle-manure": (22.9, 82.2, 0.202, 0.55, 1.6, 0, 0),
        "pig-slurry": (4.8, 72.7, 0.230, 0.60, 0.8, 0, 0),
        "maize-silage": (35.1, 96.5, 0.357, 0.52, 1.4, 0.03, 40),
        "grass-silage": (28.0, 90.0, 0.315, 0.53, 1.8, 0.02, 30),
        "food-waste": (16.0, 87.0, 0.410, 0.60, 0.8, 0.01, 0),
        "water": (0, 0, 0, 0.55, 1.2, 0, 0),
    }.items()
}
# From one housed dairy cow or fattening pig [t/d]. The cow's are 10 m³ of slurry or 7.5 t of manure in six months at
# 8000 kg of milk a year (Düngeverordnung 2017, Anlage 9). The pig's 0.75 m³ is recalled from the same table.
_PER_ANIMAL = {"cattle-slurry": 0.055, "cattle-manure": 0.041, "pig-slurry": 0.0041}
_UNKNOWN = {"methane_fraction": 0.55, "kinetic_constant": 1.2, "reaction_fraction": 0, "price": 0}
_fault = partial(InputError, field="substrates")


def _complete(place: int, row: Feed) -> Feed:
    """A row with the gaps filled from its preset, which its name may stand for."""
    name = row.get("name") or row.get("preset") or f"Substrate {place}"
    given = {item.name: row[item.name] for item in _COLUMNS if row.get(item.name) is not None}
    if "animals" in given:
        if "rate" in given:
            raise _fault(f"The substrate {name!r} has both a rate and a number of animals. Keep one.")
        manure = match_name(row.get("preset") or name, _PER_ANIMAL, "substrate from animals", field="substrates")
        given["rate"] = given["animals"] * _PER_ANIMAL[manure]
    if "rate" not in given:
        raise _fault(f"The substrate {name!r} has no rate. Give its fresh mass in t/d, or a number of animals.")
    missing = [item for item in _PROPERTIES if item not in given | _UNKNOWN]
    try:
        preset = PRESETS[match_name(row.get("preset") or name, PRESETS, "substrate preset", field="substrates")]
    except InputError as error:
        if row.get("preset"):
            raise
        if missing:
            raise _fault(f"{error} For a feed of your own, give {', '.join(missing)}.") from None
        preset = _UNKNOWN
    feed = {**preset, **given, "name": name}
    for share in ("dry_matter", "volatile_solids"):
        if 0 < feed[share] < 1:
            fix = f"It is in per cent: write {100 * feed[share]:g}."
            raise _fault(f"The substrate {name!r} has {share} = {feed[share]:g} %. {fix}")
    solids = feed["rate"] * 1000 * feed["dry_matter"] / 100 * feed["volatile_solids"] / 100
    return feed | {"solids": solids, "methane": solids * feed["methane_yield"]}


def _mixed(feeds: Sequence[Feed], density: float) -> dict[str, Value]:
    """The inputs of the mix. Each feed's K counts by its methane, which keeps their total yield to first order."""
    mass, solids, methane = (sum(feed[name] for feed in feeds) for name in ("rate", "solids", "methane"))
    if not methane:
        raise _fault("The substrates make no methane. Give at least one a rate and a yield.")

    def by_methane(name: str) -> float:
        return float(sum(feed["methane"] * feed[name] for feed in feeds) / methane)

    volume = 1000 * mass / density
    return {
        "feed_rate": volume,
        "volatile_solids": solids / volume,
        "methane_potential": methane / solids,
        "methane_fraction": methane / sum(feed["methane"] / feed["methane_fraction"] for feed in feeds),
        "kinetics": "mix",
        "kinetic_constant": by_methane("kinetic_constant"),
        "reaction_fraction": by_methane("reaction_fraction"),
        "substrate_price": _mean_price(feeds),
    }


def _mean_price(feeds: Sequence[Feed]) -> float:
    return float(sum(feed["rate"] * feed["price"] for feed in feeds) / sum(feed["rate"] for feed in feeds))


def _with_substrates(model: Model, rows: Sequence[Feed]) -> Model:
    feeds = [_complete(place, row) for place, row in enumerate(rows, start=1)]
    mixed = _mixed(feeds, float(model.input("slurry_density").default or 0))
    mixed = {name: value if isinstance(value, str) else float(f"{value:.12g}") for name, value in mixed.items()}
    for name, value in mixed.items():
        try:
            model.input(name).checked(value)
        except InputError:
            declared = model.input(name)
            raise _fault(
                f"The substrates add up to {name} = {value:.4g} {declared.unit}. Allowed: {declared.allowed}. "
                "Check that each rate is in t/d, and dry_matter and volatile_solids in per cent."
            ) from None
    source = listing_source("substrates")
    changes = {name: replace(model.input(name), default=value, source=source) for name, value in mixed.items()}
    inputs = tuple(changes.get(declared.name, declared) for declared in model.inputs)
    return replace(model, inputs=inputs, details=partial(_details, model, feeds))


def _details(model: Model, feeds: Sequence[Feed], design: Design, climate: Climate) -> list[Table | Chart]:
    """Each feed's part, with the rates scaled if the study sets another feed_rate."""
    scale = design["feed_rate"] * design["slurry_density"] / 1000 / sum(feed["rate"] for feed in feeds)
    lead = max(design["washout_ratio"] - 1, 1e-9)
    shares = [feed["methane"] / (lead + feed["kinetic_constant"]) for feed in feeds]
    methane = design["methane_flow"] / sum(shares)
    rows = tuple(
        (feed["name"], scale * feed["rate"], *(feed[name] for name in _PROPERTIES[:3]), methane * share, feed["price"])
        for feed, share in zip(feeds, shares, strict=True)
    )
    labels = ("Substrate", "Fed", "Dry matter", "Of it volatile", "Ultimate yield", "Methane", "Price")
    columns = tuple(zip(labels, ("", "t/d", "%", "%", "m³/kg", "m3/d", "EUR/t"), strict=True))
    price = design["substrate_price"]
    overridden = not math.isclose(price, _mean_price(feeds), rel_tol=1e-6, abs_tol=1e-9)
    instead = Note("The cost takes {:4} of the whole mix, in place of these prices.", Quantity(price, "EUR/t"))
    note = instead if overridden else ""
    return [Table("Substrates", columns, rows, note), *(model.details(design, climate) if model.details else ())]


SUBSTRATES = Listing(
    key="substrates",
    meaning="The feeds of a mix, by mass or by the head of dairy cows or fattening pigs. "
    f"A name or a preset of {', '.join(PRESETS)} fills in what is left out",
    columns=_COLUMNS,
    texts=("name", "preset"),
    names=tuple(PRESETS),
    apply=_with_substrates,
    example='[[substrates]]\nname = "cattle-slurry"\nrate = 30  # t/d\n\n'
    '[[substrates]]\nname = "maize-silage"\nrate = 5\n',
)
