"""Polylines with no map, which are straight lines."""

import pytest

from tests.build import delivery, findings, request, solve, vehicle, visit, warnings
from tests.roads.maps import path

A, B, C = (38.5, -120.2), (40.7, -120.95), (43.252, -126.453)
BOTH = {"populate_polylines": True, "populate_transition_polylines": True}


def test_the_encoding_is_googles():
    """These are the points and the text of the example in the format's description."""
    [route] = solve(request([delivery(B)], [vehicle(A, C)], populate_polylines=True))["routes"]
    assert route["routePolyline"] == {"points": "_p~iF~ps|U_ulLnnqC_mqNvxq`@"}
    assert "routePolyline" not in route["transitions"][0]


def test_a_transition_runs_from_a_departure_to_an_arrival():
    moved = visit(B, departure_location={"latitude": C[0], "longitude": C[1]})
    plan = solve(request([delivery(moved)], [vehicle(None, A), vehicle(A, fixed_cost=9)], **BOTH))
    assert [path(each) for each in plan["routes"][0]["transitions"]] == [[], [C, A]]
    assert "routePolyline" not in plan["routes"][1]
    assert "ROUTE_TOKENS_UNAVAILABLE" in warnings(plan)


def test_matrices_give_a_warning_and_no_polyline():
    plan = solve(request([delivery(3)], populate_polylines=True))
    assert "POLYLINES_NEED_COORDINATES" in warnings(plan)
    assert "routePolyline" not in plan["routes"][0]


def test_a_refresh_draws_the_routes_as_given_even_if_ignored():
    given = {"vehicleIndex": 1, "visits": [{"shipmentIndex": 1, "startTime": "1970-01-01T00:00:05Z"}, {}]}
    stale = given | {"routePolyline": {"points": "??"}}
    asked = request([delivery(B, ignore=True), delivery(C)], [vehicle(B), vehicle(A, ignore=True)], label="again")
    plan = solve(asked | {"populate_polylines": True, "refresh_details_routes": [stale, {}]})
    assert path(plan["routes"][0]) == [A, C, B, A]
    del plan["routes"][0]["routePolyline"]
    assert plan == {"routes": [given, {}], "requestLabel": "again"}


def test_a_refresh_adds_the_transitions_that_are_to_be_drawn():
    plan = solve(request([delivery(B)], [vehicle(A)], refresh_details_routes=[{"visits": [{}]}], **BOTH))
    assert [path(each) for each in plan["routes"][0]["transitions"]] == [[A, B], [B, A]]


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({}, "INJECTED_SOLUTION_REFRESH_WITHOUT_POPULATE"),
        (BOTH | {"injected_first_solution_routes": [{}]}, "INJECTED_SOLUTION_CONCURRENT_SOLUTION_TYPES"),
    ],
)
def test_a_refresh_needs_polylines_and_no_injected_routes(fields, error):
    asked = request([delivery(B)], [vehicle(A)], refresh_details_routes=[{"visits": [{}]}], **fields)
    assert findings(asked) == [(error, "refresh_details_routes")]
