import pytest
from google.protobuf.json_format import MessageToDict

from tests.build import delivery, findings, minutes, request, solve_raw, vehicle, visit, window
from tests.rules.reading import loads_of
from tourwright import InvalidRequest


def goals(*types, **weights):
    return [{"type": name} for name in types] + [{"type": name, "weight": weight} for name, weight in weights.items()]


def courier(distance, pace, fuss):
    """A vehicle that starts some kilometers from the one customer, and is slow on the road or at the door."""
    extra = {"door": minutes(fuss)}
    return vehicle(distance, travel_duration_multiple=pace, extra_visit_duration_for_visit_type=extra)


# Round trips, in km, minutes of travel and minutes in all: (20, 60, 60), (60, 18, 58), (60, 30, 30), (24, 36, 36).
COURIERS = [courier(10, 3, 0), courier(30, 0.3, 40), courier(30, 0.5, 0), courier(12, 1.5, 0)]


@pytest.mark.parametrize(
    ("objectives", "winner"),
    [
        (goals("MIN_DISTANCE"), 0),
        (goals("MIN_TRAVEL_TIME"), 1),
        (goals("MIN_WORKING_TIME"), 2),
        (goals("DEFAULT"), 3),
        (goals(MIN_DISTANCE=0), 3),
        (goals(MIN_DISTANCE=100, MIN_WORKING_TIME=1), 0),
        (goals(MIN_DISTANCE=1, MIN_WORKING_TIME=100), 2),
    ],
)
def test_each_objective_wins_on_its_own_measure(solve, objectives, winner):
    plan = solve(request([delivery(visit(0, visit_types=["door"]))], COURIERS, objectives=objectives))
    assert [route.vehicle_index for route in plan.routes if route.visits] == [winner]


@pytest.mark.parametrize(("objective", "routes"), [("DEFAULT", [[0], [1]]), ("MIN_NUM_VEHICLES", [[0, 1]])])
def test_fewer_vehicles_are_worth_a_long_drive(solve, objective, routes):
    plan = solve(request([delivery(1), delivery(499)], [vehicle(0), vehicle(500)], objectives=goals(objective)))
    assert loads_of(plan) == routes


def transformed(asked):
    response = solve_raw(asked | {"solving_mode": "TRANSFORM_AND_RETURN_REQUEST"})
    assert not response.routes
    return response.processed_request


@pytest.mark.parametrize(
    ("objectives", "costs"),
    [
        (goals(MIN_TRAVEL_TIME=2), (30, 4800, 0.5, 0)),
        (goals("MIN_NUM_VEHICLES", DEFAULT=0), (0, 0, 0, 19200)),
        (goals("MIN_DISTANCE", "MIN_DISTANCE", "MIN_WORKING_TIME"), (2430, 0, 160.5, 0)),
    ],
)
def test_the_costs_are_the_documented_ones(objectives, costs):
    (van,) = transformed(request([delivery(1)], objectives=objectives)).model.vehicles
    assert (van.cost_per_hour, van.cost_per_traveled_hour, van.cost_per_kilometer, van.fixed_cost) == costs


@pytest.mark.parametrize("has_meters", [True, False])
def test_the_transformed_request_solves_to_the_same_plan(has_meters):
    asked = request([delivery(3), delivery(9)], objectives=goals("MIN_WORKING_TIME"))
    for row in () if has_meters else asked["model"]["duration_distance_matrices"][0]["rows"]:
        del row["meters"]
    again = transformed(asked)
    again.ClearField("solving_mode")
    assert solve_raw(MessageToDict(again)) == solve_raw(asked)


def test_every_cost_beside_objectives_is_named():
    late = visit(1, time_windows=[window(soft_end_time="1970-01-01T01:00:00Z", cost_per_hour_after_soft_end_time=1)])
    heavy = vehicle(cost_per_hour=0, load_limits={"kg": {"cost_per_kilometer": {"cost_per_unit_above_threshold": 1}}})
    asked = request([delivery(late, penalty_cost=3, costs_per_vehicle=[2])], [heavy], objectives=goals("DEFAULT"))
    assert sorted(findings(asked)) == [
        ("OBJECTIVES_WITH_COSTS", "shipments[0].costs_per_vehicle[0]"),
        ("OBJECTIVES_WITH_COSTS", "shipments[0].deliveries[0].time_windows[0].cost_per_hour_after_soft_end_time"),
        ("OBJECTIVES_WITH_COSTS", "shipments[0].penalty_cost"),
        ("OBJECTIVES_WITH_COSTS", "vehicles[0].load_limits['kg'].cost_per_kilometer.cost_per_unit_above_threshold"),
    ]


@pytest.mark.parametrize("weight", [-1, "NaN", "Infinity", 1e300])
def test_a_weight_must_be_a_usable_number(weight):
    asked = request([delivery(1)], objectives=goals(DEFAULT=weight))
    assert findings(asked) == [("OBJECTIVE_INVALID_WEIGHT", "objectives[0].weight")]


def test_an_objective_must_be_known_and_measurable():
    asked = request([delivery(1)], objectives=goals(7, "MIN_DISTANCE"))
    for row in asked["model"]["duration_distance_matrices"][0]["rows"]:
        del row["meters"]
    assert [name for name, _ in findings(asked)] == ["OBJECTIVE_INVALID_TYPE", "OBJECTIVE_WITHOUT_DISTANCES"]


def test_there_is_nothing_to_transform_without_objectives():
    with pytest.raises(InvalidRequest, match="OBJECTIVES_MISSING"):
        transformed(request([delivery(1)]))
