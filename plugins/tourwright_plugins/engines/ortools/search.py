"""Runs the routing library's search, within the budget."""

import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from tourwright.problem import Problem, Progress
from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.judge import Draft
from tourwright_plugins.engines.ortools.routing import OutOfTime, Routing
from tourwright_plugins.engines.ortools.rules import add_rules

# Under a budget of rounds, the library may consult its limit this often for each, which is about once a move.
CHECKS_PER_ROUND = 10

REPORT_SECONDS = 0.2

# The library's limits on time must be finite.
LONGEST_SECONDS = 1e6


class Found(NamedTuple):
    draft: Draft
    times: dict[int, int]
    """When the library would start each stop."""


class _Watch:
    """Reports progress and ends the search. Its calls are also what lets other threads and Ctrl-C in."""

    def __init__(self, routing: Routing, budget: Budget) -> None:
        self._routing, self._search = routing, budget.search
        self._checks = math.inf if self._search.rounds is None else self._search.rounds * CHECKS_PER_ROUND
        self._best, self._reported = math.inf, -math.inf
        self.error: BaseException | None = None
        """An exception cannot cross the library, so it waits here."""

    def over(self) -> bool:
        try:
            self._checks -= self._best < math.inf
            return self._checks < 0 or self.error is not None or self._search.stopped()
        except BaseException as error:
            self.error = error
            return True

    def found(self) -> None:
        try:
            objective = self._routing.model.CostVar().Min()
            if objective < self._best and time.monotonic() > self._reported + REPORT_SECONDS:
                self._search.report(self._progress(objective))
                self._reported = time.monotonic()
            self._best = min(self._best, objective)
        except BaseException as error:
            self.error = error

    def _progress(self, objective: int) -> Progress:
        routing, problem = self._routing, self._routing.problem
        draft = routing.draft(lambda variable: variable.Value())
        served = {problem.stops[stop].task for visits in draft.values() for stop in visits}
        missed = sum(problem.tasks[task].penalty is None for task in routing.tasks if task not in served)
        left_out = set(range(len(problem.tasks))).difference(routing.tasks)
        cost = (objective - missed * routing.scale.mandatory) / routing.scale.units
        return Progress(cost + sum(problem.tasks[k].penalty or 0.0 for k in left_out), len(problem.tasks) - len(served))


def search_routes(
    problem: Problem, vehicles: Sequence[int], tasks: Sequence[int], start: Draft, budget: Budget
) -> Found | None:
    """Returns None if the library finds no plan in time."""
    try:
        routing = Routing(problem, vehicles, tasks, budget)
        add_rules(routing, start)
    except OutOfTime:
        return None
    model, watch = routing.model, _Watch(routing, budget)
    routing.solver.ReSeed(budget.search.seed % 2**31)
    model.AddSearchMonitor(routing.solver.CustomLimit(watch.over))
    model.AddAtSolutionCallback(watch.found)
    model.CloseModelWithParameters(_parameters(budget))

    def run(assignment: Any) -> Any:
        if budget.spent or watch.error:
            return assignment
        return model.SolveFromAssignmentWithParameters(assignment, _parameters(budget)) or assignment

    warm = any(
        len(route.stops) > len(problem.vehicles[route.vehicle].lock.prefix) + 2 for route in problem.first_plan.routes
    )
    solution = run(routing.assignment(start) if warm else None)
    if not solution and not budget.spent and (assignment := routing.assignment(start)):
        solution = run(assignment)
    if watch.error:
        raise watch.error
    if not solution:
        return None
    times = {stop: solution.Min(routing.time.CumulVar(routing.index(stop))) for stop in routing.stops}
    return Found(routing.draft(solution.Value), {stop: problem.horizon[0] + at for stop, at in times.items()})


def _parameters(budget: Budget) -> Any:
    parameters, search = pywrapcp.DefaultRoutingSearchParameters(), budget.search
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    styles = routing_enums_pb2.LocalSearchMetaheuristic
    guided = search.thorough or search.rounds is not None
    parameters.local_search_metaheuristic = styles.GUIDED_LOCAL_SEARCH if guided else styles.GREEDY_DESCENT
    # Small models would otherwise go to CP-SAT's routing model, which knows few of the rules.
    parameters.fallback_to_cp_sat_size_threshold = 0
    parameters.time_limit.FromMilliseconds(max(1, int(1000 * min(budget.seconds, LONGEST_SECONDS))))
    if search.rounds is not None:
        parameters.lns_time_limit.CopyFrom(parameters.time_limit)
    return parameters
