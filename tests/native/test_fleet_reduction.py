"""A vehicle with a high fixed cost stays home where the others can do its work, however long its route would be."""

import numpy as np
import pytest

from tests.build import cost, delivery, order, request, skipped, solve, vehicle, visit

pytest.importorskip("tourwright_plugins.engines.native._kernel", reason="the kernel was not built")

FIXED_COST = 1000
SLOTS = [None, (2, 4), (5, 7), (8, 10)]


def city_day(capacity=None, group_size=None, **fields):
    """300 short stops, most of them promised for one of three slots. Three vans can just make them in time."""
    places = np.random.default_rng(2).uniform(-0.03, 0.03, (300, 2)).tolist()
    shipments = []
    for index, place in enumerate(places):
        tags = [f"tourwright.together={index // group_size}"] if group_size else []
        stop = visit(tuple(place), stay=1, during=SLOTS[index % 4]) | {"tags": tags}
        shipments.append(delivery(stop, load=10, **fields))
    van = vehicle(
        (0.0, 0.0), capacity=capacity, shift=(0, 12), fixed_cost=FIXED_COST, cost_per_hour=60, cost_per_kilometer=1
    )
    return request(shipments, [van] * 8, use_geodesic_distances=True, geodesic_meters_per_second=3)


def whole_plans(asked, **settings):
    plans = [solve(asked, engine="native", rounds=10_000, seed=seed, **settings) for seed in range(3)]
    assert not any(map(skipped, plans))
    return plans


def vans_used(asked, **settings):
    return [plan["metrics"]["usedVehicleCount"] for plan in whole_plans(asked, **settings)]


def mean_cost(asked, **settings):
    return np.mean([cost(plan) for plan in whole_plans(asked, **settings)])


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("fields", [{}, {"penalty_cost": 5000}], ids=["mandatory", "optional"])
def test_a_van_that_the_others_can_stand_in_for_stays_home(fields, threads):
    assert vans_used(city_day(**fields), threads=threads).count(3) >= 2


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("fields", [{}, {"group_size": 3}], ids=["alone", "in groups"])
def test_the_search_goes_on_nearly_as_well_after_a_trial_that_is_lost(fields, threads):
    """Seven vans have room for the loads' sum, but not for them whole. Without fixed costs there are no trials."""
    asked = city_day(capacity=429, **fields)
    tried = mean_cost(asked, threads=threads)
    asked["model"]["vehicles"] = [van | {"fixed_cost": 0} for van in asked["model"]["vehicles"]]
    assert tried - 8 * FIXED_COST < 1.08 * mean_cost(asked, threads=threads)


def test_a_locked_van_keeps_its_visit_while_another_stays_home():
    route = {"vehicle_index": 7, "visits": [{"shipment_index": 0}]}
    free_after_it = {"level": "RELAX_ALL_AFTER_THRESHOLD", "threshold_visit_count": 2}
    untimed = {"level": "RELAX_VISIT_TIMES_AFTER_THRESHOLD"}
    lock = {"routes": [route], "constraint_relaxations": [{"relaxations": [untimed, free_after_it]}]}
    plan = solve(city_day() | {"injected_solution_constraint": lock}, engine="native", rounds=20_000)
    assert (skipped(plan), order(plan, 7)[0], plan["metrics"]["usedVehicleCount"]) == ([], 0, 3)
