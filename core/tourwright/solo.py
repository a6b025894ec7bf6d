"""The best case for one shipment: a vehicle that serves nothing else. Worked out for the whole fleet at once."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tourwright.problem import NOWHERE, UNREACHABLE, Problem
from tourwright.run import Run

Each: TypeAlias = NDArray[np.float64]
"""A number for each vehicle."""


class Trip(NamedTuple):
    """The least of each over the shipment's alternatives. Breaks and delays are left out, so all are lower bounds."""

    meters: Each
    travel: Each
    span: Each
    lateness: Each
    """The seconds by which the trip misses the end of a hard window. Zero if it is in time."""


def solo_trip(run: Run, problem: Problem, shipment: int) -> Trip:
    fleet = run.notes.get(__name__)
    if fleet is None or fleet.problem is not problem:
        fleet = run.notes[__name__] = _Fleet(problem)
    return fleet.trip(shipment)


def among(vehicles: Sequence[int], ruled_out: NDArray[np.bool_]) -> list[int]:
    """Those of `vehicles` that a flag for each vehicle of the fleet rules out."""
    found: list[int] = ruled_out.nonzero()[0].tolist()
    return found if len(vehicles) == len(ruled_out) else sorted(set(found).intersection(vehicles))


class _Fleet:
    def __init__(self, problem: Problem) -> None:
        self.problem, vehicles, travel = problem, problem.vehicles, problem.travel
        self.rows = np.array([travel.departures[vehicle.start] for vehicle in vehicles], np.int32)
        self.columns = np.array([travel.arrivals[vehicle.end] for vehicle in vehicles], np.int32)
        profiles = np.array(travel.vehicle_profiles)
        self.members = {profile: profiles == profile for profile in set(travel.vehicle_profiles)}
        self.multiples = np.array([vehicle.travel_multiple for vehicle in vehicles])
        self.first_start, self.last_start = np.array([self._bounds(vehicle.start) for vehicle in vehicles]).T
        self.first_end, self.last_end = np.array([self._bounds(vehicle.end) for vehicle in vehicles]).T
        self.latest: tuple[int, Trip] | None = None

    def trip(self, shipment: int) -> Trip:
        """Several plugins ask about one shipment in turn, so the latest answer is kept."""
        if self.latest is None or self.latest[0] != shipment:
            task = self.problem.tasks[shipment]
            firsts, lasts = task.pickups or task.deliveries, task.deliveries or task.pickups
            departures, arrivals = self.problem.travel.departures, self.problem.travel.arrivals
            outward = {stop: self._legs(self.rows, arrivals[stop]) for stop in firsts}
            homeward = {stop: self._legs(departures[stop], self.columns) for stop in lasts}
            trips = []
            for stops in product(*filter(None, (task.pickups, task.deliveries))):
                ride = [self._ride(*stops)] if len(stops) == 2 else []
                trips.append(self._drive(stops, [outward[stops[0]], *ride, homeward[stops[-1]]]))
            self.latest = shipment, trips[0] if len(trips) == 1 else Trip(*np.min(trips, axis=0))
        return self.latest[1]

    def _drive(self, stops: Sequence[int], legs: Sequence[tuple[Each, Each]]) -> Trip:
        """Drives from the earliest start. Waits count only as far as leaving later cannot avoid them."""
        clock, leave_by = self.first_start, self.last_start
        busy, lateness = np.zeros(len(clock)), np.zeros(len(clock))
        for stop, (seconds, _) in zip(stops, legs, strict=False):
            clock, busy = clock + seconds, busy + seconds
            closes = self._bounds(stop)[1]
            lateness, leave_by = np.maximum(lateness, clock - closes), np.minimum(leave_by, closes - busy)
            opened = clock
            for start, end in reversed(self.problem.stops[stop].windows):
                opened = np.where(clock <= end, np.maximum(clock, start), opened)
            stay = self._stay(stop)
            clock, busy = opened + stay, busy + stay
        clock, busy = np.maximum(clock + legs[-1][0], self.first_end), busy + legs[-1][0]
        lateness = np.maximum(lateness, clock - self.last_end)
        span = np.maximum(busy, np.where(lateness > 0, 0, clock - leave_by))
        return Trip(np.sum([leg[1] for leg in legs], axis=0), np.sum([leg[0] for leg in legs], axis=0), span, lateness)

    def _stay(self, stop: int) -> Each | int:
        if not self.problem.stops[stop].kinds:
            return self.problem.stops[stop].duration
        return np.array([self.problem.duration(vehicle, stop) for vehicle in range(len(self.rows))], np.float64)

    def _bounds(self, stop: int) -> tuple[float, float]:
        windows = self.problem.stops[stop].windows
        return (float(windows[0][0]), float(windows[-1][1])) if windows else (self.problem.horizon[1], -math.inf)

    def _ride(self, pickup: int, delivery: int) -> tuple[Each, Each]:
        row = np.full(len(self.rows), self.problem.travel.departures[pickup], np.int32)
        return self._legs(row, self.problem.travel.arrivals[delivery])

    def _legs(self, rows: NDArray[np.int32] | int, columns: NDArray[np.int32] | int) -> tuple[Each, Each]:
        """Seconds and meters between one place and a place for each vehicle."""
        seconds, meters = np.zeros(len(self.rows)), np.zeros(len(self.rows))
        placed = (rows != NOWHERE) & (columns != NOWHERE)
        for profile, members in self.members.items():
            if (chosen := members & placed).any():
                ends = [
                    np.array([each], np.int32) if isinstance(each, int) else each[chosen] for each in (rows, columns)
                ]
                block = self.problem.travel.profiles[profile].block(*ends)
                seconds[chosen], meters[chosen] = block.seconds.ravel(), block.meters.ravel()
        return np.where(seconds < UNREACHABLE, np.floor(seconds * self.multiples + 0.5), seconds), meters
