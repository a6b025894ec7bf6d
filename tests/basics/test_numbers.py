"""Huge, tiny, infinite and undefined numbers get an error or a right answer."""

import pytest

from tests.build import at, cost, delivery, findings, order, pair, request, skipped, solve, vehicle, visit, window

BIGGEST = 2**63 - 1
FOR_EVER = "315576000000s"


def with_cost(value):
    """A request that sets every cost of the basic plugins."""
    soft = window(
        soft_start_time=at(1),
        soft_end_time=at(1),
        cost_per_hour_before_soft_start_time=value,
        cost_per_hour_after_soft_end_time=value,
    )
    rates = {"cost_per_unit_below_threshold": value, "cost_per_unit_above_threshold": value}
    carrying = {"cost_per_kilometer": rates, "cost_per_traveled_hour": rates}
    limit = {
        "soft_max_duration": "0s",
        "cost_per_hour_after_soft_max": value,
        "quadratic_soft_max_duration": "0s",
        "cost_per_square_hour_after_quadratic_soft_max": value,
    }
    van = vehicle(
        **dict.fromkeys(("fixed_cost", "cost_per_hour", "cost_per_traveled_hour", "cost_per_kilometer"), value),
        load_limits={"kg": {"soft_max_load": 1, "cost_per_unit_above_soft_max": value, **carrying}},
        route_duration_limit=limit,
        route_distance_limit={"soft_max_meters": 0, "cost_per_kilometer_above_soft_max": value},
    )
    one = delivery(visit(30, cost=value, time_windows=[soft]), load=2, costs_per_vehicle=[value])
    return request([one, delivery(900, penalty_cost=value)], [van])


@pytest.mark.parametrize("value", ["NaN", "Infinity", "-Infinity", -1e-300, 1.1e15])
def test_every_cost_is_checked(value):
    assert len({field for _, field in findings(with_cost(value))}) == 17


@pytest.mark.parametrize("value", [1e-300, 1, 1e15])
def test_costs_of_any_size_give_the_same_plan(engine, value):
    """Eight costs are paid once and three 60 times; carrying 2 kg for half an hour adds 1; the penalty is 1."""
    response = solve(with_cost(value), engine=engine)
    assert order(response) == [0]
    assert cost(response) / value == pytest.approx(8 + 3 * 60 + 1 + 1)


def test_limits_beyond_reach_are_no_limits(engine):
    long = {"max_duration": FOR_EVER, "soft_max_duration": FOR_EVER, "cost_per_hour_after_soft_max": 1}
    load = {
        "max_load": BIGGEST,
        "soft_max_load": BIGGEST,
        "cost_per_unit_above_soft_max": 1,
        "end_load_interval": {"max_": BIGGEST},
        "cost_per_kilometer": {"load_threshold": BIGGEST, "cost_per_unit_above_threshold": 1},
    }
    far = {"max_meters": BIGGEST}
    van = vehicle(
        route_duration_limit=long, travel_duration_limit=long, route_distance_limit=far, load_limits={"kg": load}
    )
    response = solve(request([delivery(1, load=10**18)], [van]), engine=engine)
    assert (order(response), cost(response)) == ([0], 0)


def test_large_loads_are_exact_to_the_unit(engine):
    shipments = [delivery(1, load=4 * 10**17), delivery(1, load=4 * 10**17 + 1)]
    assert len(skipped(solve(request(shipments, [vehicle(capacity=8 * 10**17)]), engine=engine))) == 1
    assert skipped(solve(request(shipments, [vehicle(capacity=8 * 10**17 + 1)]), engine=engine)) == []


@pytest.mark.parametrize(
    ("asked", "code"),
    [
        (request([delivery(1, load=BIGGEST)]), "AMOUNT_ERROR"),
        (request([pair(1, 2, load=3 * 10**17)] * 2), "AMOUNT_ERROR"),
        (request([], [vehicle(load_limits={"kg": {"end_load_interval": {"min_": BIGGEST}}})]), "INTERVAL_ERROR"),
        (request([delivery(visit(1, duration=FOR_EVER))]), "VISIT_REQUEST_DURATION_EXCEEDS_GLOBAL_DURATION"),
        (request([delivery(visit(1, duration="0.5s"))]), "VISIT_REQUEST_DURATION_NEGATIVE_OR_NAN"),
        (request([], [vehicle(travel_duration_multiple="NaN")]), "VEHICLE_INVALID_TRAVEL_DURATION_MULTIPLE"),
        (request([delivery(("NaN", 0))], []), "VISIT_REQUEST_ERROR"),
        (request([], [vehicle((0, "Infinity"), None)]), "VEHICLE_ERROR"),
        (
            request([delivery((1, 1))], [], geodesic_meters_per_second="NaN"),
            "REQUEST_OPTIONS_INVALID_GEODESIC_METERS_PER_SECOND",
        ),
    ],
)
def test_a_number_out_of_range_gets_one_error(asked, code):
    assert [name for name, _ in findings(asked)] == [code]


def test_the_last_year_that_a_timestamp_can_name(engine):
    year = {"global_start_time": "9999-01-01T00:00:00Z", "global_end_time": "9999-12-31T23:59:59Z"}
    one = delivery(visit(1, time_windows=[{"start_time": "9999-12-31T23:58:59Z"}]))
    route = solve(request([one], [vehicle(cost_per_hour=1)], **year), engine=engine)["routes"][0]
    assert (route["vehicleStartTime"], route["vehicleEndTime"]) == ("9999-12-31T23:57:59Z", year["global_end_time"])
