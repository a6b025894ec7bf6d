from pytest import approx

from tests.build import at, delivery, minutes, request, vehicle, visit, window
from tests.rules.reading import clock, left_out, rests


def lunch(earliest, latest, length):
    return {"earliest_start_time": at(earliest), "latest_start_time": at(latest), "min_duration": minutes(length)}


def driver(*breaks, every=None, **fields):
    """Leaves at midnight unless told otherwise, and costs 1 a minute."""
    rule = {"break_requests": list(breaks)}
    if every:
        length, gap = every
        rule["frequency_constraints"] = [
            {"min_break_duration": minutes(length), "max_inter_break_duration": minutes(gap)}
        ]
    return vehicle(**{"break_rule": rule, "cost_per_hour": 60, "start_time_windows": [window(0, 0)], **fields})


def test_two_breaks_interrupt_one_long_leg(solve):
    """200 minutes of driving and 30 + 15 of breaks bring the vehicle there at 245."""
    plan = solve(request([delivery(200)], [driver(lunch(1, 1, 30), lunch(2, 2, 15))]))
    assert clock(plan) == [0, 245, 445]
    assert rests(plan) == [(60, 30), (120, 15)]
    assert [leg.break_duration.seconds for leg in plan.routes[0].transitions] == [45 * 60, 0]


def test_a_visit_waits_rather_than_hold_a_break(solve):
    """From 50 the visit would run over the break at 60, so it starts when the break ends."""
    plan = solve(request([delivery(visit(50, stay=20))], [driver(lunch(1, 1, 30))]))
    assert clock(plan) == [0, 90, 160]


def test_a_delay_holds_no_break_either(solve):
    """The gate's 20 minutes come unbroken before the visit, so they follow the break."""
    gate = [{"excluded_src_tag": "gate", "dst_tag": "gate", "delay": minutes(20)}]
    plan = solve(request([delivery(visit(50, tags=["gate"]))], [driver(lunch(1, 1, 30))], transition_attributes=gate))
    assert clock(plan) == [0, 110, 160]


def test_breaks_outside_the_route_are_listed_and_cost_nothing(solve):
    van = driver(lunch(1, 1, 30), lunch(9, 9, 30), start_time_windows=[window(5, 5)])
    plan = solve(request([delivery(10)], [van]))
    assert rests(plan) == [(60, 30), (540, 30)]
    assert plan.metrics.total_cost == approx(20)
    assert plan.routes[0].metrics.break_duration.seconds == 0


def test_an_unused_vehicle_takes_no_break(solve):
    plan = solve(request([delivery(10)], [vehicle(), driver(lunch(1, 1, 30), fixed_cost=5)]))
    assert rests(plan, 1) == []


def test_a_frequency_lengthens_a_break_and_places_it(solve):
    """200 minutes of work in stretches of at most 100 need a break of 45 right in the middle."""
    plan = solve(request([delivery(100)], [driver(lunch(0, 9, 10), every=(45, 100))]))
    assert rests(plan) == [(100, 45)]
    assert plan.metrics.total_cost == approx(245)


def test_only_as_many_breaks_grow_as_the_frequency_needs(solve):
    """The one at 30 stays short, since the next comes soon enough."""
    plan = solve(request([delivery(100)], [driver(lunch(0.5, 0.5, 10), lunch(2, 2, 10), every=(45, 120))]))
    assert rests(plan) == [(30, 10), (120, 45)]


def test_work_that_the_breaks_cannot_cover_is_skipped(solve):
    plan = solve(request([delivery(101), delivery(30)], [driver(lunch(0, 9, 10), every=(45, 100))]))
    assert list(left_out(plan)) == [0]


def test_a_visit_that_a_break_always_cuts_is_detected(solve):
    cut, clear = visit(1, stay=40, during=(0.5, 1.25)), visit(1, stay=40, during=(0.5, 1.5))
    asked = request([delivery(cut), delivery(clear)], [driver(lunch(1, 1, 30))])
    assert list(left_out(solve(asked | {"solving_mode": "DETECT_SOME_INFEASIBLE_SHIPMENTS"}))) == [0]


def test_a_frequency_longer_than_the_horizon_binds_nothing(solve):
    plan = solve(request([delivery(100)], [driver(lunch(9, 9, 10), every=(45, 5e9))]))
    assert clock(plan) == [0, 100, 200]
