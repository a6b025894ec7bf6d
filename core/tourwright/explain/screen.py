"""Estimates, for every place in the plan where a skipped shipment could go, which limits it would overstep.

The estimates only choose what is worth a trial, and say what keeps the shipment off each vehicle.
"""

from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from tourwright.explain.gaps import Array, Gaps, Legs
from tourwright.problem import UNREACHABLE, Route, Task

HOUR = 3600
_SECONDS_A_VISIT = 600

# A shipment with more combinations of alternatives and windows than this is tried in the first of them only.
_MOST_CHOICES = 24


class Choice(NamedTuple):
    """One of a shipment's stops, in one of its windows."""

    stop: int
    window: tuple[int, int]


class Candidate(NamedTuple):
    strain: float
    """0 if it seems to fit. Each limit that it oversteps adds 1, and more by how far."""
    cost: float
    vehicle: int
    positions: tuple[int, ...]
    """For each choice, the position in the route that it follows."""
    choices: tuple[Choice, ...]
    limits: tuple[str, ...]
    """Those that it oversteps, in words."""

    def stops(self, route: Route) -> list[int]:
        stops = list(route.stops)
        for position, choice in reversed(list(zip(self.positions, self.choices, strict=True))):
            stops.insert(position + 1, choice.stop)
        return stops


class _Visit(NamedTuple):
    """A stop as it would be in each gap."""

    there: Legs
    back: Legs
    stay: Array


