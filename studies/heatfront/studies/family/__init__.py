"""The fewest hardware variants that serve all the climates.

`candidates` proposes hardware and rates it in every climate, `choice` picks among it exactly, and `text` says so.
"""

from heatfront.studies.family.choice import checked_tolerance, choose_family
from heatfront.studies.family.records import Family
from heatfront.studies.family.text import family_section

__all__ = ["Family", "checked_tolerance", "choose_family", "family_section"]
