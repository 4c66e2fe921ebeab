"""The one tolerant reader of tables."""

from heatfront.studies.tables.encoding import decode_text

__all__ = ["decode_text"]
