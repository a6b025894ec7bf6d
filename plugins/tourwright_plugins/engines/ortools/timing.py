"""The cheapest times for given sequences, and of those the earliest."""

from collections.abc import Sequence

from tourwright.problem import Problem, Route
from tourwright_plugins.engines.ortools.sequence import Trip, earliest_times, excess_cost, latest_times, total_cost
from tourwright_plugins.engines.ortools.timetable import Timetable

Link = tuple[int, int, int]
"""Two stops, and the least time from the first one's start to the second one's."""


def time_cost(problem: Problem, route: Route) -> float:
    cost = total_cost(problem.vehicles[route.vehicle].span, route.times[-1] - route.times[0])
    for index, time in zip(route.stops, route.times, strict=True):
        stop = problem.stops[index]
        if stop.early or stop.late:
            cost += excess_cost(stop.late, time) + sum(rate * (at - time) for at, rate in stop.early if time < at)
    return cost


def cheapest_times(
    problem: Problem,
    trips: Sequence[Trip],
    links: Sequence[Link],
    seconds: float,
    *,
    improve: Sequence[Route] = (),
) -> list[Route] | None:
    """Returns None if no times obey the rules, or none were found in `seconds`.

    With `improve`, which are sound times for the whole plan, the cost of the plan's span counts too.
    """
    if len(trips) == 1 and not links and not improve and (route := _by_arithmetic(problem, trips[0])):
        return [route]
    return Timetable(problem, trips, links, improve).solve(seconds)


def _by_arithmetic(problem: Problem, trip: Trip) -> Route | None:
    """Tries the earliest times, then the same end with the latest start. Returns them only if provably the best."""
    vehicle, stops = problem.vehicles[trip.vehicle], [problem.stops[stop] for stop in trip.stops]
    if vehicle.pauses or vehicle.frequencies:
        return None
    times, bound = trip.earliest, trip.bound
    if vehicle.span.rate and times[-1] - times[0] > sum(trip.gaps):
        times = earliest_times(stops, trip.gaps, latest_times(stops, trip.gaps, times[-1])[0]) or times
        if all(len(stop.windows) == 1 for stop in stops):  # Then no later start can save the wait that is left.
            bound += total_cost(vehicle.span, times[-1] - times[0]) - total_cost(vehicle.span, sum(trip.gaps))
    if times[-1] - times[0] > vehicle.span.most or any(times[b] - times[a] > most for a, b, most in trip.ride_limits):
        return None
    route = Route(trip.vehicle, trip.stops, times)
    return route if trip.cost + time_cost(problem, route) <= bound * (1 + 1e-14) else None
