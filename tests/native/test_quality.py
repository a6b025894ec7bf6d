"""Seeded bounds on what the native search finds in a given count of rounds, so that its plans cannot slip back."""

from functools import cache

import numpy as np
import pytest

from benchmarks.classic.convert import request_of, routes_of
from benchmarks.classic.instance import Instance, Truck
from benchmarks.generate import generate
from tests.build import at, cost, delivery, minutes, request, skipped, solve, solve_raw, vehicle, visit

pytest.importorskip("tourwright_plugins.engines.native._kernel", reason="the kernel was not built")

NATIVE = {"engine": "native", "threads": 1}
CLIENTS = 120
# The cheapest plans that long searches have found. Sixteen rounds end more than a third above them.
PLAIN_BEST, MIXED_BEST, WINDOWS_BEST = 12_997, 1025, 34_999


def mean_cost(asked, rounds):
    responses = [solve_raw(asked, **NATIVE, rounds=rounds, seed=seed) for seed in range(3)]
    assert not any(response.skipped_shipments for response in responses)
    return np.mean([response.metrics.total_cost for response in responses])


@cache
def solved_instance():
    """Clients around a depot, for about nine full vans, with the plan of a long search."""
    rng = np.random.default_rng(5)
    points = np.vstack([[300, 400], rng.uniform(0, 1000, (CLIENTS, 2))])
    loads = [0, *rng.integers(1, 20, CLIENTS).tolist()]
    instance = Instance("made-up", "CVRP", points, 1, False, [0], [Truck(0, 140)] * 12, loads, [0] * (CLIENTS + 1))
    routes = routes_of(solve_raw(request_of(instance), **NATIVE, rounds=60_000))
    instance.best_routes = dict(enumerate(route for route in routes.values() if route))
    return instance


def test_a_plain_request_comes_close_to_the_cheapest_plan_known():
    assert mean_cost(request_of(solved_instance()), 4000) < 1.02 * PLAIN_BEST


@pytest.mark.parametrize(
    "rules",
    [
        "depot_pickups",
        "lifo",
        "ride_limits",
        "breaks",
        "precedence",
        "depot_pickups breaks gates precedence types skills",
    ],
)
def test_rules_that_a_good_plan_obeys_cost_the_search_little(rules):
    instance = solved_instance()
    assert mean_cost(request_of(instance, rules.split()), 4000) < 1.05 * instance.price(instance.best_routes)


def test_windows_breaks_and_pairs_come_close_to_the_cheapest_plan_known():
    assert mean_cost(generate(100).request, 4000) < 1.05 * MIXED_BEST


def test_long_routes_with_windows_come_close_to_the_cheapest_plan_known():
    """It takes well-chosen swaps of tails. With swaps at random, the plans are 5% dearer than that."""
    rng = np.random.default_rng(7)
    points = np.vstack([[500, 500], rng.uniform(0, 1000, (300, 2))])
    windows = [(0, 7000), *((opens, opens + 300) for opens in rng.integers(750, 5000, 300).tolist())]
    loads, stays = [0] + [1] * 300, [0] + [10] * 300
    instance = Instance("made-up", "VRPTW", points, 1, False, [0], [Truck(0, 999)] * 30, loads, stays, windows)
    assert mean_cost(request_of(instance), 6000) < 1.035 * WINDOWS_BEST


def test_shipments_unloaded_at_a_depot_are_planned_like_those_loaded_there():
    instance = solved_instance()
    asked = request_of(instance, ["depot_pickups"])
    for shipment in asked["model"]["shipments"]:
        shipment["pickups"], shipment["deliveries"] = shipment["deliveries"], shipment["pickups"]
    assert mean_cost(asked, 4000) < 1.05 * instance.price(instance.best_routes)


def test_chains_of_precedence_rules_are_all_served():
    places = np.random.default_rng(3).integers(1, 25, 120).tolist()
    link = {"first_is_delivery": True, "second_is_delivery": True, "offset_duration": minutes(20)}
    rules = [link | {"first_index": k, "second_index": k + 1} for k in range(120) if k % 6 < 5]
    shipments = [delivery(visit(km, stay=10)) for km in places]
    vans = [vehicle(shift=(0, 8), fixed_cost=50, cost_per_kilometer=1)] * 5
    assert skipped(solve(request(shipments, vans, precedence_rules=rules), **NATIVE, rounds=20_000)) == []


def test_groups_that_must_share_a_van_each_get_one():
    """Each van holds just one group, and all the leads are close together."""
    shipments, rules = [], []
    for group in range(5):
        shipments.append(delivery(1, load=1, shipment_type=f"lead {group}"))
        shipments += [delivery(2 + group, load=1, shipment_type=f"follower {group}")] * 2
        rules.append(
            {
                "required_shipment_type_alternatives": [f"lead {group}"],
                "dependent_shipment_types": [f"follower {group}"],
                "requirement_mode": "PERFORMED_BY_SAME_VEHICLE",
            }
        )
    asked = request(shipments, [vehicle(capacity=3, cost_per_kilometer=1)] * 5, shipment_type_requirements=rules)
    plan = solve(asked, **NATIVE, rounds=200)
    assert (skipped(plan), cost(plan)) == ([], pytest.approx(2 * (2 + 3 + 4 + 5 + 6)))


def test_vans_that_pay_only_when_full_are_filled_and_the_rest_stay_home():
    """A van costs 332 with its driving, and four shipments earn 400. The two left over would earn 200."""
    shipments = [delivery(1, load=1, penalty_cost=100)] * 14
    vans = [vehicle(capacity=4, fixed_cost=330, cost_per_kilometer=1)] * 5
    assert cost(solve(request(shipments, vans), **NATIVE, rounds=500)) == pytest.approx(3 * 332 + 200)


def test_a_day_that_just_fits_is_served_whole():
    """Van k has time for nine stops of 40 minutes and its lunch, if it goes no further than the kth farthest place."""
    lunch = {
        "break_requests": [{"earliest_start_time": at(2), "latest_start_time": at(4), "min_duration": minutes(30)}]
    }
    shipments = [delivery(visit(10 * (1 + k % 4), stay=40)) for k in range(36)]
    vans = [vehicle(shift=(0, 6.5 + (20 * k + 1) / 60), break_rule=lunch) for k in range(1, 5)]
    assert skipped(solve(request(shipments, vans), **NATIVE, rounds=40_000)) == []
