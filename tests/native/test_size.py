"""What the native search does for many stops and for long routes, in a given count of rounds."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.measure import timestamp
from tests.build import solve_raw
from tourwright.pipeline import timeout
from tourwright.problem import EARTH_RADIUS

pytest.importorskip("tourwright_plugins.engines.native._kernel", reason="the kernel was not built")


def point(east_km, north_km):
    degrees = math.degrees(1000 / EARTH_RADIUS)
    return {"latitude": north_km * degrees, "longitude": east_km * degrees}


def day(points, depot, vans=1, capacity=None, loads=None):
    van = {"startLocation": point(*depot), "endLocation": point(*depot), "costPerKilometer": 1}
    shipments = [{"deliveries": [{"arrivalLocation": point(*each)}]} for each in points]
    if capacity:
        van["loadLimits"] = {"kg": {"maxLoad": capacity}}
        for shipment, load in zip(shipments, loads, strict=True):
            shipment["loadDemands"] = {"kg": {"amount": int(load)}}
    model = {"shipments": shipments, "vehicles": [van] * vans}
    return {"model": model, "useGeodesicDistances": True, "geodesicMetersPerSecond": 10}


def with_depot_pickups(asked):
    for shipment in asked["model"]["shipments"]:
        shipment["pickups"] = [{"arrivalLocation": asked["model"]["vehicles"][0]["startLocation"]}]


def with_a_break(asked):
    lunch = {"earliestStartTime": timestamp(3600), "latestStartTime": timestamp(7200), "minDuration": "1800s"}
    asked["model"]["vehicles"][0]["breakRule"] = {"breakRequests": [lunch]}


def with_wide_windows(asked):
    for index, shipment in enumerate(asked["model"]["shipments"]):
        shipment["deliveries"][0]["timeWindows"] = [{"startTime": timestamp(index % 60), "endTime": timestamp(90_000)}]


RULES = [lambda asked: None, with_depot_pickups, with_a_break, with_wide_windows]


def metrics(asked, rounds, threads=1):
    response = solve_raw(asked, engine="native", rounds=rounds, threads=threads)
    assert not response.skipped_shipments
    return response.metrics


@pytest.mark.parametrize("add_rule", RULES)
def test_a_first_plan_far_from_the_depot_fills_its_vans(add_rule):
    """No plan beats taking each load there and back in a full van. The places are too many for a table."""
    rng = np.random.default_rng(1)
    points, loads = rng.uniform(0, 10, (1600, 2)), rng.integers(1, 4, 1600)
    asked = day(points, (100, 0), vans=90, capacity=50, loads=loads)
    add_rule(asked)
    bound = 2 * np.hypot(*(points - (100, 0)).T) @ loads / 50
    assert metrics(asked, rounds=1).total_cost < 1.05 * bound


@pytest.mark.parametrize("travel", ["geodesic", "estimated"])
def test_travel_that_has_no_table_is_searched_as_well_as_travel_that_has(travel):
    """Unused vans at other places are all that tells the two requests apart."""
    points = np.random.default_rng(2).uniform(0, 10, (120, 2))
    asked = day(points, (5, 5), vans=8, capacity=20, loads=[1] * 120)
    if travel == "estimated":
        asked = {"model": asked["model"]}
    tabled = metrics(asked, rounds=8000).total_cost
    vans = asked["model"]["vehicles"]
    vans += [vans[0] | {"startLocation": point(k, 500)} for k in range(1500)]
    assert metrics(asked, rounds=8000).total_cost < 1.02 * tabled


@pytest.mark.parametrize(("add_rule", "threads"), [(RULES[0], 2), *((rule, 1) for rule in RULES)])
def test_one_long_route_comes_close_to_the_shortest(add_rule, threads):
    """A grid of 24 by 24 is toured in 576 steps of 100 m."""
    points = [(x / 10, y / 10) for x in range(24) for y in range(24)]
    asked = day(np.random.default_rng(3).permutation(points[1:]), points[0])
    add_rule(asked)
    assert metrics(asked, rounds=3000, threads=threads).total_cost < 1.005 * 57.6


@pytest.mark.parametrize("add_rule", RULES[:2])
def test_very_long_routes_are_filled_up_to_their_capacity(add_rule):
    """The stops take about 500 km, and each trip out to them 190."""
    points = np.random.default_rng(5).uniform(0, 10, (3000, 2))
    asked = day(points, (100, 0), vans=3, capacity=1500, loads=[1] * 3000)
    add_rule(asked)
    assert metrics(asked, rounds=1).total_cost < 950


def test_a_very_long_route_loads_at_two_depots_last_in_first_out():
    """The stops take about 250 km for each depot's share. One trip for each of them would take thousands."""
    asked = day(np.random.default_rng(7).uniform(0, 10, (1200, 2)), (5, 5))
    asked["model"]["vehicles"][0]["unloadingPolicy"] = "LAST_IN_FIRST_OUT"
    for index, shipment in enumerate(asked["model"]["shipments"]):
        shipment["pickups"] = [{"arrivalLocation": point(5, 5) if index % 2 else point(0, 0)}]
    assert metrics(asked, rounds=1).total_cost < 500


def test_a_visit_that_ends_elsewhere_is_a_shortcut_even_on_a_sphere():
    asked = day([(1, 0), (50, 0)], (0, 0))
    ferry, van = asked["model"]["shipments"][0], asked["model"]["vehicles"][0]
    ferry["deliveries"][0]["departureLocation"] = point(49, 0)
    van |= {"endLocation": point(51, 0), "routeDistanceLimit": {"maxMeters": 3500}}
    asked["model"]["shipments"] += [{"deliveries": [{"arrivalLocation": point(49 + k / 20, 0)}]} for k in range(15)]
    assert metrics(asked, rounds=100).aggregated_route_metrics.performed_shipment_count == 17


