"""Times as a CP-SAT model: windows, pauses, ride limits, lags between routes, and every cost on time."""

import math
import time
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from tourwright.problem import Frequency, Problem, Route, Vehicle
from tourwright_plugins.engines.ortools.sat import Model, Solution
from tourwright_plugins.engines.ortools.sequence import Trip

# Rates are scaled by this and a power of ten. Those per hour or square hour become whole, so ties stay ties.
SQUARE_HOUR = 3600**2
LARGEST_WEIGHT, LARGEST_OBJECTIVE = 10**13, 2**58


class _Rest(NamedTuple):
    start: Any
    length: Any
    inside: Any
    """1 if it lies between the route's start and end."""


class Timetable:
    """The model's times count from the start of the horizon."""

    def __init__(
        self,
        problem: Problem,
        trips: Sequence[Trip],
        links: Sequence[tuple[int, int, int]],
        improve: Sequence[Route],
    ) -> None:
        self._problem, self._trips, self._model = problem, trips, Model()
        self._origin, self._horizon = problem.horizon[0], problem.horizon[1] - problem.horizon[0]
        self._times: dict[int, Any] = {}
        self._rests: dict[int, list[_Rest]] = {}
        self._costs: list[tuple[float, Any, int]] = []
        """A rate, what it is paid on, and the most that this can be."""
        for trip in trips:
            self._add_trip(trip)
        for first, second, at_least in links:
            self._model.add(self._times[second] >= self._times[first] + at_least)
        if improve:
            self._add_makespan(improve)

    def solve(self, seconds: float) -> list[Route] | None:
        ends, model, routes = time.monotonic() + seconds, self._model, None
        if self._costs:
            cost = self._whole_cost()
            if not (value := model.minimize(cost, seconds)):
                return None
            routes = self._read(value)
            model.add(cost <= value(cost))
        # Early stops matter most, then short pauses, then early pauses.
        rests = [rest for rests in self._rests.values() for rest in rests]
        weight = max(map(len, self._rests.values())) + 1
        delay = sum(weight * rest.length + rest.start for rest in rests) + weight**2 * sum(self._times.values())
        value = model.minimize(delay, ends - time.monotonic())
        return self._read(value) if value else routes

    def _whole_cost(self) -> Any:
        rates = [Decimal(rate) * SQUARE_HOUR for rate, _, _ in self._costs]
        dearest = sum(rate * max(1, most) for rate, (_, _, most) in zip(rates, self._costs, strict=True))
        power = min(LARGEST_WEIGHT / max(rates), LARGEST_OBJECTIVE / Decimal(dearest)).adjusted()
        weights = [max(1, round(rate.scaleb(power))) for rate in rates]
        divisor = math.gcd(*weights)
        return sum(weight // divisor * term for weight, (_, term, _) in zip(weights, self._costs, strict=True))

    def _read(self, value: Solution) -> list[Route]:
        return [
            Route(
                trip.vehicle,
                trip.stops,
                [self._origin + value(self._times[stop]) for stop in trip.stops],
                [(self._origin + value(at), value(length)) for at, length, _ in self._rests[trip.vehicle]],
            )
            for trip in self._trips
        ]

    def _add_trip(self, trip: Trip) -> None:
        model, origin, vehicle = self._model, self._origin, self._problem.vehicles[trip.vehicle]
        stops = [self._problem.stops[stop] for stop in trip.stops]
        for index, stop, first, last in zip(trip.stops, stops, trip.earliest, trip.latest, strict=True):
            windows = [
                [max(a, first) - origin, min(b, last) - origin] for a, b in stop.windows if first <= b and a <= last
            ]
            at = self._times[index] = model.variable_within(windows)
            for soft, rate in stop.early:
                self._pay_excess(rate, round(soft) - origin - at, round(soft) - first)
            for soft, rate in stop.late:
                self._pay_excess(rate, at + origin - round(soft), last - round(soft))
        times = [self._times[stop] for stop in trip.stops]
        resting = self._add_pauses(trip, vehicle, times)
        for (before, after), gap, rest in zip(pairwise(times), trip.gaps, resting, strict=True):
            model.add(after >= before + gap + rest)
        for pickup, delivery, most in trip.ride_limits:
            model.add(times[delivery] <= times[pickup] + most)
        for frequency in vehicle.frequencies:
            self._add_frequency(frequency, times[0], times[-1], self._rests[trip.vehicle])

        longest = int(min(vehicle.span.most, trip.latest[-1] - trip.earliest[0]))
        span = model.variable(sum(trip.gaps), longest)
        model.add(span == times[-1] - times[0])
        if vehicle.span.rate:
            self._costs.append((vehicle.span.rate, span, longest))
        for soft, rate in vehicle.span.hinges:
            self._pay_excess(rate, span - round(soft), longest - round(soft))
        for soft, rate in vehicle.span.squares:
            self._pay_excess(rate, span - round(soft), longest - round(soft), squared=True)

    def _pay_excess(self, rate: float, excess: Any, most: int, *, squared: bool = False) -> None:
        if most <= 0 or not rate:
            return
        paid = self._model.variable(0, most)
        self._model.add(paid >= excess)
        if squared:
            paid, most = self._model.square(paid, most), most**2
        self._costs.append((rate, paid, most))

    def _add_pauses(self, trip: Trip, vehicle: Vehicle, times: Sequence[Any]) -> list[Any]:
        """Puts each pause in a slot: slot `k` ends at position `k`. Returns the time that each leg gives to pauses."""
        model, count = self._model, len(times)
        rests = self._rests[trip.vehicle] = []
        resting: list[Any] = [0] * (count - 1)
        for earliest, last, least in vehicle.pauses:
            most = max(least, self._problem.horizon[1] - earliest) if vehicle.frequencies else least
            start = model.variable(earliest - self._origin, last - self._origin)
            length = model.variable(least, most)
            slots = {}
            for k in range(count + 1):
                too_late = k > 0 and trip.earliest[k - 1] + trip.durations[k - 1] > last
                if too_late or (k < count and earliest + least > trip.latest[k]):
                    continue
                chosen = slots[k] = model.variable(0, 1)
                if k > 0:
                    model.add(start >= times[k - 1] + trip.durations[k - 1], when=chosen)
                if k < count:
                    model.add(start + length <= times[k] - (trip.delays[k - 1] if k else 0), when=chosen)
                if 0 < k < count:
                    resting[k - 1] += least * chosen
                    if most > least:
                        longer = model.variable(0, most - least)
                        model.add(longer >= length - least, when=chosen)
                        resting[k - 1] += longer
            model.add(sum(slots.values(), model.variable(0, 0)) == 1)  # With no slot, this is unsatisfiable.
            if rests:
                model.add(start >= rests[-1].start + rests[-1].length)
            rests.append(_Rest(start, length, sum(chosen for k, chosen in slots.items() if 0 < k < count)))
        return resting

    def _add_frequency(self, frequency: Frequency, start: Any, end: Any, rests: Sequence[_Rest]) -> None:
        model, since = self._model, start
        for rest in rests:
            counts, rested = model.variable(0, 1), model.variable(0, self._horizon)
            model.add(counts <= rest.inside)
            model.add(rest.length >= frequency.duration, when=counts)
            model.add(rest.start <= since + frequency.gap, when=counts)
            model.add(rested == rest.start + rest.length, when=counts)
            model.add(rested == since, when=~counts)
            since = rested
        model.add(end <= since + frequency.gap)

    def _add_makespan(self, routes: Sequence[Route]) -> None:
        model = self._model
        first, last = (model.variable(0, self._horizon) for _ in range(2))
        self._costs.append((self._problem.makespan_rate, last - first, 2 * self._horizon))
        for route in routes:
            model.add(first <= self._times[route.stops[0]])
            model.add(last >= self._times[route.stops[-1]])
            for stop, at in zip(route.stops, route.times, strict=True):
                model.hint(self._times[stop], at - self._origin)
            for rest, (at, length) in zip(self._rests[route.vehicle], route.pauses, strict=True):
                model.hint(rest.start, at - self._origin)
                model.hint(rest.length, length)
