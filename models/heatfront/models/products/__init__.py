"""One folder for each product. A folder's `MODELS` tuple is all that is needed to register it."""
