"""The checker is only worth its verdicts if it notices what is wrong."""

import pytest

from tests.build import at, delivery, message, minutes, pair, request, solve_raw, vehicle, visit
from tests.properties.checker import check
from tests.rules.pasted import keep, route

SHIPMENTS = [pair(10, 30, load=2, shipment_type="a"), pair(20, 40, load=2, shipment_type="b")]
LUNCH = {"earliest_start_time": at(0.25), "latest_start_time": at(0.25), "min_duration": minutes(5)}
BREAKS = {"break_requests": [LUNCH]}
VAN = vehicle(0, 50, cost_per_kilometer=1, break_rule=BREAKS, shift=(0, 9))
OFTEN = {"min_break_duration": minutes(5), "max_inter_break_duration": minutes(34)}
NEEDS = {"dependent_shipment_types": ["a"], "required_shipment_type_alternatives": ["b"], "requirement_mode": 2}


def tightened(first=None, van=None, **fields):
    return request([SHIPMENTS[0] | (first or {}), SHIPMENTS[1]], [VAN | (van or {})], **fields)


TIGHTER = {
    "missed": tightened({"pickups": [visit(10, during=(1, 2))]}),
    "does not fit": tightened({"pickups": [visit(10, stay=1)]}),
    "overlaps work": tightened({"pickups": [visit(10, stay=6)]}),
    "rides too long": tightened({"pickup_to_delivery_absolute_detour_limit": minutes(4)}),
    "not allowed": tightened({"ignore": True}),
    "too much kg": tightened(van={"load_limits": {"kg": {"max_load": 3}}}),
    "last in": tightened(van={"unloading_policy": "LAST_IN_FIRST_OUT"}),
    "route_duration_limit": tightened(van={"route_duration_limit": {"max_duration": minutes(54)}}),
    "without a break": tightened(van={"break_rule": BREAKS | {"frequency_constraints": [OFTEN]}}),
    "cost_per_kilometer": tightened(van={"cost_per_kilometer": 2}),
    "types meet": tightened(shipment_type_incompatibilities=[{"types": ["a", "b"], "incompatibility_mode": 2}]),
    "no company": tightened(shipment_type_requirements=[NEEDS]),
    "precedence": tightened(precedence_rules=[{"first_index": 1, "second_index": 0}]),
    "fixed sequence": tightened(**keep([route("+1 -1")])),
    "skipped_shipments": request([*SHIPMENTS, delivery(10)], [VAN]),
}


@pytest.fixture(scope="module")
def response():
    """Straight along the road, with the break between the two pickups."""
    return solve_raw(tightened(**keep([route("+0 +1 -0 -1", [0, 10, 25, 35, 45, 55])])))


def test_a_sound_plan_passes(response):
    verdict = check(message(tightened()), response)
    assert (verdict.faults, verdict.cost) == ([], 50)


@pytest.mark.parametrize("fault", TIGHTER)
def test_the_same_plan_fails_a_tighter_request(response, fault):
    assert fault in " ".join(check(message(TIGHTER[fault]), response).faults)
