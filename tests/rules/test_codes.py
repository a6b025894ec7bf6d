"""Each of Google's validation codes is either raised, on the right field, or is listed with the reason why not."""

import pytest

from tests.build import at, delivery, findings, pair, request, solve_raw, vehicle
from tests.rules.faults import FAULTS
from tests.rules.pasted import keep, route
from tourwright import InvalidRequest
from tourwright.validation import Code

NEVER_RAISED = {
    "a heading whose faults all have codes of their own": (0, 28, 30, 38, 50),
    "a field that v1 does not have": (
        *(1207, 1208, 1212, 1213, 1216, 1217, 2006, 4200, 4201, 4202, *range(4210, 4216), 54, *range(5400, 5405)),
    ),
    "v1 cannot tell an empty shipment_type from none": (4004,),
    "a limit of Google's solver": (10, 1215, 3307, 3809, 3812, 4016, 4223, 4224, 5005, 52004),
    "a harmless excess": (3405, 3813, 3814, 3815, 4001, 4003, 4812, 5601),
    "the readers' size limits, which are tested with them": (2200, 2207),
}
NEED_TRAVEL = {
    2003: route("-0", [0, 9, 20]),
    2004: route("-0", [0, 9, 20], transitions=[{"travel_duration": "540s"}, {}]),
    2010: route("-0", [0, 10, 6000]),
}


def valid():
    """Shipment 0 is a pair of type "a", and shipment 1 is only delivered."""
    return request([pair(1, 2, shipment_type="a"), delivery(3)], [vehicle(), vehicle()], global_start_time=at(1))


def changed(place, change):
    """`place` is a path below the model, or None for the request itself. A value of None removes its field."""
    asked = valid()
    holder = asked if place is None else asked["model"]
    for step in place.replace("[", ".").replace("]", "").replace("'", "").split(".") if place else ():
        if step.isdigit():
            holder += [{} for _ in range(int(step) + 1 - len(holder))]
            holder = holder[int(step)]
        else:
            holder = holder.setdefault(step, [] if f"{step}[0]" in place else {})
    holder.update(change)
    return asked


def test_the_request_that_is_spoiled_is_valid():
    assert findings(valid()) == []


@pytest.mark.parametrize(("code", "place", "change", "field"), FAULTS, ids=[str(fault[0]) for fault in FAULTS])
def test_a_fault_gets_its_code_and_its_field(code, place, change, field):
    asked = changed(place, change)
    assert (Code(code).name, ".".join(filter(None, (place, field)))) in findings(asked)
    with pytest.raises(InvalidRequest):
        solve_raw(asked)


@pytest.mark.parametrize("code", NEED_TRAVEL)
def test_a_fault_that_only_travel_shows_gets_its_code(code):
    with pytest.raises(InvalidRequest) as refusal:
        solve_raw(request([delivery(10)], **keep([NEED_TRAVEL[code]])))
    assert [finding.code for finding in refusal.value.findings] == [code]


def test_an_unknown_solving_mode_is_refused():
    with pytest.raises(InvalidRequest, match=rf"solving_mode.*{Code(1201).name}"):
        solve_raw(valid() | {"solving_mode": 9})


def test_a_first_solution_must_keep_to_the_allowed_vehicles():
    asked = request([delivery(1, allowed_vehicle_indices=[1])], [vehicle()] * 2)
    assert findings(asked | {"injected_first_solution_routes": [route("-0")]}) == [
        ("INJECTED_SOLUTION_ERROR", "injected_first_solution_routes[0].visits[0]")
    ]


def test_every_code_is_accounted_for():
    raised = {fault[0] for fault in FAULTS} | {1201, *NEED_TRAVEL}
    excused = [code for codes in NEVER_RAISED.values() for code in codes]
    assert sorted([*raised, *excused]) == sorted(Code)
