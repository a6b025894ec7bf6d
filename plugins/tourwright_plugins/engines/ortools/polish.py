"""Small exact moves, which win back what the routing library's inexact view of some rules has lost."""

import heapq
import random
from collections.abc import Iterator
from itertools import combinations_with_replacement, product

from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.judge import Judge, Verdict
from tourwright_plugins.engines.ortools.repair import locked_tasks, without
from tourwright_plugins.engines.ortools.sequence import Visits

# Of a task's insertions, this many of the shortest are checked, and of those that pass this many are timed.
MOST_TRACED = 300
MOST_TIMED = 12

MOST_MOVED = 4

# How often a round builds on a plan that is worse, to leave a local optimum.
WANDERING = 0.2


class Polisher:
    def __init__(self, judge: Judge, budget: Budget) -> None:
        self._judge, self._problem, self._budget = judge, judge.problem, budget
        self._random = random.Random(budget.search.seed)
        locked, fleet = locked_tasks(judge), self._problem.vehicles
        open_vehicles = [k for k, vehicle in enumerate(fleet) if vehicle.available and not vehicle.lock.closed]
        self._vehicles = {
            index: vehicles
            for index, task in enumerate(self._problem.tasks)
            if index not in locked and (task.pickups or task.deliveries)
            if (vehicles := [k for k in open_vehicles if task.vehicles is None or k in task.vehicles])
        }
        """The tasks that may move, and where to."""

    def fill(self, plan: Verdict) -> Verdict:
        """Inserts each skipped task that pays, the mandatory ones first."""
        for task in sorted(plan.skipped, key=lambda task: self._problem.tasks[task].penalty is not None):
            if task in self._vehicles and not self._budget.spent:
                plan = self._insert(plan, task, plan) or plan
        return plan

    def improve(self, best: Verdict, rounds: float) -> Verdict:
        """Each round takes a few tasks out and puts them back, at random or where they cost least."""
        current = best
        while rounds > 0 and self._vehicles and not self._budget.spent:
            rounds -= 1
            count = self._random.randint(1, min(MOST_MOVED, len(self._vehicles)))
            tasks = self._random.sample(list(self._vehicles), count)
            if not (found := self._rebuild(current, tasks)):
                continue
            if found.score < best.score:
                best = found
            current = found if self._random.random() < WANDERING or found.score <= current.score else best
        return best

    def _rebuild(self, plan: Verdict, tasks: list[int]) -> Verdict | None:
        draft = {vehicle: without(self._judge, visits, tasks) for vehicle, visits in plan.draft.items()}
        # Some tasks are feasible, or pay, only together. No insertion of one at a time would find that.
        blind = self._random.choice([0, self._random.randint(0, len(tasks))])
        for task in tasks[:blind]:
            vehicle = self._random.choice(self._vehicles[task])
            options = list(self._insertions(vehicle, draft.get(vehicle, ()), task))
            draft[vehicle] = _inserted(draft.get(vehicle, ()), *self._random.choice(options)[2:])
        found = self._judge.verdict(draft)
        if found is None:
            return None
        eager = self._random.random() < 0.5
        for task in tasks[blind:]:
            found = self._insert(found, task, None if eager else found) or found
        return found

    def _insert(self, plan: Verdict, task: int, rival: Verdict | None) -> Verdict | None:
        """Returns the plan with the task in its best place, if that beats `rival`."""
        judge, draft, traced = self._judge, plan.draft, []
        options = (each for k in self._vehicles[task] for each in self._insertions(k, draft.get(k, ()), task))
        for _, vehicle, stops, places in heapq.nsmallest(MOST_TRACED, options):
            before = draft.get(vehicle, ())
            if trip := judge.trace(vehicle, visits := _inserted(before, stops, places)):
                old = judge.trace(vehicle, before) if before or self._problem.vehicles[vehicle].used_if_empty else None
                traced.append((trip.bound - (old.bound if old else 0.0), len(traced), vehicle, visits))
        best = None
        for _, _, vehicle, visits in heapq.nsmallest(MOST_TIMED, traced):
            if not self._budget.spent:
                best = judge.verdict({**draft, vehicle: visits}, best or rival) or best
        return best

    def _insertions(self, index: int, visits: Visits, task: int) -> Iterator[tuple[int, int, Visits, tuple[int, ...]]]:
        """Yields roughly the added travel, the vehicle, the task's chosen stops, and the places that they take."""
        problem, vehicle = self._problem, self._problem.vehicles[index]
        route, places = [vehicle.start, *visits, vehicle.end], range(len(vehicle.lock.prefix), len(visits) + 1)
        sides = [side for side in (problem.tasks[task].pickups, problem.tasks[task].deliveries) if side]

        def seconds(source: int, target: int) -> int:
            return problem.travel.leg(index, source, target)[0]

        detours = {
            (stop, k): seconds(route[k], stop) + seconds(stop, route[k + 1]) - seconds(route[k], route[k + 1])
            for side in sides
            for stop in side
            for k in places
        }
        for stops, chosen in product(product(*sides), combinations_with_replacement(places, len(sides))):
            yield sum(detours[each] for each in zip(stops, chosen, strict=True)), index, stops, chosen


def _inserted(visits: Visits, stops: Visits, places: tuple[int, ...]) -> Visits:
    for stop, place in zip(stops[::-1], places[::-1], strict=True):
        visits = (*visits[:place], stop, *visits[place:])
    return visits
