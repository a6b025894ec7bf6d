"""The gaps between a plan's stops, as arrays with one entry for each gap, so that all are weighed at once."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tourwright.problem import NOWHERE, Capacity, Problem, Route, Vehicle

Array = NDArray[Any]

# Bounds the work for a pair on long routes, where its delivery is then tried only so many stops after its pickup.
_MOST_PLACEMENTS = 60_000


class Legs(NamedTuple):
    seconds: Array
    meters: Array
    delay: Array


class Placements(NamedTuple):
    """The gaps that a shipment's first and last stop may go into, ordered by vehicle."""

    first: Array
    last: Array


class Levels(NamedTuple):
    """For each placement, the lowest and highest load before, between and after its stops, less the starting load."""

    lowest: tuple[Array, Array, Array]
    highest: tuple[Array, Array, Array]


class Gaps:
    """A break counts as part of the gap that it lies in, and a stop keeps to the window that it is now in."""

    def __init__(self, problem: Problem, routes: Mapping[int, Route]) -> None:
        self.problem = problem
        self.routes = [
            routes.get(index) or Route(index, [vehicle.start, vehicle.end], [])
            for index, vehicle in enumerate(problem.vehicles)
            if vehicle.available and not vehicle.lock.closed and (index in routes or not vehicle.lock.prefix)
        ]
        self._counts = np.array([len(route.stops) - 1 for route in self.routes], np.int64)
        table = np.array([row for route in self.routes for row in self._measure(route)], np.float64).reshape(-1, 18)
        self.vehicle, self.position, self.source, self.target = table[:, :4].T.astype(np.int64)
        # The gap's own leg, and the time that it takes with its delay.
        self.seconds, self.meters, self.length = table[:, 4:7].T
        # The earliest departure into the gap, and the earliest and latest start of the stop after it.
        self.ready, self.earliest, self.due = table[:, 7:10].T
        # The time without waits before and after the gap, and the waits before it when all is as early as can be.
        self.head, self.tail, self.waited = table[:, 10:13].T
        # Of the gap's whole route.
        self.route_seconds, self.route_meters, self.latest_start, self.earliest_end = table[:, 13:17].T
        # As `due`, if the vehicle may end at any time.
        self.promised = table[:, 17]
        self._levels: dict[tuple[int, bool], Levels] = {}

    def _measure(self, route: Route) -> list[tuple[float, ...]]:
        problem, vehicle, stops = self.problem, route.vehicle, route.stops
        legs = [problem.leg(vehicle, source, target) for source, target in pairwise(stops)]
        lengths = [leg[0] + problem.arcs.delay_of(*arc) for leg, arc in zip(legs, pairwise(stops), strict=True)]
        stays = [problem.duration(vehicle, stop) for stop in stops]
        for start, length in route.pauses:
            if route.times[0] <= start < route.times[-1]:
                stays[max(k for k, time in enumerate(route.times) if time <= start)] += length
        windows = [self._window(stop, route.times[k] if route.times else None) for k, stop in enumerate(stops)]
        steps = [stay + length for stay, length in zip(stays, lengths, strict=False)]
        busy = [0, *accumulate(steps)]
        earliest, latest = [windows[0][0]], [windows[-1][1]]
        promised = [math.inf]
        for k, step in enumerate(steps):
            earliest.append(max(earliest[-1] + step, windows[k + 1][0]))
            closes = windows[-2 - k][1]
            latest.append(min(latest[-1] - steps[-1 - k], closes))
            promised.append(min(promised[-1] - steps[-1 - k], closes if closes < problem.horizon[1] else math.inf))
        latest.reverse()
        promised.reverse()
        whole = (sum(leg[0] for leg in legs), sum(leg[1] for leg in legs), latest[0], earliest[-1])
        return [
            (
                *(vehicle, k, stops[k], stops[k + 1], *legs[k], lengths[k]),
                *(earliest[k] + stays[k], earliest[k + 1], latest[k + 1]),
                *(busy[k] + stays[k], busy[-1] - busy[k + 1], earliest[k] - busy[k], *whole, promised[k + 1]),
            )
            for k in range(len(legs))
        ]

    def _window(self, stop: int, time: int | None) -> tuple[int, int]:
        windows = self.problem.stops[stop].windows or (self.problem.horizon,)
        return (windows[0][0], windows[-1][1]) if time is None else nearest_window(windows, time)

    def of_vehicles(self, value: Callable[[Vehicle], float]) -> Array:
        """One of its vehicle's values for each gap."""
        return np.repeat([float(value(self.problem.vehicles[route.vehicle])) for route in self.routes], self._counts)

    def legs(self, sources: Array | int, targets: Array | int) -> Legs:
        """Travel by each gap's vehicle. Either side is one stop, or a stop for each gap."""
        rows, columns = np.atleast_1d(self._departures[sources]), np.atleast_1d(self._arrivals[targets])
        seconds, meters = np.zeros(len(self.vehicle)), np.zeros(len(self.vehicle))
        for index, profile in enumerate(self.problem.travel.profiles):
            chosen = (self._profile == index) & (rows != NOWHERE) & (columns != NOWHERE)
            if chosen.any():
                block = profile.block(*(side[chosen] if len(side) > 1 else side for side in (rows, columns)))
                seconds[chosen], meters[chosen] = block.seconds.ravel(), block.meters.ravel()
        arcs = self.problem.arcs
        delay = arcs.delay[arcs.source_class[sources], arcs.target_class[targets]] + np.zeros(len(self.vehicle))
        return Legs(np.floor(seconds * self._multiple + 0.5), meters, delay)

    @cached_property
    def _departures(self) -> Array:
        return np.array(self.problem.travel.departures, np.int32)

    @cached_property
    def _arrivals(self) -> Array:
        return np.array(self.problem.travel.arrivals, np.int32)

    @cached_property
    def _profile(self) -> Array:
        return np.repeat([self.problem.travel.vehicle_profiles[route.vehicle] for route in self.routes], self._counts)

    @cached_property
    def _multiple(self) -> Array:
        return self.of_vehicles(lambda vehicle: vehicle.travel_multiple)

    def placements(self, paired: bool) -> Placements:
        return self._pairs if paired else self._singles

    @cached_property
    def _singles(self) -> Placements:
        free = np.flatnonzero(self.position >= self.of_vehicles(lambda vehicle: len(vehicle.lock.prefix)))
        return Placements(free, free)

    @cached_property
    def _pairs(self) -> Placements:
        free = self._singles.first
        room = np.searchsorted(self.vehicle, self.vehicle[free], side="right") - free
        if room.sum() > _MOST_PLACEMENTS:
            room = np.minimum(room, math.ceil(_MOST_PLACEMENTS / len(free)))
        first = np.repeat(free, room)
        return Placements(first, first + np.arange(len(first)) - np.repeat(np.cumsum(room) - room, room))

    def levels(self, resource: int, paired: bool) -> Levels:
        if (resource, paired) not in self._levels:
            stops = self.problem.stops
            routes = [np.cumsum([float(stops[s].demands.get(resource, 0)) for s in r.stops[:-1]]) for r in self.routes]
            first, last = self.placements(paired)
            level = np.append(np.concatenate(routes), 0.0)

            def extremes(pick: np.ufunc) -> tuple[Array, Array, Array]:
                before = np.concatenate([pick.accumulate(route) for route in routes])
                after = np.concatenate([pick.accumulate(route[::-1])[::-1] for route in routes])
                return before[first], pick.reduceat(level, np.stack([first, last + 1], 1).ravel())[::2], after[last]

            self._levels[resource, paired] = Levels(extremes(np.minimum), extremes(np.maximum))
        return self._levels[resource, paired]

    def capacity(self, resource: int) -> tuple[Array, Array]:
        """For each gap, the least that its route may start with and the most that it may carry."""
        problem, unlimited = self.problem, Capacity()
        least = np.array([vehicle.capacities.get(resource, unlimited).start[0] for vehicle in problem.vehicles], float)
        if problem.resources[resource].kept_apart:
            for route in self.routes:
                stops = [problem.stops[stop] for stop in route.stops]
                loaded = [stop for stop in stops if stop.task is not None and not problem.tasks[stop.task].pickups]
                least[route.vehicle] = max(least[route.vehicle], -sum(s.demands.get(resource, 0) for s in loaded))
        return least[self.vehicle], self.of_vehicles(lambda vehicle: vehicle.capacities.get(resource, unlimited).most)


def nearest_window(windows: Sequence[tuple[int, int]], time: int) -> tuple[int, int]:
    return min(windows, key=lambda window: max(window[0] - time, time - window[1]))
