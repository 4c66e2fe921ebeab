"""Fast stand-ins for a slow function, fitted to a table of its runs."""
