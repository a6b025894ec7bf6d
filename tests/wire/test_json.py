"""JSON as users have it."""

import json

import pytest

from tests.wire.samples import read, refusal
from tourwright import Settings
from tourwright.wire.read import read_request

EIGHT_O_CLOCK = 1_896_076_800  # 2030-01-31T08:00:00Z


def with_shipment(**fields):
    return {"model": {"shipments": [{}, fields]}}


def with_row(text):
    return '{"model": {"durationDistanceMatrices": [{"rows": [{"durations": ["1s"]}, ' + text + "]}]}}"


@pytest.mark.parametrize(
    "spelt",
    [
        "2030-01-31T08:00:00Z",
        "2030-01-31T08:00:00.000Z",
        "2030-01-31t08:00:00z",
        "2030-01-31T09:00:00+01:00",
        "2030-01-31T13:30:00+0530",
        "2030-01-30T23:00:00-09",
        "2030-01-31 08:00:00 UTC",
        "2030-01-31T08:00Z",
        {"seconds": str(EIGHT_O_CLOCK)},
        {"seconds": EIGHT_O_CLOCK, "nanos": 0},
    ],
    ids=str,
)
def test_each_spelling_of_a_time_is_the_same_moment(spelt):
    moment = read({"model": {"globalStartTime": spelt}}).model.global_start_time
    assert (moment.seconds, moment.nanos) == (EIGHT_O_CLOCK, 0)


@pytest.mark.parametrize(
    ("spelt", "parts"),
    [("90s", (90, 0)), ("1.5s", (1, 500_000_000)), ("-0.25s", (0, -250_000_000)), ({"seconds": "7"}, (7, 0))],
)
def test_durations(spelt, parts):
    timeout = read({"timeout": spelt}).timeout
    assert (timeout.seconds, timeout.nanos) == parts


def test_quoted_values_nulls_and_snake_case_read_as_their_plain_forms():
    loose = with_shipment(penalty_cost="2.5", ignore="FALSE", label=None, allowedVehicleIndices=["1", 2.0, "3e0"])
    assert read(loose) == read(with_shipment(penaltyCost=2.5, ignore=False, allowedVehicleIndices=[1, 2, 3]))


@pytest.mark.parametrize("spelt", ["CONSUME_ALL_AVAILABLE_TIME", "Consume_all_available_time", 2, "2"])
def test_enums_in_any_case_or_as_numbers(spelt):
    assert read({"searchMode": spelt}).search_mode == 2


def test_an_empty_object_sets_its_field_and_null_does_not():
    vehicle = read({"model": {"vehicles": [{"routeDurationLimit": {}, "breakRule": None}]}}).model.vehicles[0]
    assert vehicle.HasField("route_duration_limit")
    assert not vehicle.HasField("break_rule")


def test_a_large_amount_keeps_every_digit():
    shipment = read(with_shipment(loadDemands={"g": {"amount": "9007199254740993"}})).model.shipments[1]
    assert shipment.load_demands["g"].amount == 2**53 + 1


def test_a_matrix_cell_past_any_duration_is_written_back_as_the_longest():
    request = read(with_row('{"durations": [{"seconds": "9223372036854775807"}]}'))
    assert request.model.duration_distance_matrices[0].rows[1].durations[0].seconds == 315_576_000_000


