import pytest

from tests.build import cost, delivery, minutes, order, pair, request, shipment, skipped, solve, vehicle, visit
from tourwright import InvalidRequest

BY_KM = vehicle(cost_per_kilometer=1)


def test_an_optional_shipment_is_served_only_if_it_pays(engine):
    response = solve(request([delivery(3, penalty_cost=7), delivery(-4, penalty_cost=7)], [BY_KM]), engine=engine)
    assert skipped(response) == [1]
    assert response["metrics"]["costs"] == {"model.vehicles.cost_per_kilometer": 6, "model.shipments.penalty_cost": 7}


def test_a_mandatory_shipment_beats_any_penalty(engine):
    shipments = [delivery(1, load=1, penalty_cost=1e15), delivery(50, load=1)]
    assert order(solve(request(shipments, [vehicle(capacity=1, cost_per_kilometer=1)]), engine=engine)) == [1]


def test_an_ignored_shipment_costs_nothing_and_is_not_counted(engine):
    response = solve(request([delivery(1, ignore=True), delivery(1, ignore=True, penalty_cost=9)]), engine=engine)
    assert (skipped(response), cost(response)) == ([0, 1], 0)
    assert "skippedMandatoryShipmentCount" not in response["metrics"]


def test_alternatives_are_chosen_by_their_cost_with_the_travel(engine):
    one = shipment([visit(1, cost=9), visit(3, cost=1)], [visit(9), visit(2, cost=3)])
    response = solve(request([one], [BY_KM]), engine=engine)
    assert [each["visitRequestIndex"] for each in response["routes"][0]["visits"]] == [1, 1]
    assert response["metrics"]["costs"] == {
        "model.vehicles.cost_per_kilometer": 6,
        "model.shipments.pickups.cost": 1,
        "model.shipments.deliveries.cost": 3,
    }


@pytest.mark.parametrize(
    ("fields", "paid"),
    [
        ({"costs_per_vehicle": [5, 4, 2]}, 2),
        ({"costs_per_vehicle": [3, 8, 6], "costs_per_vehicle_indices": [2, 0, 1]}, 3),
        ({"costs_per_vehicle": [1, 1], "costs_per_vehicle_indices": [1, 0]}, 0),
        ({"costs_per_vehicle": [0, 0, 9], "allowed_vehicle_indices": [2]}, 9),
    ],
)
def test_the_cheapest_allowed_vehicle_serves(engine, fields, paid):
    response = solve(request([delivery(1, **fields)], [vehicle()] * 3), engine=engine)
    assert order(response, 2) == [0]
    assert response["metrics"].get("costs", {}).get("model.shipments.costs_per_vehicle", 0) == paid


def test_a_vehicles_four_costs(engine):
    """An hour of driving over 60 km, and half an hour at the door."""
    van = vehicle(fixed_cost=11, cost_per_hour=20, cost_per_traveled_hour=7, cost_per_kilometer=0.5)
    assert solve(request([delivery(visit(30, stay=30))], [van]), engine=engine)["metrics"]["costs"] == {
        "model.vehicles.fixed_cost": 11,
        "model.vehicles.cost_per_hour": 30,
        "model.vehicles.cost_per_traveled_hour": 7,
        "model.vehicles.cost_per_kilometer": 30,
    }


def test_a_slow_vehicle_with_a_slow_crew(engine):
    extras = {"stairs": minutes(4), "piano": minutes(10), "other": minutes(99)}
    van = vehicle(travel_duration_multiple=1.5, extra_visit_duration_for_visit_type=extras)
    job = delivery(visit(10, stay=5, visit_types=["stairs", "piano", "unknown"]))
    metrics = solve(request([job], [van]), engine=engine)["routes"][0]["metrics"]
    assert (metrics["travelDuration"], metrics["visitDuration"]) == (minutes(30), minutes(19))


def test_an_open_start_and_end_take_no_travel(engine):
    legs = solve(request([pair(5, 8)], [vehicle(None)]), engine=engine)["routes"][0]["transitions"]
    assert [leg["travelDuration"] for leg in legs] == ["0s", minutes(3), "0s"]


def test_an_ignored_vehicle_stays_home_however_cheap(engine):
    response = solve(request([delivery(1)], [vehicle(ignore=True), vehicle(fixed_cost=50)]), engine=engine)
    assert (response["routes"][0], cost(response)) == ({}, 50)


def test_a_vehicle_used_when_empty_pays_for_its_way_but_not_its_fixed_cost(engine):
    van = vehicle(0, 6, used_if_route_is_empty=True, fixed_cost=100, cost_per_kilometer=2)
    response = solve(request([], [van, vehicle(0, 6, cost_per_kilometer=2)]), engine=engine)
    assert (cost(response), response["metrics"]["usedVehicleCount"]) == (12, 1)


def test_an_empty_route_that_must_be_driven_but_cannot_is_an_error(engine):
    van = vehicle(0, 90, used_if_route_is_empty=True, shift=(8, 9))
    with pytest.raises(InvalidRequest, match=r"vehicles\[1\]"):
        solve(request([delivery(1)], [vehicle(), van]), engine=engine)
