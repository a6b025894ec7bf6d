import pytest

from tests.build import delivery, minutes, pair, request, vehicle, visit
from tests.rules.reading import clock, left_out, sequence


def after(first, second, offset=0, **fields):
    rule = {"first_index": first, "second_index": second, "first_is_delivery": True, "second_is_delivery": True}
    return rule | {"offset_duration": minutes(offset)} | fields


def test_a_rule_reverses_the_cheap_order(solve):
    plan = solve(
        request([delivery(10), delivery(20)], [vehicle(0, 30, cost_per_kilometer=1)], precedence_rules=[after(1, 0)])
    )
    assert sequence(plan) == "-1 -0"


def test_one_vehicle_waits_for_goods_from_another(solve):
    """The handover is delivered at 40, and may be picked up a quarter of an hour later."""
    legs = [pair(0, 40, allowed_vehicle_indices=[0]), pair(40, 50, allowed_vehicle_indices=[1])]
    rule = after(0, 1, 15, second_is_delivery=False)
    plan = solve(request(legs, [vehicle(0), vehicle(50)], precedence_rules=[rule]))
    assert clock(plan, 1)[1:3] == [55, 65]


def test_negative_offsets_make_two_crews_meet(solve):
    """Each may be at most 5 minutes ahead of the other, and the far one cannot come before 60."""
    crews = [delivery(60, allowed_vehicle_indices=[0]), delivery(60, allowed_vehicle_indices=[1])]
    plan = solve(request(crews, [vehicle(0), vehicle(50)], precedence_rules=[after(0, 1, -5), after(1, 0, -5)]))
    assert (clock(plan, 0)[1], clock(plan, 1)[1]) == (60, 55)


@pytest.mark.parametrize("absence", [{"ignore": True}, {"penalty_cost": 1}])
def test_a_rule_lapses_with_either_shipment(solve, absence):
    shipments = [delivery(visit(20, during=(5, 6)), **absence), delivery(visit(10, during=(0, 1)))]
    plan = solve(request(shipments, precedence_rules=[after(0, 1)]))
    assert sequence(plan) == "-1"


def test_a_cycle_of_rules_costs_the_cheaper_shipment(solve):
    shipments = [delivery(1, penalty_cost=50), delivery(2, penalty_cost=20)]
    plan = solve(request(shipments, precedence_rules=[after(0, 1, 1), after(1, 0, 1)]))
    assert list(left_out(plan)) == [1]


@pytest.mark.parametrize(("offset", "skips"), [(5e9, 1), (-5e9, 0)])
def test_offsets_of_thousands_of_years_mean_what_they_say(solve, offset, skips):
    plan = solve(request([delivery(1), delivery(2)], precedence_rules=[after(0, 1, offset)]))
    assert len(left_out(plan)) == skips
