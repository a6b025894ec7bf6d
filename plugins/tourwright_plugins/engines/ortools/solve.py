"""The engine's path: make the given plan sound, let the routing library search, repair its answer, and polish."""

import math
from contextlib import suppress
from dataclasses import replace

from tourwright.problem import Plan, Problem, Progress, Search, Undrivable
from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.judge import Draft, Judge, Verdict
from tourwright_plugins.engines.ortools.polish import Polisher
from tourwright_plugins.engines.ortools.repair import repair
from tourwright_plugins.engines.ortools.scope import drivable_vehicles, servable_tasks
from tourwright_plugins.engines.ortools.search import Found, search_routes

# The share of the time that is left for repair and polish: more where the library's model is rough or slow.
PLAIN_SHARE, INTRICATE_SHARE = 0.05, 0.35
FINAL_SHARE = 0.03

ROUNDS_PER_POLISH = 5
FAST_POLISH_ROUNDS = 30


def solve(problem: Problem, search: Search, started: float) -> Plan:
    budget = Budget(search, started + search.seconds)
    judge = Judge(problem, budget)
    given: Draft = {route.vehicle: tuple(route.stops[1:-1]) for route in problem.first_plan.routes}
    plans: list[Verdict] = []
    stuck = Undrivable(0)
    try:
        plans.append(repair(judge, given, budget))
    except Undrivable as error:
        stuck = error  # More tasks may yet make it drivable, as when a locked task needs a provider.

    found = _search(judge, plans[0].draft if plans else {}, budget)
    if found and problem.extensions:
        return Plan(_keep_times(problem, found, budget).routes)
    if found:
        with suppress(Undrivable):
            plans.append(repair(judge, found.draft, budget))
    if not plans:
        raise stuck

    best = min(plans, key=lambda plan: plan.score)
    if not problem.extensions:
        polisher = Polisher(judge, budget.less(search.seconds * FINAL_SHARE * (4 if problem.makespan_rate else 1)))
        best = polisher.improve(polisher.fill(best), _polish_rounds(search))
    if problem.makespan_rate:
        # Until now a large plan's routes were timed apart. The given plan stays in the running.
        finals = [judge.verdict(plan.draft, final=True) or plan for plan in (best, *plans[: bool(given)])]
        best = min(finals, key=lambda plan: plan.score)
    search.report(Progress(best.score.cost, len(best.skipped)))
    return Plan(best.routes)


def _search(judge: Judge, start: Draft, budget: Budget) -> Found | None:
    problem = judge.problem
    vehicles = drivable_vehicles(problem)
    tasks = servable_tasks(problem, vehicles)
    if not tasks or budget.spent or not set(judge.driven(start)).issubset(vehicles):
        return None
    if not problem.extensions and all(problem.vehicles[vehicle].lock.closed for vehicle in vehicles):
        return None
    intricate = problem.lags or problem.requirements or any(vehicle.pauses for vehicle in problem.vehicles)
    share = INTRICATE_SHARE if intricate else PLAIN_SHARE
    return search_routes(problem, vehicles, tasks, start, budget.less(budget.search.seconds * share))


def _keep_times(problem: Problem, found: Found, budget: Budget) -> Verdict:
    """Only the library's model knows a plugin's rule, and it may be about time, so the library's times stand."""
    stops = list(problem.stops)
    for stop, at in found.times.items():
        stops[stop] = replace(stops[stop], windows=((at, at),))
    pinned = Judge(replace(problem, stops=stops), budget).verdict(found.draft)
    return pinned or repair(Judge(problem, budget), found.draft, budget)


def _polish_rounds(search: Search) -> float:
    if search.rounds is not None:
        return search.rounds / ROUNDS_PER_POLISH
    return math.inf if search.thorough else FAST_POLISH_ROUNDS
