"""Stops that no vehicle can serve alone are served where some can serve them together."""

import random

import numpy as np
import pytest

from tests.build import at, delivery, message, minutes, pair, pickup, request, skipped, solve, vehicle
from tests.native.networks import on_roads, ring
from tests.properties import claims
from tests.properties.optimum import best_plan
from tests.rules.reading import loads_of, sequence

pytest.importorskip("tourwright_plugins.engines.native._kernel", reason="the kernel was not built")

EMPTY_AT_BOTH_ENDS = {"kg": {"max_load": 9, "start_load_interval": {"max": 0}, "end_load_interval": {"max": 0}}}


def solved(asked, rounds=300):
    response, _ = claims.sound(asked, engine="native", rounds=rounds)
    return response


@pytest.mark.parametrize("stops", [2, 9, 60])
def test_a_one_way_ring_is_driven_whole(stops):
    shipments = [delivery(km) for km in range(1, stops + 1)]
    plan = solved(on_roads(ring(*range(stops + 1)), shipments, [vehicle(cost_per_kilometer=1)]))
    assert [each.shipment_index for each in plan.routes[0].visits] == list(range(stops))


def test_each_of_several_rings_gets_a_van_though_its_orders_are_picked_up_at_the_depot():
    rings = [ring(0, *range(first, first + 6)) for first in (1, 11, 21)]
    shipments = [pair(0, target, load=1) for roads in rings for _, target in roads if target]
    plan = solved(on_roads([road for roads in rings for road in roads], shipments, [vehicle(capacity=6)] * 3))
    assert not plan.skipped_shipments


@pytest.mark.parametrize("limit", ["route_distance_limit", "travel_duration_limit", "route_duration_limit"])
def test_a_ring_that_only_a_limit_of_the_vehicle_enforces(limit):
    most = {"max_meters": 16_000} if limit == "route_distance_limit" else {"max_duration": minutes(16)}
    asked = on_roads(ring(*range(16)), [delivery(km) for km in range(1, 16)], [vehicle(**{limit: most})])
    asked["model"]["global_end_time"] = "1970-02-01T00:00:00Z"
    assert not solved(asked).skipped_shipments


@pytest.mark.parametrize(("penalty", "visits"), [(1.2, 15), (1, 0)])
def test_a_ring_of_optional_stops_is_driven_only_if_it_pays(penalty, visits):
    """Its 16 km cost 16."""
    shipments = [delivery(km, penalty_cost=penalty) for km in range(1, 16)]
    plan = solved(on_roads(ring(*range(16)), shipments, [vehicle(cost_per_kilometer=1)]))
    assert len(plan.routes[0].visits) == visits


def test_a_ring_takes_the_van_from_a_single_stop():
    shipments = [*(delivery(km) for km in range(1, 16)), delivery(20)]
    plan = solved(on_roads(ring(*range(16)) + ring(0, 20), shipments, [vehicle()]))
    assert [each.index for each in plan.skipped_shipments] == [15]


@pytest.mark.parametrize("pairs", [1, 20])
def test_a_van_that_starts_and_ends_empty_delivers_what_it_collects(pairs):
    rng = random.Random(pairs)
    loads = [rng.randint(1, 9) for _ in range(pairs)]
    shipments = [kind(rng.randint(1, 30), load=load) for load in loads for kind in (pickup, delivery)]
    plan = solved(request(shipments, [vehicle(load_limits=EMPTY_AT_BOTH_ENDS, cost_per_kilometer=1)]))
    assert not plan.skipped_shipments


@pytest.mark.parametrize(("vans", "least"), [(1, 20), (8, 20), (2, 300)])
def test_vans_that_must_leave_nearly_full_take_many_small_orders(vans, least):
    limit = {"max_load": least + 5, "start_load_interval": {"min": least}, "end_load_interval": {"max": 0}}
    shipments = [delivery(1 + index % 37, load=1) for index in range((least + 1) * vans)]
    plan = solved(request(shipments, [vehicle(load_limits={"kg": limit}, cost_per_kilometer=1)] * vans))
    assert not plan.skipped_shipments


def test_a_van_that_must_leave_full_takes_orders_from_another():
    """Only the second van may serve the first order, and it must leave with four."""
    limit = {"max_load": 4, "start_load_interval": {"min": 4}, "end_load_interval": {"max": 0}}
    shipments = [delivery(1, load=1, allowed_vehicle_indices=[1]), *(delivery(km, load=1) for km in range(2, 20))]
    plan = solved(request(shipments, [vehicle(), vehicle(load_limits={"kg": limit})]))
    assert sorted(map(len, loads_of(plan))) == [4, 15]


def test_a_tiny_request_uses_the_cheap_van_that_needs_all_of_its_orders():
    limit = {"start_load_interval": {"min": 4}, "end_load_interval": {"max": 0}}
    vans = [vehicle(cost_per_kilometer=9), vehicle(cost_per_kilometer=1, load_limits={"kg": limit})]
    plan = solved(request([delivery(km, load=1) for km in range(1, 5)], vans), rounds=0)
    assert sequence(plan, 1) == "-0 -1 -2 -3"


@pytest.mark.parametrize("seed", range(12))
def test_a_tiny_request_on_sparse_roads_gets_its_optimum_with_no_search(seed):
    rng = random.Random(seed)
    roads = [(source, target) for source in range(6) for target in range(6) if rng.random() < 0.4]
    shipments = [pair(1, 2, load=1), pickup(3, load=2), delivery(4, load=2), delivery(5, penalty_cost=3)]
    vans = [vehicle(cost_per_kilometer=1, load_limits=EMPTY_AT_BOTH_ENDS), vehicle(cost_per_kilometer=2, fixed_cost=1)]
    asked = on_roads(roads, shipments, vans, max_active_vehicles=1 + seed % 2)
    _, verdict = claims.sound(asked, engine="native", rounds=0)
    claims.no_worse(verdict, best_plan(message(asked))[0])


def test_shipments_that_are_too_heavy_do_not_keep_out_those_behind_a_gate():
    """Each of the last 30 stops can be reached only from its gate. Half of the gates also get what no van holds."""
    points = np.vstack([[0, 0], np.random.default_rng(3).uniform(-900, 900, (90, 2))])
    seconds = np.linalg.norm(points[:, None] - points, axis=2).astype(int)
    for gate, behind in enumerate(range(61, 91), start=1):
        seconds[[place for place in range(91) if place not in (gate, behind)], behind] = 90_000
    tags = [str(place) for place in range(91)]
    loads = [(tag, 1) for tag in tags[1:]] + [(tag, 99) for tag in tags[1:16]]
    shipments = [
        {"deliveries": [{"tags": [tag], "duration": "300s"}], "load_demands": {"kg": {"amount": load}}}
        for tag, load in loads
    ]
    van = {"start_tags": ["0"], "end_tags": ["0"], "cost_per_hour": 60, "load_limits": {"kg": {"max_load": 12}}}
    model = {
        "global_end_time": at(5),
        "shipments": shipments,
        "vehicles": [van] * 10,
        "duration_distance_matrix_src_tags": tags,
        "duration_distance_matrix_dst_tags": tags,
        "duration_distance_matrices": [{"rows": [{"durations": [f"{each}s" for each in row]} for row in seconds]}],
    }
    assert skipped(solve({"model": model}, engine="native", rounds=3000)) == list(range(90, 105))
