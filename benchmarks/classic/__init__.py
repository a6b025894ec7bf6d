"""Tourwright against PyVRP, VROOM and OR-Tools, on VRPLIB and Li and Lim instances."""
