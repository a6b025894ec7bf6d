import pytest
from pytest import approx

from tests.build import delivery, minutes, pair, request, shipment, vehicle, visit
from tests.rules.reading import clock, left_out, sequence

TIME, ABSOLUTE = "pickup_to_delivery_time_limit", "pickup_to_delivery_absolute_detour_limit"
RELATIVE = "pickup_to_delivery_relative_detour_limit"


@pytest.mark.parametrize(
    ("limit", "kilometers"),
    [
        ({TIME: minutes(30)}, 40),
        ({TIME: minutes(29)}, 60),
        ({ABSOLUTE: minutes(10)}, 40),
        ({ABSOLUTE: minutes(9)}, 60),
        ({RELATIVE: 0.5}, 40),
        ({RELATIVE: 0.49}, 60),
        ({RELATIVE: 1e308, ABSOLUTE: minutes(9)}, 60),
        ({RELATIVE: 1e308, ABSOLUTE: minutes(5e9), TIME: minutes(5e9)}, 40),
    ],
)
def test_a_stop_on_the_way_must_fit_the_limit(solve, limit, kilometers):
    """The direct ride takes 20 minutes, and 30 with the stop. Going back for the stop adds 20 km."""
    shipments = [pair(10, 30, **limit), delivery(visit(20, stay=10))]
    plan = solve(request(shipments, [vehicle(0, 40, cost_per_kilometer=1)]))
    assert plan.metrics.total_cost == approx(kilometers)


def test_the_pickup_waits_so_that_the_ride_is_short(solve):
    plan = solve(request([pair(10, visit(20, during=(5, 6)), **{TIME: minutes(30)})]))
    assert clock(plan)[1:3] == [270, 300]


def test_a_relative_limit_is_rounded_up_to_a_second(solve):
    """60 s direct and a thousandth more allow 61 s, which is just enough for a pickup of 1 s."""
    plan = solve(request([pair(visit(1, duration="1s"), 2, **{RELATIVE: 0.001})]))
    assert sequence(plan) == "+0 -0"


def test_the_detour_is_measured_for_the_chosen_alternatives_and_vehicle(solve):
    """A pickup of 10 minutes is within half of the far ride's 2 x 10 minutes, but not of the near one's 2 x 5."""
    ride = shipment([visit(0, stay=10)], [5, 10], **{RELATIVE: 0.5})
    plan = solve(request([ride], [vehicle(travel_duration_multiple=2, cost_per_kilometer=1)]))
    assert plan.routes[0].visits[1].visit_request_index == 1


def test_a_ride_that_is_always_too_long_is_detected(solve):
    late = pair(visit(1, during=(0, 1)), visit(2, during=(2, 3)), **{TIME: minutes(59)})
    asked = request([pair(0, 30, **{TIME: minutes(29)}), pair(0, 30, **{TIME: minutes(30)}), late])
    assert list(left_out(solve(asked | {"solving_mode": "DETECT_SOME_INFEASIBLE_SHIPMENTS"}))) == [0, 2]
