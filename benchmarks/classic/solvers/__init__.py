"""One module for each solver, whose `solve(instance, trial)` returns its routes and the seconds that it took.

Only Tourwright's time includes reading the instance and building a model. A peer gets all of its time for searching.
"""

from pathlib import Path
from typing import NamedTuple

NAMES = {"tourwright": "Tourwright", "pyvrp": "PyVRP", "vroom": "VROOM", "ortools": "OR-Tools"}
"""By the name of both the module here and the package that it needs."""


class Trial(NamedTuple):
    solver: str
    seconds: float
    threads: int
    seed: int
    request: Path
    """The instance, converted for Tourwright."""


class Unsupported(Exception):
    """The solver cannot express one of the instance's rules."""
