"""Surrogates of a study or of a table of runs, as models under the same contract as the products."""

from heatfront.studies.surrogate.fitted import FittedSurrogate, fit_surrogate
from heatfront.studies.surrogate.stand_in import load_surrogate

__all__ = ["FittedSurrogate", "fit_surrogate", "load_surrogate"]
