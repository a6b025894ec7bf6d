"""Each rule is fitted around one hidden tour at a time, so that the tour still obeys it."""

import math
from collections.abc import Callable
from itertools import accumulate
from random import Random

from benchmarks.generate.tours import DELAY, EXTRA, HOUR, LUNCH, MINUTE, SLOWEST, Tour, location, timestamp
from benchmarks.measure import Json

Rule = Callable[[Random, Json, Tour], None]
RULES: dict[str, Rule] = {}


def rule(function: Rule) -> Rule:
    RULES[function.__name__] = function
    return function


def _window(opens: int, closes: int) -> Json:
    return {"startTime": timestamp(opens), "endTime": timestamp(closes)}


def _some(dice: Random, model: Json, tour: Tour, share: float) -> list[Json]:
    return [model["shipments"][shipment] for shipment in tour.rides if dice.random() < share]


@rule
def windows(dice: Random, model: Json, tour: Tour) -> None:
    for call in tour.calls:
        if dice.random() < 0.7:
            width = dice.choice([1, 2, 4]) * HOUR
            opens = call.time - dice.randint(0, width)
            call.spec["timeWindows"] = [_window(opens, opens + width)]
    for name in ("startTimeWindows", "endTimeWindows"):
        tour.vehicle[name] = [_window(tour.start - HOUR, tour.end + HOUR)]


@rule
def soft_windows(dice: Random, model: Json, tour: Tour) -> None:
    for call in tour.calls:
        if "timeWindows" not in call.spec or dice.random() < 0.2:
            window = call.spec.setdefault("timeWindows", [{}])[0]
            window |= {"softEndTime": timestamp(call.time), "costPerHourAfterSoftEndTime": 10}
            if dice.random() < 0.5:
                window |= {"softStartTime": timestamp(call.time), "costPerHourBeforeSoftStartTime": 5}


@rule
def loads(dice: Random, model: Json, tour: Tour) -> None:
    amounts = {shipment: dice.randint(1, 20) for shipment in tour.rides}
    for shipment, amount in amounts.items():
        model["shipments"][shipment]["loadDemands"] = {"kg": {"amount": amount}}
    changes = [amounts[call.shipment] * (1 if call.is_pickup else -1) for call in tour.calls]
    peak = max(accumulate(changes, initial=-sum(changes)))
    tour.vehicle["loadLimits"] = {"kg": {"maxLoad": 50 * math.ceil(peak / 50)}}


