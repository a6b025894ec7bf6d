"""Small exact moves, which win back what the routing library's inexact view of some rules has lost."""

import heapq
import random
from itertools import islice

from tourwright_plugins.engines.ortools.budget import Budget
from tourwright_plugins.engines.ortools.insertion import inserted_at_random, shortest_insertions
from tourwright_plugins.engines.ortools.judge import Draft, Judge, Verdict
from tourwright_plugins.engines.ortools.repair import locked_tasks, without
from tourwright_plugins.engines.ortools.scope import servable_tasks
from tourwright_plugins.engines.ortools.sequence import Trip

# Of a task's insertions, this many of the shortest are checked, and of those that pass this many are timed.
MOST_TRACED = 300
MOST_TIMED = 12

MOST_MOVED = 4

# How often a round builds on a worse plan, trades two vehicles' routes, or parts tasks that it places at random.
WANDERING, SWAPPING, SCATTERING = 0.2, 0.3, 0.3

# A shake that breaks a rule takes about this share of a round's work.
FAILED_ROUND = 0.1

# What a second before the plan's end counts for, against one after it: enough to break ties.
LEVELLING = 1e-3


class Polisher:
    def __init__(self, judge: Judge, budget: Budget) -> None:
        self._judge, self._problem, self._budget = judge, judge.problem, budget
        self._random = random.Random(budget.search.seed)
        locked, tasks, fleet = locked_tasks(judge), self._problem.tasks, self._problem.vehicles
        open_vehicles = [k for k, vehicle in enumerate(fleet) if vehicle.available and not vehicle.lock.closed]
        self._vehicles = {
            index: open_vehicles
            if (allowed := tasks[index].vehicles) is None
            else sorted(allowed.intersection(open_vehicles))
            for index in servable_tasks(self._problem, open_vehicles)
            if index not in locked
        }
        """The tasks that may move, and where to."""

    def fill(self, plan: Verdict) -> Verdict:
        """Inserts each skipped task that pays, the mandatory ones first."""
        for task in sorted(plan.skipped, key=lambda task: self._problem.tasks[task].penalty is not None):
            if task in self._vehicles and not self._budget.spent:
                plan = self._insert(plan, task, plan, hasty=True) or plan
        return plan

    def improve(self, best: Verdict, rounds: float) -> Verdict:
        """Each round shakes the plan, and puts the tasks that fell out back where they cost least."""
        current = best
        while rounds > 0 and self._vehicles and not self._budget.spent:
            draft, loose = self._shake(current)
            found = self._judge.verdict(draft)
            rounds -= 1 if found else FAILED_ROUND
            if found is None:
                continue
            eager = self._random.random() < 0.5  # Then a task goes in even at a loss, which the next may make up for.
            for task in loose:
                found = self._insert(found, task, None if eager else found) or found
            if found.score < best.score:
                best = found
            current = found if self._random.random() < WANDERING or found.score <= current.score else best
        return best

    def _shake(self, plan: Verdict) -> tuple[Draft, list[int]]:
        """Takes a few tasks out, and returns those that it leaves out."""
        dice = self._random
        tasks = dice.sample(list(self._vehicles), dice.randint(1, min(MOST_MOVED, len(self._vehicles))))
        draft = {vehicle: without(self._judge, visits, tasks) for vehicle, visits in plan.draft.items()}
        one, other = dice.choices(self._vehicles[tasks[0]], k=2)
        if dice.random() < SWAPPING and not any(self._problem.vehicles[k].lock.prefix for k in (one, other)):
            draft[one], draft[other] = draft.get(other, ()), draft.get(one, ())
        # Some tasks are feasible only together, which no insertion of one at a time would find.
        blind, vehicle = dice.choice([0, dice.randint(1, len(tasks))]), -1
        for task in tasks[:blind]:
            if vehicle not in self._vehicles[task] or dice.random() < SCATTERING:
                vehicle = dice.choice(self._vehicles[task])
            draft[vehicle] = inserted_at_random(self._problem, vehicle, draft.get(vehicle, ()), task, dice)
        return draft, tasks[blind:]

    def _insert(self, plan: Verdict, task: int, rival: Verdict | None, *, hasty: bool = False) -> Verdict | None:
        """Returns the plan with the task in its best place, or if `hasty` in a good one, provided it beats `rival`."""
        draft, best = plan.draft, None
        last = max((route.times[-1] for route in plan.routes), default=self._problem.horizon[0])
        nearest = (shortest_insertions(self._judge, k, draft.get(k, ()), task) for k in self._vehicles[task])
        options = islice(heapq.merge(*nearest), MOST_TRACED)
        trips = (self._judge.trace(each.vehicle, each.into(draft.get(each.vehicle, ()))) for each in options)
        sound = islice(filter(None, trips), MOST_TIMED if hasty else None)
        for trip in heapq.nsmallest(MOST_TIMED, sound, key=lambda trip: self._added_cost(draft, trip, last)):
            if self._budget.spent or (hasty and best):
                break
            best = self._judge.verdict({**draft, trip.vehicle: tuple(trip.stops[1:-1])}, best or rival) or best
        return best

    def _added_cost(self, draft: Draft, trip: Trip, last: int) -> float:
        """An estimate. Even before the plan's `last` end, a route that ends sooner is preferred, to level them."""
        before, later = draft.get(trip.vehicle, ()), trip.earliest[-1] - last
        driven = before or self._problem.vehicles[trip.vehicle].used_if_empty
        old = self._judge.trace(trip.vehicle, before) if driven else None
        return trip.bound - (old.bound if old else 0.0) + self._problem.makespan_rate * max(later, LEVELLING * later)
