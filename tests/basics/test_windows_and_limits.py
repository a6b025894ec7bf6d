import pytest

from tests.build import at, cost, delivery, minutes, order, request, skipped, solve, vehicle, visit, window


def starts(response):
    return [each["startTime"] for each in response["routes"][0]["visits"]]


def test_windows_decide_the_order_and_include_their_ends(engine):
    response = solve(request([delivery(visit(6, during=(2, 2))), delivery(visit(60, during=(0, 1)))]), engine=engine)
    assert (order(response), starts(response)) == ([1, 0], [at(1), at(2)])


def test_a_visit_waits_for_its_second_window(engine):
    job = delivery(visit(30, time_windows=[window(7, 8.25), window(13, 14)]))
    assert starts(solve(request([job], [vehicle(shift=(8, 18))]), engine=engine)) == [at(13)]


def test_the_cheaper_of_two_soft_windows_gives_way(engine):
    """The van would like to leave at 9:00, at 6 an hour, and to be 30 km away by 9:00, at 10 an hour."""
    job = delivery(visit(30, time_windows=[window(soft_end_time=at(9), cost_per_hour_after_soft_end_time=10)]))
    van = vehicle(start_time_windows=[window(soft_start_time=at(9), cost_per_hour_before_soft_start_time=6)])
    assert solve(request([job], [van]), engine=engine)["metrics"]["costs"] == {
        "model.vehicles.start_time_windows.cost_per_hour_before_soft_start_time": 3
    }


def test_soft_windows_that_cannot_be_met_are_paid_for(engine):
    early = window(8, 8, soft_start_time=at(8), cost_per_hour_before_soft_start_time=1)
    job = delivery(visit(30, time_windows=[window(soft_end_time=at(8), cost_per_hour_after_soft_end_time=10)]))
    home = window(soft_end_time=at(7), cost_per_hour_after_soft_end_time=4)
    van = vehicle(start_time_windows=[early], end_time_windows=[home])
    assert solve(request([job], [van]), engine=engine)["metrics"]["costs"] == {
        "model.shipments.deliveries.time_windows.cost_per_hour_after_soft_end_time": 5,
        "model.vehicles.end_time_windows.cost_per_hour_after_soft_end_time": 8,
    }


def test_empty_windows_and_limits_and_zero_costs_mean_nothing(engine):
    blank = [{"cost_per_hour_before_soft_start_time": 0, "cost_per_hour_after_soft_end_time": 0}]
    van = vehicle(
        start_time_windows=[{}],
        route_duration_limit={"cost_per_hour_after_soft_max": 0},
        travel_duration_limit={},
        route_distance_limit={"cost_per_kilometer_above_soft_max": 0},
        load_limits={"kg": {"start_load_interval": {}, "cost_per_kilometer": {}}},
    )
    response = solve(request([delivery(visit(1, time_windows=blank), load=5)], [van]), engine=engine)
    assert (order(response), cost(response)) == ([0], 0)


@pytest.mark.parametrize(
    "limit",
    [
        {"route_distance_limit": {"max_meters": 20_000}},
        {"travel_duration_limit": {"max_duration": minutes(20)}},
        {"route_duration_limit": {"max_duration": minutes(25)}},
    ],
)
def test_a_hard_limit_may_be_reached_but_not_passed(engine, limit):
    shipments = [delivery(visit(10, stay=5)), delivery(visit(10.5, stay=5))]
    response = solve(request(shipments, [vehicle(**limit)]), engine=engine)
    assert skipped(response) == [1]
    assert response["routes"][0]["vehicleFullness"]["maxFullness"] == 1


def test_soft_and_quadratic_limits_are_priced(engine):
    """Three hours of driving over 180 km, in a route of four hours."""
    limit = {
        "soft_max_duration": minutes(120),
        "cost_per_hour_after_soft_max": 5,
        "quadratic_soft_max_duration": minutes(60),
        "cost_per_square_hour_after_quadratic_soft_max": 2,
    }
    far = {"soft_max_meters": 100_000, "cost_per_kilometer_above_soft_max": 0.5}
    van = vehicle(route_duration_limit=limit, travel_duration_limit=limit, route_distance_limit=far)
    assert solve(request([delivery(visit(90, stay=60))], [van]), engine=engine)["metrics"]["costs"] == {
        "model.vehicles.route_duration_limit.cost_per_hour_after_soft_max": 10,
        "model.vehicles.route_duration_limit.cost_per_square_hour_after_quadratic_soft_max": 18,
        "model.vehicles.travel_duration_limit.cost_per_hour_after_soft_max": 5,
        "model.vehicles.travel_duration_limit.cost_per_square_hour_after_quadratic_soft_max": 8,
        "model.vehicles.route_distance_limit.cost_per_kilometer_above_soft_max": 40,
    }


@pytest.mark.parametrize(
    "limit",
    [
        {"route_distance_limit": {"soft_max_meters": 60_000, "cost_per_kilometer_above_soft_max": 1}},
        {"route_duration_limit": {"soft_max_duration": minutes(60), "cost_per_hour_after_soft_max": 60}},
        {
            "travel_duration_limit": {
                "quadratic_soft_max_duration": minutes(60),
                "cost_per_square_hour_after_quadratic_soft_max": 60,
            }
        },
    ],
)
def test_a_soft_limit_makes_a_second_van_worth_its_price(engine, limit):
    response = solve(request([delivery(30), delivery(-30)], [vehicle(fixed_cost=50, **limit)] * 2), engine=engine)
    assert response["metrics"]["costs"] == {"model.vehicles.fixed_cost": 100}
