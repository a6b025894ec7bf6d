"""Ways to spoil a valid request: the code, the place in the request, what is set there, and the field to blame.

The request's horizon runs from hour 1 to hour 48.
"""

from tests.build import at, window
from tests.rules.pasted import ALL, keep, relax, route

NAN, INF, LONG, HALF = "NaN", "Infinity", "200000s", "1970-01-01T02:00:00.5Z"
EARLY, LATE = "cost_per_hour_before_soft_start_time", "cost_per_hour_after_soft_end_time"
LINEAR, SQUARE = "cost_per_hour_after_soft_max", "cost_per_square_hour_after_quadratic_soft_max"
QUADRATIC, FAR = "quadratic_soft_max_duration", "cost_per_kilometer_above_soft_max"
NEAR, OVER = "cost_per_kilometer_below_soft_max", "cost_per_unit_above_soft_max"
REQUIRED, DEPENDENT = "required_shipment_type_alternatives", "dependent_shipment_types"
FIRST, CONSTRAINT = "injected_first_solution_routes", "injected_solution_constraint"
BY_LABEL = {"interpret_injected_solutions_using_labels": True}
GEODESIC = {"use_geodesic_distances": True}


def under(place, *rows, base=None):
    """A row is a code and a change, whose first field is to blame unless a third item names another."""
    return [(code, place, (base or {}) | change, next(iter(blamed or change))) for code, change, *blamed in rows]


def pause(earliest, latest):
    return {"earliest_start_time": at(earliest), "latest_start_time": at(latest), "min_duration": "3600s"}


def needs(dependent, required):
    return {DEPENDENT: [dependent], REQUIRED: [required], "requirement_mode": 1}


def groups(*indices):
    return [{"vehicle_indices": list(each)} for each in indices]


OPTIONS = under(
    None,
    (12, {"search_mode": 9}),
    (1203, {"max_validation_errors": -1}),
    (1204, {"geodesic_meters_per_second": NAN} | GEODESIC),
    (1205, {"geodesic_meters_per_second": 0.5} | GEODESIC),
    (1206, GEODESIC, "geodesic_meters_per_second"),
    (1211, {"consider_road_traffic": True, "model": {"vehicles": [{"travel_mode": 2}]}}, "vehicles[0].travel_mode"),
    (1214, {"consider_road_traffic": True, "model": {}}),
)

INJECTED = under(
    None,
    (2000, {FIRST: [route("-1")]} | BY_LABEL, f"{FIRST}[0].vehicle_label"),
    (2001, {"model": {"vehicles": [{"label": "x"}] * 2}, FIRST: [{}]} | BY_LABEL, "vehicles[1].label"),
    (2005, {"refresh_details_routes": [{}], FIRST: [{}], "populate_polylines": True}),
    (2008, {"refresh_details_routes": [{}]}),
    (24, {"refresh_details_routes": [route("-2")]}, "refresh_details_routes[0].visits[0].shipment_index"),
    (20, {FIRST: [{}, {}]}, f"{FIRST}[1]"),
    (20, {FIRST: [route("-1"), route("-1", vehicle_index=1)]}, f"{FIRST}[1].visits[0]"),
    (20, keep([], relax(0)), f"{CONSTRAINT}.constraint_relaxations[0].relaxations[0].level"),
    (20, keep([], relax(ALL, -1)), f"{CONSTRAINT}.constraint_relaxations[0].relaxations[0].threshold_visit_count"),
    (20, keep([route("-1")], skipped_shipments=[{"index": 1}]), f"{CONSTRAINT}.skipped_shipments[0]"),
    (24, keep([], skipped_shipments=[{"index": -1}]), f"{CONSTRAINT}.skipped_shipments[0].index"),
    (20, keep([], constraint_relaxations=groups([], [])), f"{CONSTRAINT}.constraint_relaxations[1]"),
    (
        20,
        keep([], constraint_relaxations=groups([0], [0])),
        f"{CONSTRAINT}.constraint_relaxations[1].vehicle_indices[0]",
    ),
    (24, keep([], constraint_relaxations=groups([2])), f"{CONSTRAINT}.constraint_relaxations[0].vehicle_indices[0]"),
    (2002, keep([{}, {}], constraint_relaxations=groups([0])) | BY_LABEL, f"{CONSTRAINT}.routes[1].vehicle_index"),
    (24, {FIRST: [{"vehicle_index": 2}]}, f"{FIRST}[0].vehicle_index"),
    (24, {FIRST: [route("+1")]}, f"{FIRST}[0].visits[0].visit_request_index"),
    (20, {FIRST: [route("-0 +0")]}, f"{FIRST}[0].visits[1]"),
    (20, {FIRST: [route("+0")]}, f"{FIRST}[0].visits[0]"),
    (20, {FIRST: [route("-1", [70, 69, 80])]}, f"{FIRST}[0].visits[0].start_time"),
)

