"""The engine's path: make the given plan sound, let the routing library search, repair its answer, and polish."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from tourwright.problem import Plan, Problem, Progress, Search, Undrivable
from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.judge import Draft, Judge, Score, Verdict
from tourwright_plugins.engines.ortools.polish import Polisher
from tourwright_plugins.engines.ortools.repair import repair
from tourwright_plugins.engines.ortools.routing import OutOfTime
from tourwright_plugins.engines.ortools.scope import drivable_vehicles, servable_tasks
from tourwright_plugins.engines.ortools.search import Found, Library

# Shares of the time. Repair and polish get more where the library's model is rough or slow.
CONSTRUCTION_SHARE = 0.6
PLAIN_POLISH_SHARE, INTRICATE_POLISH_SHARE = 0.05, 0.35
FINAL_SHARE, MAKESPAN_SHARE = 0.03, 0.12

# The library then spends about as long again before it first looks at the clock. Past this, insertion alone does more.
BUILDING_SHARE = 0.25

# Where imports took all of the time, a small plan that is this late beats an empty one.
GRACE_SECONDS = 0.25
PATIENT_SECONDS = 5.0

ROUNDS_PER_POLISH = 5
LEAST_POLISH_ROUNDS = 40


def solve(problem: Problem, search: Search, started: float) -> Plan:
    budget = Budget(search, max(started + search.seconds, time.monotonic() + GRACE_SECONDS))
    judge = Judge(problem, budget)
    working = budget.less(search.seconds * (MAKESPAN_SHARE if problem.makespan_rate else FINAL_SHARE))
    given, stuck = None, Undrivable(0)
    try:
        given = _given_plan(judge, budget)
    except Undrivable as error:
        stuck = error  # More tasks may yet make it drivable, as when a locked task needs a provider.

    library = _library(judge, given.draft if given else {}, working)
    best = (_library_alone if problem.extensions else _best_plan)(judge, library, given, working)
    if best is None:
        raise stuck
    if problem.makespan_rate and not problem.extensions:
        # Until now a large plan's routes were timed apart, so the given plan may still be the better.
        rivals = [best, given] if given and given.score.missed == best.score.missed else [best]
        best = min((judge.verdict(plan.draft, final=True) or plan for plan in rivals), key=_score)
    search.report(Progress(best.score.cost, len(best.skipped)))
    return Plan(best.routes)


def _given_plan(judge: Judge, budget: Budget) -> Verdict:
    """Its routes are timed with patience, since a late answer is better than calling a sound lock undrivable."""
    draft = {route.vehicle: tuple(route.stops[1:-1]) for route in judge.problem.first_plan.routes}
    usual, judge.least_seconds = judge.least_seconds, PATIENT_SECONDS
    try:
        return repair(judge, draft, budget)
    finally:
        judge.least_seconds = usual


def _library(judge: Judge, start: Draft, budget: Budget) -> Library | None:
    """Returns None if there is nothing to search for, or no time."""
    problem = judge.problem
    vehicles = drivable_vehicles(problem)
    tasks = servable_tasks(problem, vehicles)
    if not tasks or budget.spent or not set(judge.driven(start)).issubset(vehicles):
        return None
    if not problem.extensions and all(problem.vehicles[vehicle].lock.closed for vehicle in vehicles):
        return None
    try:
        return Library(problem, vehicles, tasks, start, budget if problem.extensions else budget.share(BUILDING_SHARE))
    except OutOfTime:
        return None


def _best_plan(judge: Judge, library: Library | None, given: Verdict | None, budget: Budget) -> Verdict | None:
    problem, polisher = judge.problem, Polisher(judge, budget)

    def better(plan: Verdict | None, found: Found | None) -> Verdict | None:
        plans = [plan] if plan else []
        with suppress(Undrivable):
            plans += [repair(judge, found.draft, budget)] if found else []
        return polisher.fill(min(plans, key=_score)) if plans else None

    complete = given and not given.skipped
    best = better(given, library.construct(budget.share(CONSTRUCTION_SHARE)) if library and not complete else None)
    if best and library:
        paused = any(vehicle.pauses for vehicle in problem.vehicles)
        intricate = paused or problem.lags or problem.requirements or problem.makespan_rate
        share = INTRICATE_POLISH_SHARE if intricate else PLAIN_POLISH_SHARE
        best = better(best, library.improve(best.draft, budget.share(1 - share)))
    return polisher.improve(best, _polish_rounds(budget.search)) if best else None


def _library_alone(judge: Judge, library: Library | None, given: Verdict | None, budget: Budget) -> Verdict | None:
    """Only the library's model knows a plugin's rule. It may be about time, so the library's times stand too."""
    if library is None:
        return given
    problem, searching = judge.problem, budget.share(1 - PLAIN_POLISH_SHARE)
    found = library.improve(given.draft, searching) if given and problem.first_plan.routes else None
    if not found and (first := library.construct(searching)):
        found = library.improve(first.draft, searching) or first
    if not found:
        return given
    stops = list(problem.stops)
    for stop, at in found.times.items():
        stops[stop] = replace(stops[stop], windows=((at, at),))
    return Judge(replace(problem, stops=stops), budget).verdict(found.draft) or repair(judge, found.draft, budget)


def _score(plan: Verdict) -> Score:
    return plan.score


def _polish_rounds(search: Search) -> float:
    if search.rounds is not None:
        return LEAST_POLISH_ROUNDS + search.rounds / ROUNDS_PER_POLISH
    return math.inf if search.thorough else LEAST_POLISH_ROUNDS