def in_chains(chains, length):
    """Each step of a chain comes ten minutes after the one before. The day is long enough only if all begin early."""
    count = chains * length
    points = np.random.default_rng(8).uniform(0, 20, (count, 2))
    asked = day(points, (10, 10), vans=count // 35, capacity=50, loads=[1] * count)
    model = asked["model"]
    model |= {"globalStartTime": timestamp(0), "globalEndTime": timestamp(12 * 3600)}
    model["vehicles"][0] |= {"costPerHour": 30, "fixedCost": 50}
    for shipment in model["shipments"]:
        shipment["deliveries"][0]["duration"] = "120s"
    rule = {"firstIsDelivery": True, "secondIsDelivery": True, "offsetDuration": "600s"}
    model["precedenceRules"] = [rule | {"firstIndex": k - 1, "secondIndex": k} for k in range(count) if k % length]
    return asked


def test_a_first_plan_leaves_time_for_the_ends_of_chains():
    assert metrics(in_chains(120, 6), rounds=1).aggregated_route_metrics.performed_shipment_count == 720


def test_one_long_route_keeps_a_window_that_the_shortest_would_miss():
    points = [(x / 10, y / 10) for x in range(15) for y in range(15)]
    asked = day(points[1:], points[0])
    asked["model"]["shipments"][-1]["deliveries"][0]["timeWindows"] = [{"endTime": timestamp(200)}]
    response = solve_raw(asked, engine="native", rounds=500)
    (far_corner,) = (visit for visit in response.routes[0].visits if visit.shipment_index == len(points) - 2)
    assert far_corner.start_time.seconds <= 200


def test_a_fleet_of_many_kinds_serves_each_town_from_its_own_depot():
    """Thirty towns lie 100 km apart. Each has a depot with seven vans, which all differ, and work for five."""
    rng = np.random.default_rng(6)
    depots = [(100 * town, 0) for town in range(30)]
    asked = day(np.repeat(depots, 20, axis=0) + rng.uniform(0, 1, (600, 2)), (0, 0), capacity=4, loads=[1] * 600)
    (van,) = asked["model"]["vehicles"]
    asked["model"]["vehicles"] = [
        van | {"startLocation": point(*depot), "endLocation": point(*depot), "fixedCost": 1 + k / 100}
        for depot in depots
        for k in range(7)
    ]
    assert metrics(asked, rounds=1).total_cost < 150 * (1.1 + 4)


def on_a_matrix(meters, places, vans):
    tags = [str(place) for place in range(len(meters))]
    rows = [{"durations": [f"{cell}s" for cell in row], "meters": row} for row in meters.tolist()]
    model = {
        "shipments": [{"deliveries": [{"tags": [tags[at]]}], "loadDemands": {"kg": {"amount": 1}}} for at in places],
        "vehicles": [{"startTags": ["0"], "endTags": ["0"], "costPerKilometer": 1000} | van for van in vans],
        "durationDistanceMatrixSrcTags": tags,
        "durationDistanceMatrixDstTags": tags,
        "durationDistanceMatrices": [{"rows": rows}],
    }
    return {"model": model}


def test_one_long_route_follows_one_way_streets():
    """Each place has one short leg, and together those make a tour."""
    rng = np.random.default_rng(4)
    meters, tour = rng.integers(20, 100, (200, 200)), rng.permutation(200)
    meters[tour, np.roll(tour, -1)] = 1
    assert metrics(on_a_matrix(meters, range(1, 200), [{}]), rounds=2000).total_cost == pytest.approx(200)


def test_crowded_places_share_vans_with_their_neighbours():
    """Twelve pairs of places lie far apart. Each place has a van and a half of parcels, so a pair needs three vans."""
    pair = (np.arange(25) + 1) // 2
    meters = np.where(pair[:, None] == pair, 1, 1000) * (1 - np.eye(25, dtype=int))
    vans = [{"loadLimits": {"kg": {"maxLoad": 50}}}] * 48
    asked = on_a_matrix(meters, np.repeat(range(1, 25), 75), vans)
    assert metrics(asked, rounds=2000).total_cost < 36 * 2002


def test_a_first_plan_may_use_the_time_that_is_kept_back_for_a_slow_machine(monkeypatch):
    monkeypatch.setattr(timeout, "RESERVE_PER_COMPILE_SECOND", 1e9)
    monkeypatch.setattr(timeout, "MOST_SLOWDOWN", 1e9)
    asked = day(np.random.default_rng(9).uniform(0, 100, (20_000, 2)), (50, 50), 250, 100, [1] * 20_000)
    assert metrics(asked, rounds=1).skipped_mandatory_shipment_count == 0


def reorder_until_timeouts():
    asked = day(np.random.default_rng(4).uniform(0, 10, (600, 2)), (5, 5))
    asked |= {"timeout": "0.3s", "searchMode": "CONSUME_ALL_AVAILABLE_TIME"}
    for _ in range(40):
        solve_raw(asked, engine="native", rounds=None)


def test_the_reordering_of_a_long_trip_ends_with_the_timeout():
    """Its last goal is a sum of clock readings, which rounds to a little over the whole in one run of about twelve."""
    program = "from tests.native.test_size import reorder_until_timeouts; reorder_until_timeouts()"
    assert subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parents[2], timeout=180).returncode == 0
