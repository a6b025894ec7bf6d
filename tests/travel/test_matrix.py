import pytest

from tests.build import delivery, findings, order, request, skipped, solve, vehicle, visit, warnings


def tagged(*tags):
    return delivery(visit(None, tags=list(tags)))


def van(*start_tags, end=("depot",), **fields):
    return vehicle(None, start_tags=list(start_tags), end_tags=list(end), **fields)


def matrix(seconds, tag="", *, meters=True):
    rows = [{"durations": [f"{s}s" for s in row], "meters": [10 * s for s in row] if meters else []} for row in seconds]
    return {"vehicle_start_tag": tag, "rows": rows}


def on(matrices, shipments=None, vehicles=None, sources=("depot", "shop"), targets=("depot", "shop"), **fields):
    return request(
        shipments or [tagged("shop")],
        vehicles or [van("depot")],
        duration_distance_matrices=matrices,
        duration_distance_matrix_src_tags=list(sources),
        duration_distance_matrix_dst_tags=list(targets),
        **fields,
    )


def legs(response, route=0):
    return [
        (leg["travelDuration"], leg.get("travelDistanceMeters", 0)) for leg in response["routes"][route]["transitions"]
    ]


SQUARE = [[0, 100], [130, 0]]


def test_rows_are_sources_and_columns_destinations(engine):
    assert legs(solve(on([matrix(SQUARE)]), engine=engine)) == [("100s", 1000), ("130s", 1300)]


def test_a_matrix_need_not_be_square_and_a_visit_may_be_left_from_another_door(engine):
    asked = on(
        [matrix([[11, 12], [21, 22], [31, 32]])],
        [tagged("front", "back")],
        [van("home")],
        sources=("back", "unused", "home"),
        targets=("depot", "front"),
    )
    assert legs(solve(asked, engine=engine)) == [("32s", 320), ("11s", 110)]


def test_each_vehicle_drives_by_the_matrix_of_its_tag(engine):
    fleet = [van("depot", kind, cost_per_hour=1) for kind in ("bike", "car")]
    asked = on([matrix([[0, 5], [6, 0]], "car"), matrix(SQUARE, "bike")], vehicles=fleet)
    assert legs(solve(asked, engine=engine), 1) == [("5s", 50), ("6s", 60)]


def test_meters_may_be_left_out_unless_they_count():
    assert legs(solve(on([matrix(SQUARE, meters=False)]))) == [("100s", 0), ("130s", 0)]
    paid = on([matrix(SQUARE, meters=False)], vehicles=[van("depot", cost_per_kilometer=1)])
    assert findings(paid)[0] == ("DURATION_SECONDS_MATRIX_ERROR", "duration_distance_matrices[0].rows[0].meters")


@pytest.mark.parametrize("multiple", [0.001, 1, 1000])
def test_a_leg_longer_than_any_horizon_is_never_driven(engine, multiple):
    asked = on([matrix([[0, 3 * 10**11], [1, 0]])], vehicles=[van("depot", travel_duration_multiple=multiple)])
    response = solve(asked, engine=engine)
    assert skipped(response) == [0]
    assert response["skippedShipments"][0]["reasons"][0]["code"] == "CANNOT_BE_PERFORMED_WITHIN_VEHICLE_TIME_WINDOWS"


def test_a_vehicle_tag_outside_the_matrix_is_an_open_end_with_a_warning(engine):
    response = solve(on([matrix(SQUARE)], vehicles=[van("depot", end=["depto"])]), engine=engine)
    assert (order(response), legs(response)[1], warnings(response)) == ([0], ("0s", 0), ["VEHICLE_OUTSIDE_MATRIX"])


def cell(**row):
    return on([{"rows": [{"durations": ["0s", "1s"]}, {"durations": ["1s", "0s"]} | row]}])


FIRST = "duration_distance_matrices[0]"


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        (on([matrix(SQUARE[:1])]), f"{FIRST}.rows"),
        (cell(durations=["1s"]), f"{FIRST}.rows[1].durations"),
        (cell(durations=["0s", "-1s"]), f"{FIRST}.rows[1].durations[1]"),
        (cell(durations=["1.5s", "2.5s"]), f"{FIRST}.rows[1].durations[0]"),
        (cell(meters=[1]), f"{FIRST}.rows[1].meters"),
        (cell(meters=[1, "NaN"]), f"{FIRST}.rows[1].meters[1]"),
        (cell(meters=["Infinity", 0]), f"{FIRST}.rows[1].meters[0]"),
        (cell(meters=[-1, 0]), f"{FIRST}.rows[1].meters[0]"),
        (on([matrix(SQUARE)], targets=()), "duration_distance_matrix_dst_tags"),
        (on([], targets=()), "duration_distance_matrix_src_tags"),
        (on([matrix([*SQUARE, [1, 1]])], sources=("depot", "shop", "shop")), "duration_distance_matrix_src_tags[2]"),
        (on([matrix(SQUARE), matrix(SQUARE, "car")]), f"{FIRST}.vehicle_start_tag"),
        (on([matrix(SQUARE, "depot")] * 2), "duration_distance_matrices[1].vehicle_start_tag"),
        (on([matrix(SQUARE, "car")]), "vehicles[0].start_tags"),
        (on([matrix(SQUARE)], [tagged("shpo")]), "shipments[0].deliveries[0].tags"),
        (on([matrix(SQUARE)], [tagged("shop", "depot")]), "shipments[0].deliveries[0].tags"),
        (on([matrix(SQUARE)], use_geodesic_distances=True, geodesic_meters_per_second=9), "use_geodesic_distances"),
        (on([matrix(SQUARE)], vehicles=[vehicle((1, 1), None)]), "vehicles[0].start_location"),
    ],
)
def test_a_fault_in_the_matrices_is_pointed_at(asked, field):
    assert {found for _, found in findings(asked)} == {field}
