"""Small plans whose best answer follows from arithmetic. Most are mistakes that route optimizers are known for."""

from tests.build import (
    at,
    cost,
    delivery,
    findings,
    minutes,
    order,
    pair,
    pickup,
    request,
    skipped,
    solve,
    vehicle,
    visit,
    window,
)


def breaks(*rests):
    """Each is the hours of its earliest and latest start, and its minutes."""
    asked = [
        {"earliest_start_time": at(first), "latest_start_time": at(last), "min_duration": minutes(length)}
        for first, last, length in rests
    ]
    return {"break_requests": asked}


def leaves_at(hour):
    return [window(hour, hour)]


def test_pallets_collected_in_the_morning_are_delivered_at_noon(engine):
    """So a van for eight serves both, and leaves empty."""
    shipments = [pickup(visit(4, during=(7, 8)), load=8), delivery(visit(9, during=(12, 13)), load=8)]
    response = solve(request(shipments, [vehicle(capacity=8)]), engine=engine)
    assert order(response) == [0, 1]
    assert [leg["vehicleLoads"]["kg"] for leg in response["routes"][0]["transitions"]] == [{}, {"amount": "8"}, {}]


def test_a_visit_is_not_cut_in_two_by_a_break(engine):
    """It could start from 9:20 to 10:30 and takes 50 minutes, but the driver rests from 10:00 to 12:00."""
    job = delivery(visit(20, stay=50, during=(9, 10.5)), penalty_cost=75)
    van = vehicle(start_time_windows=leaves_at(9), break_rule=breaks((10, 10, 120)))
    response = solve(request([job], [van]), engine=engine)
    assert (skipped(response), cost(response)) == ([0], 75)


def test_three_skips_have_three_reasons(engine):
    shipments = [delivery(2, ignore=True), delivery(2, load=31), delivery(200), delivery(2, load=30)]
    response = solve(request(shipments, [vehicle(capacity=30, shift=(6, 12))]), engine=engine)
    assert [[reason["code"] for reason in each["reasons"]] for each in response["skippedShipments"]] == [
        ["SHIPMENT_IGNORED"],
        ["DEMAND_EXCEEDS_VEHICLE_CAPACITY"],
        ["CANNOT_BE_PERFORMED_WITHIN_VEHICLE_TIME_WINDOWS"],
    ]
    assert response["metrics"]["skippedMandatoryShipmentCount"] == 2


def test_a_driver_paid_by_the_hour_leaves_just_in_time(engine):
    van = vehicle(cost_per_hour=40, start_time_windows=[window(6)])
    response = solve(request([delivery(visit(45, during=(11, 20)))], [van]), engine=engine)
    assert (response["routes"][0]["vehicleStartTime"], cost(response)) == (at(10.25), 60)


def test_a_cost_on_heavy_loads_makes_two_light_trips(engine):
    """Both crates together would cost (6 x 1 + 4 x 5) x 3 km = 78. One at a time costs 2 x 5 x 3 km."""
    rates = {"load_threshold": 6, "cost_per_unit_below_threshold": 1, "cost_per_unit_above_threshold": 5}
    van = vehicle(load_limits={"kg": {"cost_per_kilometer": rates}})
    response = solve(request([pair(1, 4, load=5), pair(1, 4, load=5)], [van]), engine=engine)
    assert response["metrics"]["costs"] == {"model.vehicles.load_limits.cost_per_kilometer": 30}


def test_a_driver_who_is_home_by_nine_does_not_wait_for_lunch(engine):
    van = vehicle(cost_per_hour=20, start_time_windows=leaves_at(7), break_rule=breaks((12, 13, 45)))
    response = solve(request([delivery(visit(40, stay=40))], [van]), engine=engine)
    route = response["routes"][0]
    assert (route["vehicleEndTime"], route["metrics"]["breakDuration"], cost(response)) == (at(9), "0s", 40)
    assert len(route["breaks"]) == 1


def test_with_no_costs_the_route_is_still_short(engine):
    response = solve(request([delivery(km) for km in (5, 2, 7, 1, 6, 3, 4)]), engine=engine)
    assert (response["routes"][0]["metrics"]["travelDistanceMeters"], cost(response)) == (14_000, 0)


def test_six_loads_in_a_van_for_three_take_two_trips(engine):
    response = solve(request([pair(0, 7, load=1)] * 6, [vehicle(capacity=3, cost_per_kilometer=1)]), engine=engine)
    assert cost(response) == 28


def test_a_short_ride_to_a_late_delivery_is_picked_up_late(engine):
    """The pickup is wanted at 9:00, but the delivery opens at 11:00 and the ride may last 45 minutes."""
    soon = window(9, 10.5, soft_end_time=at(9), cost_per_hour_after_soft_end_time=8)
    ride = pair(visit(3, time_windows=[soon]), visit(9, during=(11, 20)), pickup_to_delivery_time_limit=minutes(45))
    response = solve(request([ride]), engine=engine)
    assert (response["routes"][0]["visits"][0]["startTime"], round(cost(response), 9)) == (at(10.25), 10)


def test_the_only_van_for_special_jobs_is_not_filled_with_ordinary_ones(engine):
    """The ordinary jobs are on its doorstep, yet the other van must come 58 km for them."""
    shipments = [delivery(2, load=1)] * 3 + [delivery(25, load=1, allowed_vehicle_indices=[0])] * 3
    fleet = [vehicle(home, capacity=3, cost_per_kilometer=1) for home in (0, 60)]
    response = solve(request(shipments, fleet), engine=engine)
    assert (skipped(response), cost(response)) == ([], 2 * 25 + 2 * 58)


def test_windows_that_touch_are_pointed_at():
    asked = request([delivery(visit(1, time_windows=[window(6, 8), window(8, 9)]))])
    assert findings(asked) == [
        ("TIME_WINDOW_OVERLAPPING_ADJACENT_OR_EARLIER_THAN_PREVIOUS", "shipments[0].deliveries[0].time_windows[1]")
    ]


def test_one_long_drive_holds_two_breaks(engine):
    """Nine hours of driving from 5:00, with one hour of rest and then two."""
    van = vehicle(
        0, 540, cost_per_hour=10, start_time_windows=leaves_at(5), break_rule=breaks((8, 8, 60), (13, 13, 120))
    )
    response = solve(request([delivery(540)], [van]), engine=engine)
    route = response["routes"][0]
    assert (route["visits"][0]["startTime"], route["transitions"][0]["breakDuration"]) == (at(17), minutes(180))
    assert cost(response) == 120


def test_a_cost_on_the_whole_plans_length_shares_out_the_work(engine):
    asked = request([delivery(visit(0, stay=30))] * 12, [vehicle()] * 3, global_duration_cost_per_hour=7)
    response = solve(asked, engine=engine)
    assert ([len(order(response, route)) for route in range(3)], cost(response)) == ([4, 4, 4], 14)
