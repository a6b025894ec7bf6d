"""Reads pasted routes: matches them to the request by index or by label, and checks that they make a plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tourwright.validation import Code, Field
from tourwright.wire.messages import Message


class Call(NamedTuple):
    """A pasted visit, with the index that its shipment has in this request."""

    field: Field
    shipment: int

    @property
    def role(self) -> str:
        return "pickups" if self.field.value.is_pickup else "deliveries"


@dataclass
class Tour:
    """A pasted route, with the index that its vehicle has in this request."""

    field: Field
    vehicle: int
    calls: list[Call]

    @property
    def clocks(self) -> Iterator[tuple[Field, str]]:
        """Where the time of the start, of each visit and of the end is written."""
        yield self.field, "vehicle_start_time"
        yield from ((call.field, "start_time") for call in self.calls)
        yield self.field, "vehicle_end_time"

    @property
    def times(self) -> list[int | None]:
        return [holder[name].value.seconds if holder.has(name) else None for holder, name in self.clocks]


class Reader:
    def __init__(self, request: Field, model: Field) -> None:
        self.model: Message = model.value
        self.by_label: bool = request.value.interpret_injected_solutions_using_labels
        self.labels = {kind: _index_labels(model, kind) for kind in ("vehicles", "shipments") if self.by_label}
        self.repeated = Code.INJECTED_SOLUTION_DUPLICATE_LABEL if self.by_label else Code.INJECTED_SOLUTION_ERROR

    def match(self, holder: Field, name: str) -> list[Tour]:
        """The routes of a repeated field, less the vehicles and shipments whose labels have left the request."""
        tours: dict[int, Tour] = {}
        for route in holder.each(name):
            if self.by_label and not route.value.vehicle_label and not route.value.visits:
                continue
            vehicle = self._find(route, "vehicle_", "vehicles")
            if vehicle is not None and route.require(vehicle not in tours, self.repeated, "repeats a vehicle"):
                tours[vehicle] = Tour(route, vehicle, list(self._calls(route)))
        return list(tours.values())

    def solution(self, holder: Field, name: str) -> tuple[list[Tour], set[int]]:
        """The routes of one solution, less the ignored shipments, and all the shipments that they named."""
        tours = self.match(holder, name)
        served: set[int] = set()
        for tour in tours:
            _check_times(tour)
            self._check_shipments(tour, served)
            tour.calls = [call for call in tour.calls if not self.model.shipments[call.shipment].ignore]
        return tours, served

    def skipped(self, constraint: Field, served: set[int]) -> set[int]:
        skipped: set[int] = set()
        for entry in constraint.each("skipped_shipments"):
            if (shipment := self._find(entry, "", "shipments")) is not None:
                entry.require(shipment not in served, self.repeated, "is also on a route")
                entry.require(shipment not in skipped, self.repeated, "is listed twice")
                skipped.add(shipment)
        return skipped

    def _find(self, holder: Field, prefix: str, kind: str) -> int | None:
        if self.by_label:
            label = holder[f"{prefix}label"]
            label.require(label.value, Code.INJECTED_SOLUTION_MISSING_LABEL, "is needed to match by label")
            return self.labels[kind].get(label.value)
        index = holder[f"{prefix}index"]
        return index.value if index.index(len(getattr(self.model, kind)), Code.INDEX_ERROR) else None

    def _calls(self, route: Field) -> Iterator[Call]:
        for visit in route.each("visits"):
            if (shipment := self._find(visit, "shipment_", "shipments")) is None:
                continue
            call, alternative = Call(visit, shipment), visit["visit_request_index"]
            count = len(getattr(self.model.shipments[shipment], call.role))
            words = f"is out of range: shipment {shipment} has {count} {call.role}"
            if alternative.require(0 <= alternative.value < count, Code.INDEX_ERROR, words):
                yield call

    def _check_shipments(self, tour: Tour, served: set[int]) -> None:
        calls_of: dict[int, list[Call]] = {}
        for call in tour.calls:
            calls_of.setdefault(call.shipment, []).append(call)
        for index, calls in calls_of.items():
            shipment, visit, roles = self.model.shipments[index], calls[-1].field, [call.role for call in calls]
            if index in served or len(set(roles)) < len(roles):
                visit.error(self.repeated, f"serves shipment {index} a second time")
            elif not shipment.ignore:
                visit.require(
                    roles == [role for role in ("pickups", "deliveries") if getattr(shipment, role)],
                    Code.INJECTED_SOLUTION_ERROR,
                    f"shipment {index} needs its pickup and then its delivery on this route",
                )
                visit.require(
                    not shipment.allowed_vehicle_indices or tour.vehicle in shipment.allowed_vehicle_indices,
                    Code.INJECTED_SOLUTION_ERROR,
                    f"vehicle {tour.vehicle} is not in the allowed_vehicle_indices of shipment {index}",
                )
            served.add(index)


def _index_labels(model: Field, kind: str) -> dict[str, int]:
    indices: dict[str, int] = {}
    for index, item in enumerate(model.each(kind)):
        if item.value.label and indices.setdefault(item.value.label, index) != index:
            item["label"].error(Code.INJECTED_SOLUTION_DUPLICATE_LABEL, "must be unique to match by label")
    return indices


def _check_times(tour: Tour) -> None:
    before = None
    for time in (holder[name] for holder, name in tour.clocks if holder.has(name)):
        time.whole_seconds(Code.INJECTED_SOLUTION_ERROR)
        in_order = before is None or before <= time.value.seconds
        time.require(in_order, Code.INJECTED_SOLUTION_ERROR, "must not be before the route's earlier times")
        before = time.value.seconds
