from tests.build import cost, delivery, order, pair, pickup, request, skipped, solve, vehicle, visit, warnings

RETURN_THEN_PARCEL = [pickup(visit(1, during=(1, 2)), load=4), delivery(visit(2, during=(3, 4)), load=4)]


def levels(response, kind="kg"):
    return [int(leg["vehicleLoads"][kind].get("amount", 0)) for leg in response["routes"][0]["transitions"]]


def limited(**limit):
    return vehicle(load_limits={"kg": limit})


def test_every_type_is_limited_on_its_own(engine):
    loads = [{"kg": 5, "m3": 1}, {"kg": 1, "m3": 3}, {"kg": 5, "m3": 1}]
    shipments = [delivery(1, load=load) for load in loads]
    assert skipped(solve(request(shipments, [vehicle(capacity={"kg": 10, "m3": 3})]), engine=engine)) == [1]


def test_loads_are_reported_for_the_types_limited_or_carried(engine):
    one = delivery(1, load={"boxes": 2, "nothing": 0})
    route = solve(request([one], [vehicle(capacity=9)]), engine=engine)["routes"][0]
    assert route["visits"][0]["loadDemands"] == {"boxes": {"amount": "-2"}, "kg": {}}
    assert route["transitions"][0]["vehicleLoads"] == {"boxes": {"amount": "2"}, "kg": {}}


def test_a_visits_own_demand_adds_to_the_shipments(engine):
    one = pair(visit(1, load_demands={"kg": {"amount": 2}}), 2, load=3)
    assert levels(solve(request([one], [vehicle(capacity=5)]), engine=engine)) == [0, 5, 2]
    assert skipped(solve(request([one], [vehicle(capacity=4)]), engine=engine)) == [0]


def test_an_intervals_minimum_raises_the_starting_load(engine):
    shipments = [delivery(1, load=3)]
    assert levels(solve(request(shipments, [limited(start_load_interval={"min_": 5})]), engine=engine)) == [5, 2]
    assert levels(solve(request(shipments, [limited(end_load_interval={"min_": 4})]), engine=engine)) == [7, 4]


def test_an_intervals_maximum_leaves_shipments_out(engine):
    out, back = [delivery(1, load=3), delivery(1, load=2)], [pickup(1, load=3), pickup(1, load=2)]
    assert order(solve(request(out, [limited(start_load_interval={"max_": 2})]), engine=engine)) == [1]
    assert order(solve(request(back, [limited(end_load_interval={"max_": 2})]), engine=engine)) == [1]


def test_a_soft_maximum_is_paid_once_on_the_highest_load(engine):
    van = limited(soft_max_load=4, cost_per_unit_above_soft_max=2)
    shipments = [delivery(1, load=1), delivery(2, load=6), delivery(3, load=5, penalty_cost=9)]
    assert solve(request(shipments, [van]), engine=engine)["metrics"]["costs"] == {
        "model.vehicles.load_limits.cost_per_unit_above_soft_max": 6,
        "model.shipments.penalty_cost": 9,
    }


def test_the_heavy_load_is_dropped_first_when_carrying_costs(engine):
    """Ten kg for half an hour and one kg for an hour and a half, at 2 an hour."""
    van = limited(cost_per_traveled_hour={"cost_per_unit_above_threshold": 2})
    response = solve(request([delivery(-30, load=1), delivery(30, load=10)], [van]), engine=engine)
    assert (order(response), cost(response)) == ([1, 0], 13)


def test_a_type_used_both_ways_gets_a_warning(engine):
    response = solve(request(RETURN_THEN_PARCEL, [vehicle(capacity=8)]), engine=engine)
    assert (levels(response), warnings(response)) == ([0, 4, 0], ["LOAD_TYPE_USED_BOTH_WAYS"])
    assert warnings(solve(request([pair(1, 2, load=4), delivery(2, load=4)]), engine=engine)) == []


def test_goods_kept_apart_need_room_side_by_side(engine):
    response = solve(request(RETURN_THEN_PARCEL, [vehicle(capacity=8)]), engine=engine, keep_loads_apart=True)
    assert (levels(response), warnings(response)) == ([4, 8, 4], [])
    tight = solve(request(RETURN_THEN_PARCEL, [vehicle(capacity=7)]), engine=engine, keep_loads_apart=True)
    assert len(skipped(tight)) == 1
