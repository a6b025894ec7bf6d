import pytest
from pytest import approx

from tests.build import delivery, pair, pickup, request, vehicle
from tests.rules.reading import sequence

LIFO, FIFO = "LAST_IN_FIRST_OUT", "FIRST_IN_FIRST_OUT"
NESTED, STAGGERED = [pair(10, 40), pair(20, 30)], [pair(10, 30), pair(20, 40)]


@pytest.mark.parametrize(
    ("shipments", "policy", "kilometers"),
    [(NESTED, LIFO, 50), (NESTED, FIFO, 70), (STAGGERED, LIFO, 70), (STAGGERED, FIFO, 50)],
)
def test_the_wrong_order_along_the_road_means_doubling_back(solve, shipments, policy, kilometers):
    plan = solve(request(shipments, [vehicle(0, 50, unloading_policy=policy, cost_per_kilometer=1)]))
    assert plan.metrics.total_cost == approx(kilometers)


@pytest.mark.parametrize("policy", [LIFO, FIFO])
def test_shipments_with_one_visit_go_anywhere(solve, policy):
    shipments = [pickup(5), pair(10, 40), pickup(20), delivery(30)]
    plan = solve(request(shipments, [vehicle(0, 50, unloading_policy=policy, cost_per_kilometer=1)]))
    assert sequence(plan) == "+0 +1 +2 -3 -1"
