"""Boards as merchants list them, and feeds as laboratories report them."""

import math
from functools import partial

from heatfront.models.arrays import Design
from heatfront.models.contract.parts import PRICE, Basis, Column, PartKind, board

_FRESH, _DRY, _VOLATILE = (
    rf"[ _(]*(of |der |d\. ?)?(?<![a-z])({words})\)?"
    for words in (
        r"F[MWS]|WW|fresh( ?(mass|matter|weight))?|wet( weight)?",
        r"T[SMR]|DM|DS|dry( ?(mass|matter|solids))?",
        r"VS|o[TD][SMR]|volatile solids",
    )
)


def _share(names: tuple[str, ...], row: Design) -> float:
    """The product of those columns, which are in per cent."""
    return float(math.prod(row[name] / 100 for name in names))


_SOLIDS = ("dry_matter", "volatile_solids")
_DRY_MATTER = r"dm|ts|tm|total solids|dry (matter|solids)( content)?|trocken(masse|substanz)"
_OF_FRESH = Basis(_FRESH, amount=partial(_share, ("dry_matter",)))
_YIELD_BASES = (
    Basis(r" ?\(?CH[4₄]\)?|(?<=[³3L]) ?(N|STP)\b|^N(?=m?L)"),
    Basis(_VOLATILE),
    Basis(_DRY, amount=partial(_share, ("volatile_solids",))),
    Basis(_FRESH, amount=partial(_share, _SOLIDS), implied=r"/ ?t(onne)?$", name="fresh mass (FM)"),
)
_FEED = (
    Column("rate", r"(feed|daily) (rate|amount)|amount|quantity|tonnage|mass|menge", (Basis(_FRESH),)),
    Column("dry_matter", _DRY_MATTER, (Basis(_FRESH),)),
    Column("volatile_solids", r"vs|o[td][sm]|organic (dry )?matter", (Basis(_DRY), _OF_FRESH)),
    # The range [m³/kg of volatile solids] is assumed: from woody litter to fatty wastes.
    Column("methane_yield", r"bmp|(specific )?(methane|ch4) (yield|potential)|methanertrag", _YIELD_BASES, (0.05, 0.7)),
    Column("methane_fraction", r"(methane|ch4)( content| share)?|methangehalt"),
    Column("price", PRICE, (Basis(_FRESH),)),
)

PARTS = (
    board("wall_insulation", "insulation_conductivity", "insulation_price", "wall"),
    board("roof_insulation", "roof_insulation_conductivity", "roof_insulation_price", "roof"),
    board("floor_insulation", "floor_insulation_conductivity", "floor_insulation_price", "floor"),
    board("membrane_insulation", "deck_conductivity", "deck_insulation_price", "deck|membrane"),
    PartKind("substrates", _FEED),
)
