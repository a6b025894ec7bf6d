import pytest
from pytest import approx

from tests.build import delivery, pair, pickup, request, vehicle
from tests.rules.reading import left_out, loads_of, sequence

NEVER, NOT_AT_ONCE = "NOT_PERFORMED_BY_SAME_VEHICLE", "NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"
SAME_VEHICLE = "PERFORMED_BY_SAME_VEHICLE"
AT_PICKUP, AT_DELIVERY = "IN_SAME_VEHICLE_AT_PICKUP_TIME", "IN_SAME_VEHICLE_AT_DELIVERY_TIME"
VAN = vehicle(0, 50, cost_per_kilometer=1, fixed_cost=100)


def typed(shipments, *types):
    return [shipment | {"shipment_type": name} for shipment, name in zip(shipments, types, strict=True)]


def apart(mode):
    return {"shipment_type_incompatibilities": [{"types": ["cat", "dog"], "incompatibility_mode": mode}]}


def needs(mode, dependent="work", required=("tool",)):
    return {
        "dependent_shipment_types": [dependent],
        "required_shipment_type_alternatives": list(required),
        "requirement_mode": mode,
    }


def test_incompatible_types_take_a_vehicle_each_and_equal_types_share(solve):
    shipments = typed([pair(1, 2), pair(3, 4), pair(5, 6)], "cat", "dog", "cat")
    assert loads_of(solve(request(shipments, [VAN] * 3, **apart(NEVER)))) == [[0, 2], [1]]


def test_one_leaves_before_the_other_boards(solve):
    plan = solve(request(typed([pair(10, 30), pair(20, 40)], "cat", "dog"), [VAN] * 2, **apart(NOT_AT_ONCE)))
    assert plan.metrics.total_cost == approx(100 + 70)


@pytest.mark.parametrize("only", [delivery, pickup])
def test_two_that_only_leave_or_only_board_are_always_aboard_together(solve, only):
    plan = solve(request(typed([only(10), only(20)], "cat", "dog"), [VAN] * 2, **apart(NOT_AT_ONCE)))
    assert loads_of(plan) == [[0], [1]]


def test_a_delivery_makes_room_for_a_pickup(solve):
    plan = solve(request(typed([pickup(10), delivery(20)], "cat", "dog"), [VAN] * 2, **apart(NOT_AT_ONCE)))
    assert sequence(plan, 0) + sequence(plan, 1) == "-1 +0"


@pytest.mark.parametrize(("mode", "kilometers"), [(SAME_VEHICLE, 50), (AT_PICKUP, 70), (AT_DELIVERY, 90)])
def test_a_tool_is_kept_until_it_has_been_needed(solve, mode, kilometers):
    """The tool is due back at 20. Keeping it until 30, or until 40, means driving that stretch three times."""
    shipments = typed([pair(10, 20), pair(30, 40)], "tool", "work")
    plan = solve(request(shipments, [VAN], shipment_type_requirements=[needs(mode)]))
    assert plan.metrics.costs["model.vehicles.cost_per_kilometer"] == approx(kilometers)


def test_the_cheaper_of_two_tools_is_fetched_though_neither_pays_alone(solve):
    shipments = typed([pickup(70, penalty_cost=1), pickup(60, penalty_cost=1), delivery(10)], "saw", "axe", "work")
    plan = solve(request(shipments, [VAN], shipment_type_requirements=[needs(SAME_VEHICLE, required=["saw", "axe"])]))
    assert sequence(plan) == "-2 +1"


def test_a_chain_of_needs_rides_together(solve):
    shipments = typed([delivery(1), delivery(2, penalty_cost=0), delivery(60, penalty_cost=0)], "work", "tool", "key")
    rules = [needs(SAME_VEHICLE), needs(SAME_VEHICLE, "tool", ["key"])]
    assert loads_of(solve(request(shipments, [VAN] * 2, shipment_type_requirements=rules))) == [[0, 1, 2]]


def test_a_shipment_with_no_pickup_needs_nothing_at_its_pickup(solve):
    shipments = typed([pickup(70, penalty_cost=1), delivery(10)], "tool", "work")
    assert sequence(solve(request(shipments, [VAN], shipment_type_requirements=[needs(AT_PICKUP)]))) == "-1"


@pytest.mark.parametrize("mode", ["DEFAULT_SOLVE", "DETECT_SOME_INFEASIBLE_SHIPMENTS"])
def test_work_is_skipped_where_its_tool_may_not_ride(solve, mode):
    shipments = typed(
        [delivery(1, allowed_vehicle_indices=[0]), delivery(2, allowed_vehicle_indices=[1])], "tool", "work"
    )
    plan = solve(request(shipments, [VAN] * 2, shipment_type_requirements=[needs(SAME_VEHICLE)], solving_mode=mode))
    assert list(left_out(plan)) == [1]
