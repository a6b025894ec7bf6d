"""Puts each primitive into the routing library's model.

Where the library has no exact match the model is approximate, which costs quality and never soundness: the judge has
the last word on every plan.
"""

from tourwright_plugins.engines.ortools.judge import Draft
from tourwright_plugins.engines.ortools.routing import Routing
from tourwright_plugins.engines.ortools.rules import company, fleet, loads, tasks, times


def add_rules(routing: Routing, start: Draft) -> None:
    """`start` is a sound draft, which no approximation should rule out."""
    fleet.add_costs(routing)
    times.add_time(routing)
    pairs = tasks.add_tasks(routing)
    tasks.add_vehicle_costs(routing)
    times.add_ride_limits(routing, pairs, start)
    times.add_lags(routing)
    times.add_pauses(routing)
    fleet.add_totals(routing)
    loads.add_loads(routing)
    company.add_conflicts(routing)
    company.add_requirements(routing)
    fleet.add_locks(routing)
    for rule in routing.problem.extensions.get("ortools", ()):
        rule(routing)