class Screen:
    def __init__(self, gaps: Gaps) -> None:
        self.gaps, self.problem = gaps, gaps.problem
        self._capacity = cache(gaps.capacity)
        self._most_span = gaps.of_vehicles(lambda vehicle: vehicle.span.most)
        self._most_travel = gaps.of_vehicles(lambda vehicle: vehicle.travel.most)
        self._most_meters = gaps.of_vehicles(lambda vehicle: vehicle.distance.most)
        self._per_second = gaps.of_vehicles(lambda vehicle: vehicle.span.rate + vehicle.travel.rate)
        self._per_meter = gaps.of_vehicles(lambda vehicle: vehicle.distance.rate)
        self._idle = np.bincount(gaps.vehicle)[gaps.vehicle] == 1
        self._opening = self._idle * gaps.of_vehicles(lambda vehicle: vehicle.fixed_cost)

    def candidates(self, shipment: int, fleet_is_full: bool, each: int) -> list[Candidate]:
        """The `each` most promising placements on every vehicle that has a free gap, best first."""
        task, visit = self.problem.tasks[shipment], cache(self._visit)
        sides = [self._choices(stops) for stops in (task.pickups, task.deliveries) if stops]
        first, last = self.gaps.placements(len(sides) == 2)
        vehicles = self.gaps.vehicle[first]
        found: list[Candidate] = []
        for choices in islice(product(*sides), _MOST_CHOICES if len(first) else 0):
            cost, excess = self._weigh(task, choices, [visit(choice.stop) for choice in choices])
            if task.vehicles is not None:
                excess["its allowed vehicles"] = ~np.isin(vehicles, list(task.vehicles))
            if fleet_is_full:
                excess["the limit on active vehicles"] = self._idle[first]
            strain = np.sum([np.where(over > 0, 1.0 + over, 0.0) for over in excess.values()], axis=0)
            for k in _best(strain + 1e-9 * cost, vehicles, each):
                positions = (int(self.gaps.position[first[k]]), int(self.gaps.position[last[k]]))[: len(choices)]
                limits = tuple(name for name, over in excess.items() if over[k] > 0)
                found.append(Candidate(strain.item(k), cost.item(k), vehicles.item(k), positions, choices, limits))
        return sorted(found)

    def _choices(self, stops: list[int]) -> list[Choice]:
        return [Choice(stop, window) for stop in stops for window in self.problem.stops[stop].windows]

    def _visit(self, stop: int) -> _Visit:
        gaps = self.gaps
        stay = np.array([self.problem.duration(vehicle, stop) for vehicle in range(len(self.problem.vehicles))])
        return _Visit(gaps.legs(gaps.source, stop), gaps.legs(stop, gaps.target), stay[gaps.vehicle])

    def _weigh(self, task: Task, choices: tuple[Choice, ...], visits: list[_Visit]) -> tuple[Array, dict[str, Array]]:
        """For each placement, its rough cost and how far it oversteps each limit."""
        gaps, paired, one, two = self.gaps, len(choices) == 2, visits[0], visits[-1]
        first, last = gaps.placements(paired)
        together = first == last
        direct = gaps.legs(choices[0].stop, choices[1].stop) if paired else Legs(*np.zeros((3, len(gaps.vehicle))))

        def added(part: str, old: Array) -> Array:
            there, back = (getattr(legs, part) for legs in (one.there, two.back))
            extra = (getattr(one.back, part) - old)[first] + getattr(two.there, part)[last]
            return np.asarray(
                there[first] + np.where(together, getattr(direct, part)[first], extra) + (back - old)[last]
            )

        seconds, meters = added("seconds", gaps.seconds), added("meters", gaps.meters)
        stays = one.stay[first] + paired * two.stay[last]
        busy = seconds + added("delay", gaps.length - gaps.seconds) + stays

        (opens, closes), (last_opens, last_closes) = choices[0].window, choices[-1].window
        reach, leave = _length(one.there)[first], (two.stay + _length(two.back))[last]
        start = np.maximum(gaps.ready[first] + reach, opens)
        late, squeeze, ride = np.maximum(0, start - closes), np.zeros(len(first)), np.zeros(len(first))
        if paired:
            onward, hop = (one.stay + _length(one.back))[first], (one.stay + _length(direct))[first]
            start = np.minimum(start, closes)
            squeeze = np.where(together, 0, start + onward - gaps.due[first])
            waits = gaps.waited[last] - gaps.waited[np.minimum(first + 1, last)]
            push = np.maximum(0, start + onward - gaps.earliest[first] - waits)
            start = np.where(together, start + hop, (gaps.ready + _length(two.there))[last] + push)
            start = np.maximum(start, last_opens)
            late += np.maximum(0, start - last_closes)
            between = (gaps.head + _length(two.there))[last] - (gaps.head + gaps.length)[first]
            ride = np.maximum(np.where(together, hop, onward + between), last_opens - closes)
        squeeze = np.maximum(0, np.maximum(squeeze, start + leave - gaps.due[last]))
        # Moving the shipment's own window is one change, but making later visits late may take one for each of them.
        knock_on = np.maximum(0, (gaps.ready + gaps.length - gaps.promised)[last] + busy)

        end = np.maximum(gaps.earliest_end[last], start + leave + gaps.tail[last])
        begin = np.minimum(gaps.latest_start[first], closes - reach - gaps.head[first])
        span = np.maximum((gaps.head + gaps.length + gaps.tail)[first] + busy, end - begin)
        excess = {
            "load limits": self._overload(task, choices),
            "time windows": (late + squeeze) / HOUR + (squeeze > 0) * knock_on / _SECONDS_A_VISIT,
            "the route duration limit": (span - self._most_span[first]) / HOUR,
            "the travel duration limit": (gaps.route_seconds[first] + seconds - self._most_travel[first]) / HOUR,
            "the distance limit": _beyond(gaps.route_meters[first] + meters, self._most_meters[first]),
        }
        if paired and task.ride_limit:
            longest = {seconds: task.ride_limit.longest(int(seconds)) for seconds in np.unique(direct.seconds)}
            excess["its ride limit"] = (ride - np.array([longest[s] for s in direct.seconds])[first]) / HOUR
        if (unreachable := seconds >= UNREACHABLE / 2).any():
            excess = {name: np.where(unreachable, 0, over) for name, over in excess.items()}
            excess["the lack of a road"] = unreachable * float(UNREACHABLE)

        cost = busy * self._per_second[first] + meters * self._per_meter[first] + self._opening[first]
        if task.vehicle_costs:
            cost += np.array([task.vehicle_costs.get(vehicle, 0.0) for vehicle in gaps.vehicle.tolist()])[first]
        return cost + 1e-6 * seconds + sum(self.problem.stops[choice.stop].cost for choice in choices), excess

    def _overload(self, task: Task, choices: tuple[Choice, ...]) -> Array:
        paired = len(choices) == 2
        first = self.gaps.placements(paired).first
        demands = [self.problem.stops[choice.stop].demands for choice in choices]
        overload = np.zeros(len(first))
        for resource in {resource for demand in demands for resource in demand}:
            shifts = (0.0, float(demands[0].get(resource, 0)), float(sum(one.get(resource, 0) for one in demands)))
            levels, (least, most) = self.gaps.levels(resource, paired), self._capacity(resource)
            if self.problem.resources[resource].kept_apart and not task.pickups:
                least = least - shifts[-1]
            lowest: Array = np.min([level + shift for level, shift in zip(levels.lowest, shifts, strict=True)], axis=0)
            highest = np.max([level + shift for level, shift in zip(levels.highest, shifts, strict=True)], axis=0)
            overload += _beyond(np.maximum(-lowest, least[first]) + highest, most[first])
        return overload


def _length(legs: Legs) -> Array:
    return np.asarray(legs.seconds + legs.delay)


def _beyond(amount: Array, most: Array) -> Array:
    return np.asarray(np.maximum(0, amount - most) / np.maximum(most, 1))


def _best(scores: Array, vehicles: Array, each: int) -> Iterator[int]:
    """The indices of each vehicle's lowest scores. `vehicles` is sorted."""
    starts = np.flatnonzero(np.diff(vehicles, prepend=-1))
    sizes = np.diff(starts, append=len(vehicles))
    for _ in range(each):
        lowest = np.flatnonzero((scores == np.repeat(np.minimum.reduceat(scores, starts), sizes)) & (scores < np.inf))
        chosen = lowest[np.diff(vehicles[lowest], prepend=-1) != 0]
        scores[chosen] = np.inf
        yield from chosen.tolist()
