"""The contract between the core and a search."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from tourwright.problem.plan import Plan
from tourwright.problem.problem import Problem


class Progress(NamedTuple):
    """The best plan so far."""

    cost: float
    skipped: int


@dataclass(frozen=True)
class Search:
    seconds: float
    """`solve` returns within this time, counted from its call."""
    thorough: bool = False
    """Use all of the time. Otherwise stop at the first good plan."""
    threads: int = 1
    seed: int = 0
    rounds: int | None = None
    """If set, this much work and not the clock paces the search, so that a seed always gives the same plan."""
    stopped: Callable[[], bool] = lambda: False
    """Polled several times a second. Once true, `solve` returns its best plan."""
    report: Callable[[Progress], None] = lambda progress: None


class Undrivable(Exception):
    """No times make a vehicle's locked part, or the empty route that it must drive, obey the rules."""

    def __init__(self, vehicle: int) -> None:
        super().__init__(f"vehicle {vehicle} cannot drive the part of its route that is fixed")
        self.vehicle = vehicle


class Engine(Protocol):
    name: str
    rank: int
    """Of the engines that take a problem, the highest rank solves it."""

    def refusal(self, problem: Problem) -> str | None:
        """Says why this engine cannot solve the problem here, or None if it can."""

    def solve(self, problem: Problem, search: Search) -> Plan:
        """Returns a plan that breaks no rule, with the cheapest times for its sequences, or raises Undrivable.

        Fewer skipped mandatory tasks beat any cost. Ties go to less travel, then to earlier times.
        """