MODEL = under(
    "",
    (22, {"global_duration_cost_per_hour": INF}),
    (2201, {"vehicles": [{"load_limits": {str(k): {} for k in range(1001)}}]}),
    (2202, {"global_start_time": at(-1)}),
    (2203, {"global_end_time": HALF}),
    (2204, {"global_start_time": at(49)}),
    (2205, {"global_end_time": at(9000)}),
    (2206, {"max_active_vehicles": 0}),
    (56, {"duration_distance_matrices": [{}]}, "duration_distance_matrices[0].rows"),
    (3002, {"transition_attributes": [{"src_tag": "a", "dst_tag": "b"}] * 2}, "transition_attributes[1]"),
    (52011, {"shipment_type_requirements": [needs("a", "b"), needs("b", "c"), needs("c", "a")]}),
    (52, {"shipment_type_requirements": [needs("b", "a")], "shipments": [{"ignore": True}]}, "shipments[0].ignore"),
) + under("duration_distance_matrices[0].rows[0]", (5600, {"durations": ["-1s"] * 4}, "durations[0]"))

SHIPMENTS = [
    *under(
        "shipments[0]",
        (40, {"display_name": "x" * 64}),
        (3100, {"load_demands": {"kg": {"amount": -1}}}, "load_demands['kg'].amount"),
        (31, {"load_demands": {"kg": {"amount": 2**62}}}, "load_demands['kg'].amount"),
        (4000, {"pickup_to_delivery_absolute_detour_limit": "-1s"}),
        (4002, {"pickup_to_delivery_time_limit": "-1s"}),
        *((4015, {"pickup_to_delivery_relative_detour_limit": bad}) for bad in (-1, NAN, INF)),
        (4014, {"pickup_to_delivery_time_limit": "1s", "pickups": []}),
        (4005, {"pickups": [], "deliveries": []}, ""),
        (4006, {"penalty_cost": -1}),
        (4007, {"allowed_vehicle_indices": [2]}, "allowed_vehicle_indices[0]"),
        (4008, {"allowed_vehicle_indices": [0, 0]}, "allowed_vehicle_indices[1]"),
        (4009, {"costs_per_vehicle": [1]}),
        (4010, {"costs_per_vehicle": [1, 2], "costs_per_vehicle_indices": [0]}),
        (4011, {"costs_per_vehicle": [1, NAN]}, "costs_per_vehicle[1]"),
        (4012, {"costs_per_vehicle_indices": [2], "costs_per_vehicle": [1]}, "costs_per_vehicle_indices[0]"),
        (4013, {"costs_per_vehicle_indices": [0, 0], "costs_per_vehicle": [1, 1]}, "costs_per_vehicle_indices[1]"),
    ),
    *under(
        "shipments[0].pickups[0]",
        (26, {"tags": ["nowhere"]}),
        (44, {"cost": -1}),
        (4400, {"tags": ["km 1", ""]}, "tags[1]"),
        (4401, {"tags": ["km 1", "km 1"]}, "tags[1]"),
        (4404, {"duration": "-1s"}),
        (4405, {"duration": LONG}),
        (2812, {"time_windows": [window(2, 3), window(3, 4)]}, "time_windows[1]"),
        (
            2817,
            {"time_windows": [window(2, 3, soft_start_time=at(2), **{EARLY: 1}), window(4)]},
            f"time_windows[0].{EARLY}",
        ),
        (
            2818,
            {"time_windows": [window(2, 3, soft_end_time=at(2), **{LATE: 1}), window(4)]},
            f"time_windows[0].{LATE}",
        ),
    ),
    *under(
        "shipments[0].pickups[0].time_windows[0]",
        (2800, {"start_time": HALF}),
        (2801, {"end_time": HALF}),
        (2802, {"soft_start_time": HALF}),
        (2803, {"soft_end_time": HALF}),
        (2804, {"end_time": at(49)}),
        (2805, window(3, 2)),
        (2806, {EARLY: -1}),
        (2807, {LATE: NAN}),
        (2808, {EARLY: 1}),
        (2809, {LATE: 1}),
        (2810, {"soft_start_time": at(2)}),
        (2811, {"soft_end_time": at(2)}),
        (2813, {"start_time": at(3), "soft_start_time": at(2)}),
        (2814, {"soft_start_time": at(3), "end_time": at(2)}),
        (2815, {"start_time": at(3), "soft_end_time": at(2)}),
        (2816, {"soft_end_time": at(3), "end_time": at(2)}),
    ),
]

