from pytest import approx

from tests.build import delivery, request, vehicle, visit, window
from tests.rules.reading import clock, loads_of, sequence


def test_the_best_vehicle_is_the_one_active(solve):
    """From 30 the round trip is 160 km, and from 0 or 100 it is at least 180."""
    vans = [vehicle(place, cost_per_kilometer=1) for place in (0, 30, 100)]
    plan = solve(request([delivery(10), delivery(90)], vans, max_active_vehicles=1))
    assert loads_of(plan) == [[0, 1]]
    assert plan.metrics.total_cost == approx(160)


def test_a_vehicle_that_drives_empty_is_not_active(solve):
    vans = [vehicle(0, 5, used_if_route_is_empty=True, cost_per_kilometer=1), vehicle(50, cost_per_kilometer=1)]
    plan = solve(request([delivery(51)], vans, max_active_vehicles=1))
    assert (sequence(plan, 1), plan.metrics.used_vehicle_count) == ("-0", 2)


def test_a_cost_on_the_global_duration_shares_the_work(solve):
    """A second van costs 10, and ends the day after 80 minutes and not 140."""
    jobs = [delivery(visit(10, stay=60))] * 2
    plan = solve(request(jobs, [vehicle(fixed_cost=10)] * 2, global_duration_cost_per_hour=60))
    assert dict(plan.metrics.costs) == approx(
        {"model.global_duration_cost_per_hour": 80, "model.vehicles.fixed_cost": 20}
    )
    assert plan.routes[0].route_total_cost == 10


def test_a_free_vehicle_works_while_the_other_does(solve):
    jobs = [delivery(30, allowed_vehicle_indices=[0]), delivery(10, allowed_vehicle_indices=[1])]
    vans = [vehicle(start_time_windows=[window(5, 5)]), vehicle()]
    plan = solve(request(jobs, vans, global_duration_cost_per_hour=60))
    assert clock(plan, 1) == [300, 310, 320]
    assert plan.metrics.total_cost == approx(60)
