"""An engine that answers as a test tells it to, and remembers what it was asked."""

from tourwright import hookimpl
from tourwright.problem import Plan, Route


class Scripted:
    def __init__(self, *routes, name="scripted", rank=1000, refusal=None):
        """Each route is (vehicle, visit stops, times from its start to its end)."""
        self.name, self.rank, self.routes, self.reason = name, rank, routes, refusal

    @hookimpl
    def tourwright_engine(self):
        return self

    def refusal(self, problem):
        return self.reason

    def solve(self, problem, search):
        self.problem, self.search = problem, search
        ends = [(vehicle.start, vehicle.end) for vehicle in problem.vehicles]
        return Plan([Route(v, [ends[v][0], *stops, ends[v][1]], list(times)) for v, stops, times in self.routes])