EXTRA = "extra_visit_duration_for_visit_type"
NO_TIME = {"start_time_windows": [window(1, 2)], "end_time_windows": [window(4)]}
VEHICLES = [
    *under(
        "vehicles[0]",
        (42, {"unloading_policy": 9}),
        (4203, {"start_tags": [""]}, "start_tags[0]"),
        (4204, {"start_tags": ["a", "a"]}, "start_tags[1]"),
        (4205, {"end_tags": [""]}, "end_tags[0]"),
        (4206, {"end_tags": ["a", "a"]}, "end_tags[1]"),
        (4207, {EXTRA: {"a": "-1s"}}, f"{EXTRA}['a']"),
        (4208, {EXTRA: {"a": LONG}}, f"{EXTRA}['a']"),
        (4209, {EXTRA: {"": "1s"}}, f"{EXTRA}['']"),
        (4216, {"ignore": True, "used_if_route_is_empty": True}, ""),
        (4217, {"cost_per_kilometer": -1}),
        (4218, {"cost_per_hour": NAN}),
        (4219, {"cost_per_traveled_hour": INF}),
        (4220, {"fixed_cost": 1e300}),
        (4221, {"travel_duration_multiple": 0}),
        (4222, {"route_duration_limit": {"max_duration": "1s"}} | NO_TIME, "route_duration_limit.max_duration"),
    ),
    *under(
        "vehicles[0].load_limits['kg']",
        (33, {"cost_per_kilometer": {"load_threshold": -1}}, "cost_per_kilometer.load_threshold"),
        (3303, {OVER: -1}),
        (3304, {"soft_max_load": 1}),
        (3305, {OVER: 1}),
        (3306, {"soft_max_load": -1}),
        (3308, {"max_load": -1}),
        (3309, {"soft_max_load": 2, "max_load": 1}),
        (3404, {"end_load_interval": {"min": 2}, "max_load": 1}, "end_load_interval.min"),
    ),
    *under(
        "vehicles[0].load_limits['kg'].start_load_interval",
        (34, {"min": 2**62}),
        (3401, {"min": 2, "max": 1}),
        (3402, {"min": -1}),
        (3403, {"max": -1}),
    ),
    *under(
        "vehicles[0].route_distance_limit",
        (36, {NEAR: 1}),
        (3601, {FAR: -1}),
        (3602, {"soft_max_meters": 1}),
        (3603, {FAR: 1}),
        (3604, {"max_meters": -1}),
        (3605, {"soft_max_meters": -1}),
        (3606, {"soft_max_meters": 2, "max_meters": 1}),
    ),
    *under(
        "vehicles[0].travel_duration_limit",
        (3800, {"max_duration": "-1s"}),
        (3801, {"soft_max_duration": "-1s"}),
        (3802, {LINEAR: -1}),
        (3803, {"soft_max_duration": "1s"}),
        (3804, {LINEAR: 1}),
        (3805, {QUADRATIC: "-1s"}),
        (3806, {SQUARE: -1}),
        (3807, {QUADRATIC: "1s"}),
        (3808, {SQUARE: 1}),
        (3810, {"soft_max_duration": "2s", "max_duration": "1s"}),
        (3811, {QUADRATIC: "2s", "max_duration": "1s"}),
    ),
]

