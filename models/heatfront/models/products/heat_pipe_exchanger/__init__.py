"""A flue-gas recovery exchanger of gravity heat pipes, or of plain tubes for comparison."""

from heatfront.models.products.heat_pipe_exchanger.model import EXCHANGER

MODELS = (EXCHANGER,)
