"""Turns drafts that may break rules into sound plans, by dropping tasks. Locked ones are never dropped."""

from collections.abc import Collection, Iterator
from itertools import islice

from tourwright.problem import Order, Undrivable
from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.judge import Draft, Judge, Verdict
from tourwright_plugins.engines.ortools.sequence import Visits, earliest_times

# How many orders of a lock's outstanding deliveries are tried: all of them, for up to seven.
MOST_COMPLETIONS = 5_040


def without(judge: Judge, visits: Visits, tasks: Collection[int]) -> Visits:
    return tuple(stop for stop in visits if judge.problem.stops[stop].task not in tasks)


def locked_tasks(judge: Judge) -> set[int]:
    return {task for vehicle in judge.problem.vehicles for task in judge.tasks_of(vehicle.lock.prefix)}


def repair(judge: Judge, draft: Draft, budget: Budget) -> Verdict:
    """Raises Undrivable if dropping does not help."""
    if verdict := judge.verdict(draft):
        return verdict
    problem, locked = judge.problem, locked_tasks(judge)
    routes = {vehicle: _repair_route(judge, vehicle, draft.get(vehicle, ()), budget) for vehicle in judge.driven(draft)}

    active = [vehicle for vehicle, visits in routes.items() if visits]
    active.sort(key=lambda vehicle: (not problem.vehicles[vehicle].lock.prefix, -len(routes[vehicle])))
    for vehicle in active[problem.max_active_vehicles :] if problem.max_active_vehicles is not None else ():
        if not judge.drivable(vehicle, ()):
            raise Undrivable(vehicle)
        routes[vehicle] = ()

    while not (verdict := judge.verdict(routes)):
        link = judge.clash(routes)
        ends = [
            (vehicle, stop) for stop in (link[1::-1] if link else ()) for vehicle in routes if stop in routes[vehicle]
        ]
        # If both ends are locked, a free task on their routes, or else on any, is in the way.
        suspects = [*ends, *((v, stop) for v in [*dict(ends), *routes] for stop in reversed(routes[v]))]
        for vehicle, stop in suspects:
            tasks = judge.tasks_of([stop])
            if locked.isdisjoint(tasks):
                shorter = _repair_route(judge, vehicle, without(judge, routes[vehicle], tasks), budget)
                routes[vehicle] = shorter
                break
        else:
            raise Undrivable(ends[0][0] if ends else min(routes))
    return verdict


def _repair_route(judge: Judge, vehicle: int, visits: Visits, budget: Budget) -> Visits:
    """Drops one task if that is enough, and otherwise shortens the route from its end."""
    prefix = tuple(judge.problem.vehicles[vehicle].lock.prefix)
    locked = judge.tasks_of(prefix)
    while not judge.drivable(vehicle, visits):
        free = [task for task in judge.tasks_of(visits) if task not in locked][::-1]
        if not free:
            return _complete(judge, vehicle, prefix)
        for task in sorted(free, key=lambda task: judge.problem.tasks[task].penalty is None):
            if budget.spent:
                break
            if judge.drivable(vehicle, shorter := without(judge, visits, [task])):
                return shorter
        visits = without(judge, visits, free[: 1 + len(free) // (2 if budget.spent else 8)])
    return visits


def _complete(judge: Judge, vehicle: int, prefix: Visits) -> Visits:
    """Finds a drivable order for the deliveries that a lock's prefix still owes."""
    problem = judge.problem
    delivered = judge.tasks_of([stop for stop in prefix if not problem.stops[stop].is_pickup])
    owed = [task for task in judge.tasks_of(prefix) if problem.tasks[task].deliveries and task not in delivered]
    for visits in islice(_completions(judge, vehicle, prefix, owed), MOST_COMPLETIONS):
        if visits is not None and judge.drivable(vehicle, visits):
            return visits
    raise Undrivable(vehicle)


def _completions(judge: Judge, index: int, prefix: Visits, owed: list[int]) -> Iterator[Visits | None]:
    """Goes depth first, the most urgent delivery next. Yields None at each dead end, so that these count as tries."""
    problem, vehicle = judge.problem, judge.problem.vehicles[index]
    stack = [(prefix, owed)]
    while stack:
        visits, owed = stack.pop()
        route = [vehicle.start, *visits]
        gaps = [problem.duration(index, a) + problem.leg(index, a, b)[0] for a, b in zip(route, visits, strict=False)]
        if earliest_times([problem.stops[stop] for stop in route], gaps, problem.horizon[0]) is None:
            yield None
        elif not owed:
            yield visits
        else:
            turn = {Order.ANY: owed, Order.STACK: owed[-1:], Order.QUEUE: owed[:1]}[vehicle.order]
            choices = [
                (problem.stops[stop].windows[-1][1], problem.leg(index, route[-1], stop)[0], stop, task)
                for task in turn
                for stop in problem.tasks[task].deliveries
                if problem.stops[stop].windows
            ]
            for _, _, stop, task in sorted(choices, reverse=True):
                stack.append(((*visits, stop), [other for other in owed if other != task]))
