"""Drives a plan's routes on the map, to learn what each leg really takes."""

import math
from itertools import pairwise
from typing import NamedTuple

from tourwright.problem import UNREACHABLE, Plan, Problem, Route
from tourwright_plugins.travel.roads.atlas import Atlas
from tourwright_plugins.travel.roads.network import in_parallel
from tourwright_plugins.travel.roads.router import Way
from tourwright_plugins.travel.roads.traffic import Traffic


class Leg(NamedTuple):
    """Times are before the vehicle's travel multiple."""

    seconds: int
    meters: float
    free_seconds: int
    """On empty roads."""
    way: Way | None


Legs = dict[tuple[int, int, int], Leg]
"""By vehicle, source stop and target stop."""


class Driver:
    def __init__(self, atlas: Atlas, problem: Problem, traffic: Traffic | None) -> None:
        self.atlas, self.problem, self.traffic = atlas, problem, traffic

    def drive(self, plan: Plan, *, drifting: bool = False) -> Legs:
        """Each leg starts when the plan says or, if `drifting`, as much later as the legs before it took longer.

        The direct rides that detour limits are measured against are among the legs too.
        """
        if len(plan.routes) < 2 * self.atlas.workers:  # A route is driven leg by leg, so few routes leave cores idle.
            pairs = [(route.vehicle, *pair) for route in plan.routes for pair in pairwise(route.stops)]
            in_parallel(lambda pair: self.atlas.way(*pair), pairs, self.atlas.workers)
        routes = in_parallel(lambda route: self._drive(route, drifting), plan.routes, self.atlas.workers)
        return {key: leg for legs in routes for key, leg in legs.items()}

    def limits_detour(self, source: int, target: int) -> bool:
        """Whether these are the pickup and the delivery of a task with a detour limit."""
        task = self.problem.stops[source].task
        limit = None if task is None or task != self.problem.stops[target].task else self.problem.tasks[task].ride_limit
        return limit is not None and min(limit.absolute_detour, limit.relative_detour) < math.inf

    def _drive(self, route: Route, drifting: bool) -> Legs:
        legs: Legs = {}
        boarded: dict[int | None, tuple[int, int]] = {}
        way, drift = None, 0
        for at, (source, target) in enumerate(pairwise(route.stops)):
            departure = self._departure(route, at) + drift
            boarded[self.problem.stops[source].task] = source, departure
            pickup, left = boarded.get(self.problem.stops[target].task, (source, departure))
            if pickup != source and self.limits_detour(pickup, target):
                legs[route.vehicle, pickup, target] = self._leg(route.vehicle, pickup, target, None, left)
            leg = legs[route.vehicle, source, target] = self._leg(route.vehicle, source, target, way, departure)
            way = leg.way
            if drifting and way:
                drift = self._drift(route, at, leg, drift)
        return legs

    def _leg(self, vehicle: int, source: int, target: int, before: Way | None, departure: int) -> Leg:
        way = self.atlas.way(vehicle, source, target, before)
        if way is None:
            return Leg(UNREACHABLE, 0.0, UNREACHABLE, None)
        if self.traffic is None:
            return Leg(way.seconds, way.meters, way.seconds, way)
        if self.traffic.from_map:
            timed = self.atlas.way(vehicle, source, target, before, self.traffic.local(departure)) or way
            return Leg(timed.seconds, timed.meters, way.seconds, timed)
        multiple = self.problem.vehicles[vehicle].travel_multiple
        seconds = self.traffic.seconds(departure, way.seconds * multiple) / multiple
        return Leg(round(seconds), way.meters, way.seconds, way)

    def _departure(self, route: Route, at: int) -> int:
        """Travel begins as soon as the stop is over, and any breaks that follow right after it."""
        time = route.times[at] + self.problem.duration(route.vehicle, route.stops[at])
        for start, length in route.pauses:
            if start == time:
                time += length
        return time

    def _drift(self, route: Route, at: int, leg: Leg, drift: int) -> int:
        """How much later than planned the next stop starts. Waiting takes up a drift, and so does a window."""
        problem, (source, target), starts = self.problem, route.stops[at : at + 2], route.times[at + 1]
        left = route.times[at] + problem.duration(route.vehicle, source)
        planned = problem.leg(route.vehicle, source, target)[0]
        resting = sum(length for start, length in route.pauses if left <= start < starts)
        wait = starts - left - planned - resting - problem.arcs.delay_of(source, target)
        drift += round(leg.seconds * problem.vehicles[route.vehicle].travel_multiple) - planned
        if wait > 0:
            return max(0, drift - wait)
        opens = max((opens for opens, _ in problem.stops[target].windows if opens <= starts), default=starts)
        return max(drift, opens - starts)