@rule
def load_costs(dice: Random, model: Json, tour: Tour) -> None:
    if limit := tour.vehicle.get("loadLimits", {}).get("kg"):
        limit |= {"softMaxLoad": limit["maxLoad"] * 4 // 5, "costPerUnitAboveSoftMax": 0.2}
        limit["costPerKilometer"] = {"loadThreshold": 50, "costPerUnitAboveThreshold": 0.002}


@rule
def breaks(dice: Random, model: Json, tour: Tour) -> None:
    lunch = {"earliestStartTime": timestamp(tour.lunch - HOUR), "latestStartTime": timestamp(tour.lunch + HOUR)}
    tour.vehicle["breakRule"] = {"breakRequests": [lunch | {"minDuration": f"{LUNCH}s"}]}


@rule
def break_frequencies(dice: Random, model: Json, tour: Tour) -> None:
    if "breakRule" in tour.vehicle:
        gap = max(tour.lunch - tour.start, tour.end - tour.lunch) + HOUR
        frequency = {"minBreakDuration": f"{LUNCH}s", "maxInterBreakDuration": f"{gap}s"}
        tour.vehicle["breakRule"]["frequencyConstraints"] = [frequency]


@rule
def alternatives(dice: Random, model: Json, tour: Tour) -> None:
    for call in tour.calls:
        if not call.is_pickup and dice.random() < 0.15:
            locker = location(call.point + complex(dice.uniform(-2000, 2000), dice.uniform(-2000, 2000)))
            model["shipments"][call.shipment]["deliveries"].append({"arrivalLocation": locker, "cost": 3})


@rule
def ride_limits(dice: Random, model: Json, tour: Tour) -> None:
    for shipment, calls in tour.rides.items():
        if len(calls) == 2 and dice.random() < 0.5:
            name = dice.choice(["pickupToDeliveryTimeLimit", "pickupToDeliveryAbsoluteDetourLimit"])
            model["shipments"][shipment][name] = f"{calls[1].time - calls[0].time + 20 * MINUTE}s"


@rule
def unloading(dice: Random, model: Json, tour: Tour) -> None:
    if dice.random() < 0.5:
        tour.vehicle["unloadingPolicy"] = "LAST_IN_FIRST_OUT"


@rule
def incompatibilities(dice: Random, model: Json, tour: Tour) -> None:
    kinds = ["food", "chemicals"]
    model["shipmentTypeIncompatibilities"] = [{"types": kinds, "incompatibilityMode": "NOT_PERFORMED_BY_SAME_VEHICLE"}]
    for shipment in _some(dice, model, tour, 0.15):
        shipment["shipmentType"] = kinds[tour.index % 2]


@rule
def requirements(dice: Random, model: Json, tour: Tour) -> None:
    plain = [shipment for shipment in _some(dice, model, tour, 0.2) if "shipmentType" not in shipment]
    if len(plain) > 1:
        for shipment in plain:
            shipment["shipmentType"] = "tools" if shipment is plain[0] else "fitting"
        needs = {"requiredShipmentTypeAlternatives": ["tools"], "dependentShipmentTypes": ["fitting"]}
        model["shipmentTypeRequirements"] = [needs | {"requirementMode": "PERFORMED_BY_SAME_VEHICLE"}]


@rule
def precedence(dice: Random, model: Json, tour: Tour) -> None:
    first, second = sorted(dice.choices(tour.calls, k=2), key=lambda call: call.time)
    if first.shipment != second.shipment:
        lag: Json = {"offsetDuration": f"{(second.time - first.time) // 2}s"}
        for side, call in (("first", first), ("second", second)):
            lag |= {f"{side}Index": call.shipment, f"{side}IsDelivery": not call.is_pickup}
        model.setdefault("precedenceRules", []).append(lag)


@rule
def transitions(dice: Random, model: Json, tour: Tour) -> None:
    model["transitionAttributes"] = [{"excludedSrcTag": "gated", "dstTag": "gated", "cost": 2, "delay": f"{DELAY}s"}]
    for call in [tour.calls[0], *(call for call in tour.calls if dice.random() < 0.2)]:
        call.spec["tags"] = ["gated"]


@rule
def route_limits(dice: Random, model: Json, tour: Tour) -> None:
    span = tour.end - tour.start
    soft = {"softMaxDuration": f"{span * 9 // 10}s", "costPerHourAfterSoftMax": 15}
    tour.vehicle["routeDurationLimit"] = soft | {"maxDuration": f"{span + HOUR}s"}
    tour.vehicle["routeDistanceLimit"] = {"maxMeters": math.ceil(tour.meters * 1.3)}


@rule
def eligibility(dice: Random, model: Json, tour: Tour) -> None:
    for shipment in _some(dice, model, tour, 0.15):
        shipment["allowedVehicleIndices"] = sorted({tour.index, *dice.choices(range(len(model["vehicles"])), k=3)})


@rule
def optional(dice: Random, model: Json, tour: Tour) -> None:
    for shipment in _some(dice, model, tour, 0.2):
        shipment["penaltyCost"] = dice.randint(5, 60)


@rule
def speeds(dice: Random, model: Json, tour: Tour) -> None:
    tour.vehicle["travelDurationMultiple"] = dice.choice([0.9, 1, SLOWEST])
    if tour.index % 2:
        tour.vehicle["extraVisitDurationForVisitType"] = {"stairs": f"{EXTRA}s"}
    for call in tour.calls[::4]:
        call.spec["visitTypes"] = ["stairs"]


@rule
def global_duration(dice: Random, model: Json, tour: Tour) -> None:
    model["globalDurationCostPerHour"] = 10
