import pytest
from pytest import approx

from tests.build import delivery, minutes, request, vehicle, visit
from tests.rules.reading import clock, sequence

KEY = "model.transition_attributes"


def test_a_gate_is_passed_once_for_two_visits_behind_it(solve):
    """Going back for the visit between them costs 2 km, and saves a second passage."""
    shipments = [delivery(visit(10, tags=["site"])), delivery(11), delivery(visit(13, tags=["site"]))]
    gate = {"excluded_src_tag": "site", "dst_tag": "site", "cost": 7, "delay": minutes(5)}
    plan = solve(request(shipments, [vehicle(0, 20, cost_per_kilometer=1)], transition_attributes=[gate]))
    assert sequence(plan) == "-1 -0 -2"
    assert clock(plan) == [0, 11, 17, 20, 27]
    assert [leg.delay_duration.seconds for leg in plan.routes[0].transitions] == [0, 300, 0, 0]
    assert plan.metrics.costs[KEY] == 7


def test_rules_add_up_and_match_the_start_and_the_end(solve):
    rules = [
        {"src_tag": "yard", "excluded_dst_tag": "wash", "cost": 1, "delay": minutes(1)},
        {"src_tag": "yard", "dst_tag": "km 10", "cost_per_kilometer": 2, "delay": minutes(2)},
        {"excluded_src_tag": "yard", "dst_tag": "wash", "cost": 100, "delay": minutes(4)},
    ]
    plan = solve(
        request([delivery(10)], [vehicle(start_tags=["yard"], end_tags=["wash"])], transition_attributes=rules)
    )
    assert clock(plan) == [0, 13, 27]
    assert plan.metrics.costs[KEY] == approx(1 + 20 + 100)


@pytest.mark.parametrize(("below", "above", "cost"), [(1, 3, 14 + 6 * 3), (3, 1, 14 * 3 + 6), (0, 1, 6)])
def test_a_soft_distance_limit_prices_each_leg(solve, below, above, cost):
    """Of legs of 8, 4 and 8 km, 14 km are within the limit of 5 and 6 km are beyond it."""
    limit = {
        "soft_max_meters": 5000,
        "cost_per_kilometer_below_soft_max": below,
        "cost_per_kilometer_above_soft_max": above,
    }
    rule = {"excluded_src_tag": "none", "excluded_dst_tag": "none", "distance_limit": limit}
    plan = solve(request([delivery(8), delivery(12)], [vehicle(0, 20)], transition_attributes=[rule]))
    assert plan.metrics.costs[KEY] == approx(cost)


@pytest.mark.parametrize(("used", "cost"), [(False, 0), (True, 9)])
def test_an_empty_route_pays_only_if_it_is_driven(solve, used, cost):
    rule = {"src_tag": "km 0", "dst_tag": "km 0", "cost": 9}
    plan = solve(request([], [vehicle(used_if_route_is_empty=used)], transition_attributes=[rule]))
    assert plan.metrics.total_cost == cost