def test_retired_output_fields_are_dropped():
    visit = {"shipmentIndex": 1, "demands": [{"type": "kg"}], "arrivalLoads": [], "delayBeforeStartTime": {}}
    route = {"travelSteps": [{}], "end_loads": [], "vehicleDetour": "1s", "visits": [visit]}
    clean = {"visits": [{"shipmentIndex": 1}]}
    assert read({"injectedFirstSolutionRoutes": [route]}) == read({"injectedFirstSolutionRoutes": [clean]})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            with_shipment(penaltyCots=1),
            'shipments[1]: unknown field "penaltyCots" in Shipment. Did you mean "penaltyCost"',
        ),
        (with_shipment(load_demand={}), 'Did you mean "load_demands"'),
        (with_shipment(demands=[]), 'unknown field "demands"'),
        ({"Model": {}}, 'Did you mean "model"'),
        ('{"label": "a", "label": "a"}', 'duplicate key "label"'),
        (
            '{"model": {"shipments": [{"penaltyCost": null, "penalty_cost": 1}]}}',
            'shipments[0]: duplicate key "penalty_',
        ),
        ('{"model": {"shipments": [{"loadDemands": {"kg": {}, "kg": {}}}]}}', 'loadDemands: duplicate key "kg"'),
        ({"model": {"globalEndTime": "2030-01-31T08:00:00"}}, 'globalEndTime: "2030-01-31T08:00:00" has no time zone'),
        ({"model": {"globalEndTime": "2030-01-31"}}, "has no time of day"),
        ({"model": {"globalEndTime": "2030-02-30T08:00:00Z"}}, "is not a time"),
        ({"model": {"globalEndTime": "01/02/2030 08:00"}}, "expected a time such as"),
        ({"timeout": 30}, 'timeout: expected a duration in quotes, such as "300s", not 30'),
        ({"timeout": "5m"}, "expected a duration in seconds"),
        ({"timeout": "9" * 15 + "s"}, "at most 10,000 years"),
        ({"searchMode": "FAST"}, "expected one of SEARCH_MODE_UNSPECIFIED, RETURN_FAST"),
        (with_shipment(loadDemands={"kg": {"amount": 2.5}}), 'loadDemands["kg"].amount: expected a whole number'),
        (with_shipment(loadDemands={"kg": {"amount": "1e999"}}), "a whole number from"),
        (with_shipment(allowedVehicleIndices=[0, 2**31]), "allowedVehicleIndices[1]: expected a whole number from"),
        (with_shipment(allowedVehicleIndices=[True]), "expected a whole number, not true"),
        (with_shipment(penaltyCost="1,5"), 'expected a number, not "1,5"'),
        (with_shipment(penaltyCost=10**400), "too large a number"),
        ('{"maxValidationErrors": ' + "9" * 5000 + "}", "maxValidationErrors: a number has too many digits"),
        (with_shipment(label=7), "expected text in quotes, not 7"),
        (with_shipment(label="\ud83d"), "half of a surrogate pair"),
        (with_shipment(pickups={}), "pickups: expected a list, not an object"),
        ({"model": {"shipments": [None]}}, "shipments[0]: expected an object, not null"),
        (with_shipment(pickups=[{"arrivalWaypoint": {"placeId": "p", "location": {}}}]), "only one of location and"),
        ("[]", "expected an object, not a list"),
        ('{\r\n"label": "a"\r\n"parent": "p"}', "line 3, column 1: Expecting ','"),
        ('{"model": {"shipments": [\n{"label": "a",\n}]}}', "line 2, column 14: JSON takes no comma after the last"),
        ('{"model": {"shipments": [{},]}}', "JSON takes no comma after the last"),
        ('{\n// today\n"label": "a"}', "line 2, column 1: JSON has no comments"),
        ("{'label': 'a'}", "straight double quotes"),
        ('{"model": {"shipments": [', "the text ends too soon"),
        ("```json\n{}\n```", "Markdown fence"),
        ("{}\n{}", "line 2, column 1: more text follows"),
        (" \n", "The input is empty"),
        (b"PK\x03\x04", "a spreadsheet"),
        (with_row('{"durations": ["1s", "x"]}'), "rows[1].durations[1]: expected a duration"),
        (with_row('{"durations": [["1s"]]}'), "rows[1].durations[0]: expected a duration"),
        (with_row('{"durations": [{"seconds": 1}, {"seconds": true}]}'), "durations[1].seconds: expected a whole"),
        (with_row('{"durations": [], "meters": [1, true]}'), "rows[1].meters[1]: expected a number, not true"),
        (with_row('{"durations": [], "meters": [null]}'), "meters[0]: expected a number, not null"),
        (with_row('{"durations": ["1s"], "durations": ["2s"]}'), 'rows[1]: duplicate key "durations"'),
        (with_row('{"durations": ["1s"], "metres": [1]}'), 'Did you mean "meters"'),
    ],
    ids=lambda value: str(value)[-40:],
)
def test_a_refusal_names_the_place_and_the_cause(content, words):
    assert words in refusal(content)


@pytest.mark.parametrize(
    "row",
    [
        {"durations": ["0s", "90s", "1.5s"], "meters": [0, 1200, 0.5]},
        {"meters": ["0", "1200", "0.5"], "durations": [{}, {"seconds": "90"}, {"seconds": 1, "nanos": 500_000_000}]},
    ],
)
def test_matrices_are_lifted_into_arrays(row):
    source = read_request(with_row(json.dumps(row)).encode(), Settings())
    assert [each.tolist() for each in source.matrices[0].seconds] == [[1], [0, 90, 1.5]]
    assert [each.tolist() for each in source.matrices[0].meters] == [[], [0, 1200, 0.5]]
    assert not source.message.model.duration_distance_matrices[0].rows