BREAKS = [
    *under(
        "vehicles[0].break_rule",
        (4800, {"frequency_constraints": [{}]}, ""),
        (4808, {"break_requests": [pause(2, 9), pause(2, 2.5)]}, "break_requests[1]"),
    ),
    *under(
        "vehicles[0].break_rule.break_requests[0]",
        (48, {"earliest_start_time": HALF}),
        (4801, {"min_duration": None}),
        (4802, {"earliest_start_time": None}),
        (4803, {"latest_start_time": None}),
        *((4804, {"min_duration": bad}) for bad in ("-1s", "0s")),
        (4805, {"latest_start_time": at(1)}),
        (4806, {"earliest_start_time": at(0)}),
        (4807, {"latest_start_time": at(47.5)}),
        (4813, {"min_duration": LONG}),
        base=pause(2, 3),
    ),
    *under(
        "vehicles[0].break_rule.frequency_constraints[0]",
        (4809, {"max_inter_break_duration": "0s"}),
        (4810, {"min_break_duration": "-1s"}),
        (4811, {"min_break_duration": LONG}),
        (4814, {"max_inter_break_duration": None}),
        (4815, {"min_break_duration": None}),
    ),
]

TRANSITIONS = [
    *under(
        "transition_attributes[0]",
        *((3000, {"cost": bad}) for bad in (-1, NAN, INF, 1e300)),
        (3001, {"cost_per_kilometer": NAN}),
        (3004, {"src_tag": ""}, ""),
        (3005, {"excluded_src_tag": "a"}, ""),
        (3006, {"dst_tag": ""}, ""),
        (3007, {"excluded_dst_tag": "a"}, ""),
        (3008, {"delay": "-1s"}),
        (3009, {"delay": LONG}),
        base={"src_tag": "a", "dst_tag": "b"},
    ),
    *under(
        "transition_attributes[0].distance_limit",
        (3003, {"max_meters": 1}),
        (3601, {NEAR: NAN}),
        (3602, {"soft_max_meters": 1}),
        (3603, {FAR: 1}),
        (3605, {"soft_max_meters": -1}),
    ),
]

PRECEDENCE = under(
    "precedence_rules[0]",
    (46, {"offset_duration": "0.5s"}),
    (4600, {"first_index": None}),
    (4601, {"second_index": None}),
    (4602, {"first_index": 2}),
    (4603, {"second_index": -1}),
    (4604, {"second_index": 0}, ""),
    (4605, {"first_index": 1}, "first_is_delivery"),
    (4606, {"second_is_delivery": False}),
    base={"first_index": 0, "second_index": 1, "second_is_delivery": True},
)

TYPES = [
    *under(
        "shipment_type_incompatibilities[0]",
        (5001, {"types": ["a", ""]}, "types[1]"),
        (5002, {"types": ["a"]}),
        (5003, {"types": ["a", "a"]}, "types[1]"),
        (5004, {"incompatibility_mode": 0}),
    ),
    *under(
        "shipment_type_requirements[0]",
        (52001, {REQUIRED: []}),
        (52002, {DEPENDENT: []}),
        (52003, {"requirement_mode": 9}),
        (52005, {REQUIRED: [""]}, f"{REQUIRED}[0]"),
        (52006, {REQUIRED: ["a", "a"]}, f"{REQUIRED}[1]"),
        (52007, {REQUIRED: ["c"]}),
        (52008, {DEPENDENT: [""]}, f"{DEPENDENT}[0]"),
        (52009, {DEPENDENT: ["b", "b"]}, f"{DEPENDENT}[1]"),
        (52010, {DEPENDENT: ["a"]}, f"{DEPENDENT}[0]"),
        base=needs("b", "a"),
    ),
]

FAULTS = [*OPTIONS, *INJECTED, *MODEL, *SHIPMENTS, *VEHICLES, *BREAKS, *TRANSITIONS, *PRECEDENCE, *TYPES]
