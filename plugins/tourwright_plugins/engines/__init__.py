"""Searches that know only the primitives in `tourwright.problem`."""
