"""The exact verdict on a whole plan. Nothing that the routing library finds is returned without it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

from tourwright.problem import Event, Problem, Route
from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.sequence import Trip, Visits, trace
from tourwright_plugins.engines.ortools.timing import Link, cheapest_times, time_cost

Draft = Mapping[int, Visits]
"""The visits of each vehicle. One that is absent has none."""

REMEMBERED = 20_000

# Even when time is up a plan needs its times, and this is ample for one route's.
LEAST_SECONDS = 0.5

# Up to this many stops, timing all routes together for the plan's span is quick enough to do for every draft.
FEW_STOPS = 24


class Score(NamedTuple):
    """Lower is better."""

    missed: int
    """Mandatory tasks skipped."""
    cost: float
    travel: int


@dataclass(frozen=True)
class Verdict:
    draft: Draft
    routes: list[Route]
    skipped: list[int]
    score: Score


class Judge:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self._budget = problem, budget
        self.least_seconds = LEAST_SECONDS
        self.trace = lru_cache(REMEMBERED)(partial(trace, problem))
        self._times = lru_cache(REMEMBERED)(self._find_times)
        self._always_driven = {k for k, each in enumerate(problem.vehicles) if each.used_if_empty and each.available}
        self._locked = {k for k, each in enumerate(problem.vehicles) if each.lock.prefix}

    def tasks_of(self, visits: Sequence[int]) -> list[int]:
        tasks = (self.problem.stops[stop].task for stop in visits)
        return list(dict.fromkeys(task for task in tasks if task is not None))

    def driven(self, draft: Draft) -> list[int]:
        return sorted({vehicle for vehicle, visits in draft.items() if visits} | self._always_driven | self._locked)

    def drivable(self, vehicle: int, visits: Visits) -> bool:
        """Whether one route is sound, lags aside."""
        if not visits and vehicle not in self._always_driven and vehicle not in self._locked:
            return True
        trip = self.trace(vehicle, visits)
        return trip is not None and self._times((trip,), (), False) is not None

    def verdict(self, draft: Draft, rival: Verdict | None = None, *, final: bool = False) -> Verdict | None:
        """Returns None if the draft breaks a rule, or is no better than `rival`."""
        problem = self.problem
        most = problem.max_active_vehicles
        if most is not None and sum(map(bool, draft.values())) > most:
            return None
        traced = [self.trace(vehicle, draft.get(vehicle, ())) for vehicle in self.driven(draft)]
        trips = [trip for trip in traced if trip]
        if len(trips) < len(traced):
            return None
        served = {problem.stops[stop].task for trip in trips for stop in trip.stops}
        skipped = [task for task in range(len(problem.tasks)) if task not in served]
        penalties = [problem.tasks[task].penalty for task in skipped]

        def score(cost: float) -> Score:
            cost += sum(filter(None, penalties))
            # Rounded, so that travel and not the noise of adding breaks a tie.
            return Score(penalties.count(None), float(f"{cost:.12g}"), sum(trip.travel for trip in trips))

        shortest = max((sum(trip.gaps) for trip in trips), default=0)
        if rival and score(sum(trip.bound for trip in trips) + problem.makespan_rate * shortest) >= rival.score:
            return None
        links = self.links(draft)
        routes = self._time_apart(trips, links)
        if routes is None:
            return None
        if routes and problem.makespan_rate and (final or sum(len(trip.stops) for trip in trips) <= FEW_STOPS):
            routes = min(self._times(tuple(trips), links, True) or routes, routes, key=self._time_cost)
        found = Verdict(draft, routes, skipped, score(sum(trip.cost for trip in trips) + self._time_cost(routes)))
        return None if rival and found.score >= rival.score else found

    def links(self, draft: Draft) -> tuple[Link, ...]:
        """The lags whose tasks are both served."""
        if not self.problem.lags:
            return ()
        visited = ((stop, self.problem.stops[stop]) for visits in draft.values() for stop in visits)
        stops = {Event(stop.task, not stop.is_pickup): index for index, stop in visited if stop.task is not None}
        return tuple((stops[a], stops[b], lag) for a, b, lag in self.problem.lags if a in stops and b in stops)

    def clash(self, draft: Draft) -> Link | None:
        """Names a lag that cannot hold, in a draft whose routes are each drivable."""
        trips = [trip for vehicle in self.driven(draft) if (trip := self.trace(vehicle, draft.get(vehicle, ())))]
        tried: list[Link] = []
        return tried[-1] if self._time_apart(trips, self.links(draft), tried) is None and tried else None

    def _time_apart(
        self, trips: Sequence[Trip], links: Sequence[Link], joined: list[Link] | None = None
    ) -> list[Route] | None:
        """Times each route alone, and joins routes only where a lag between them is then broken."""
        joined = [] if joined is None else joined
        owner = {stop: trip for trip in trips for stop in trip.stops} if links else {}
        groups: dict[Trip, tuple[Trip, ...]] = {trip: (trip,) for trip in trips}
        while True:
            routes = []
            for group in dict.fromkeys(groups.values()):
                inner: tuple[Link, ...] = ()
                if any(owner[first] in group for first, _, _ in joined):
                    inner = tuple(link for link in links if owner[link[0]] in group and owner[link[1]] in group)
                if (timed := self._times(group, inner, False)) is None:
                    return None
                routes += timed
            times = {s: t for route in routes for s, t in zip(route.stops, route.times, strict=True)} if links else {}
            broken = next((link for link in links if times[link[1]] < times[link[0]] + link[2]), None)
            if broken is None:
                return sorted(routes, key=lambda route: route.vehicle)
            joined.append(broken)
            members = {*groups[owner[broken[0]]], *groups[owner[broken[1]]]}
            groups.update(dict.fromkeys(members, tuple(sorted(members, key=lambda trip: trip.vehicle))))

    def _find_times(self, trips: tuple[Trip, ...], links: tuple[Link, ...], whole: bool) -> list[Route] | None:
        improve = (self._time_apart(trips, links) or ()) if whole else ()
        seconds = 0.0 if self._budget.spent else self._budget.seconds / 4
        return cheapest_times(self.problem, trips, links, max(seconds, self.least_seconds), improve=improve)

    def _time_cost(self, routes: Sequence[Route]) -> float:
        span = max(route.times[-1] for route in routes) - min(route.times[0] for route in routes) if routes else 0
        return self.problem.makespan_rate * span + sum(time_cost(self.problem, route) for route in routes)
