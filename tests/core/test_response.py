"""The response to a given plan, and the guard that withholds a plan which breaks a rule."""

import pytest

from tests.build import at, delivery, minutes, pair, request, shipment, solve, vehicle, visit
from tests.core.fakes import Scripted
from tourwright import TourwrightError


def test_every_field_of_a_small_plan(install):
    """The van leaves at 0:10, loads at km 2 for five minutes, waits at km 6 until 0:30, and is home at 0:36."""
    parcel = pair(visit(2, stay=5, label="dock", cost=1), 6, load=3, label="parcel", penalty_cost=50)
    limits = {"route_duration_limit": {"max_duration": minutes(52)}, "route_distance_limit": {"max_meters": 15_000}}
    van = vehicle(capacity=12, shift=(0, 1.3), label="van", fixed_cost=10, cost_per_kilometer=2, **limits)
    install(Scripted((1, [0, 1], [600, 720, 1800, 2160])))
    response = solve(request([parcel], [vehicle(label="spare"), van]))

    def leg(start, travel, wait, load):
        return {
            "startTime": at(start / 60),
            "travelDuration": minutes(travel),
            "travelDistanceMeters": travel * 1000,
            "waitDuration": minutes(wait),
            "totalDuration": minutes(travel + wait),
            "vehicleLoads": {"kg": {"amount": str(load)} if load else {}},
        }

    metrics = {
        "performedShipmentCount": 1,
        "performedMandatoryShipmentCount": 0,
        "performedShipmentPenaltyCostSum": 50,
        "travelDuration": minutes(12),
        "waitDuration": minutes(9),
        "delayDuration": "0s",
        "breakDuration": "0s",
        "visitDuration": minutes(5),
        "totalDuration": minutes(26),
        "travelDistanceMeters": 12_000,
        "maxLoads": {"kg": {"amount": "3"}},
    }
    costs = {
        "model.shipments.pickups.cost": 1,
        "model.vehicles.fixed_cost": 10,
        "model.vehicles.cost_per_kilometer": 24,
    }
    loaded = {"isPickup": True, "startTime": at(0.2), "detour": "0s", "visitLabel": "dock"}
    assert response["routes"] == [
        {"vehicleLabel": "spare"},
        {
            "vehicleIndex": 1,
            "vehicleLabel": "van",
            "vehicleStartTime": at(10 / 60),
            "vehicleEndTime": at(36 / 60),
            "visits": [
                {"shipmentLabel": "parcel", "loadDemands": {"kg": {"amount": "3"}}} | loaded,
                {"shipmentLabel": "parcel", "loadDemands": {"kg": {"amount": "-3"}}}
                | {"startTime": at(0.5), "detour": minutes(9)},
            ],
            "transitions": [leg(10, 2, 0, 0), leg(17, 4, 9, 3), leg(30, 6, 0, 0)],
            "metrics": metrics,
            "vehicleFullness": pytest.approx(
                {"maxFullness": 0.8, "distance": 0.8, "activeDuration": 0.5, "maxLoad": 0.25, "activeSpan": 1 / 3}
            ),
            "routeCosts": costs,
            "routeTotalCost": 35,
        },
    ]
    assert response["metrics"] == {
        "aggregatedRouteMetrics": metrics,
        "usedVehicleCount": 1,
        "earliestVehicleStartTime": at(10 / 60),
        "latestVehicleEndTime": at(36 / 60),
        "costs": costs,
        "totalCost": 35,
    }


def test_metrics_add_up_over_routes_but_loads_take_the_highest(install):
    install(Scripted((0, [0], [0, 60, 120]), (1, [1], [30, 210, 390])))
    metrics = solve(request([delivery(1, load=7), delivery(3, load=4)], [vehicle(), vehicle()]))["metrics"]
    totals = metrics["aggregatedRouteMetrics"]
    assert (totals["totalDuration"], totals["travelDistanceMeters"]) == ("480s", 8000)
    assert (totals["performedMandatoryShipmentCount"], totals["maxLoads"]) == (2, {"kg": {"amount": "7"}})
    assert (metrics["earliestVehicleStartTime"], metrics["latestVehicleEndTime"]) == (at(0), at(390 / 3600))


def test_a_limit_of_zero_counts_as_full(install):
    install(Scripted((0, [0], [0, 60, 120])))
    assert solve(request([delivery(1)], [vehicle(capacity=0)]))["routes"][0]["vehicleFullness"]["maxLoad"] == 1


THERE_AND_BACK = (0, [0], [0, 60, 120])


@pytest.mark.parametrize(
    ("one", "van", "routes", "rule"),
    [
        (delivery(1), {}, [(0, [0], [0, 59, 120])], "transition 0 is 1 s too short"),
        (delivery(visit(1, stay=1)), {}, [THERE_AND_BACK], "transition 1 is 60 s too short"),
        (delivery(visit(1, during=(1, 2))), {}, [THERE_AND_BACK], r"shipments\[0\].deliveries\[0\].time_windows"),
        (delivery(1), {"shift": (1, 2)}, [THERE_AND_BACK], r"vehicles\[0\].start_time_windows"),
        (delivery(1), {}, [(0, [0], [0, 60, 10**6])], "global_end_time"),
        (delivery(1, load=3), {"capacity": 2}, [THERE_AND_BACK], "max_load"),
        (
            delivery(1, load=3),
            {"load_limits": {"kg": {"start_load_interval": {"max_": 2}}}},
            [THERE_AND_BACK],
            "start_load_interval",
        ),
        (delivery(1, allowed_vehicle_indices=[1]), {}, [THERE_AND_BACK], "allowed_vehicle_indices"),
        (delivery(1, ignore=True), {}, [THERE_AND_BACK], r"shipments\[0\].ignore"),
        (delivery(1), {"ignore": True}, [THERE_AND_BACK], "ignore is set"),
        (delivery(1), {}, [(0, [], [0, 0])], "used_if_route_is_empty"),
        (pair(1, 1), {}, [THERE_AND_BACK], "not served whole"),
        (pair(1, 1), {}, [(0, [1, 0], [0, 60, 60, 120])], "pickup first"),
        (shipment(deliveries=[1, 1]), {}, [(0, [0, 1], [0, 60, 60, 120])], "visited twice"),
        (delivery(1), {}, [THERE_AND_BACK, (1, [0], [0, 60, 120])], "on two routes"),
        (delivery(1), {"route_distance_limit": {"max_meters": 1999}}, [THERE_AND_BACK], "route_distance_limit"),
        (delivery(1), {"route_duration_limit": {"max_duration": "119s"}}, [THERE_AND_BACK], "route_duration_limit"),
        (delivery(1), {"travel_duration_limit": {"max_duration": "119s"}}, [THERE_AND_BACK], "travel_duration_limit"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_never_returned(install, one, van, routes, rule):
    install(Scripted(*routes))
    with pytest.raises(TourwrightError, match=f"the plan is withheld.*{rule}") as caught:
        solve(request([one], [vehicle(**van), vehicle()]))
    assert caught.value.status == "INTERNAL"
