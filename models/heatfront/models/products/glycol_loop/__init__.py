"""A water-glycol heating loop: the cost of pipes and pump against pumping energy."""

from heatfront.models.products.glycol_loop.model import glycol_loop

MODELS = (glycol_loop({}),)
