"""Relaxations: how much of each constrained route is still fixed."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from tourwright.validation import Code, Field
from tourwright.wire.messages import Message
from tourwright_plugins.constraints.injected.reading import Call, Reader, Tour


class Level(IntEnum):
    """The API's levels, by the most that each leaves fixed."""

    TIME = 0
    SEQUENCE = 1
    VEHICLE = 2
    NOTHING = 3


@dataclass
class Fixed:
    """What a constraint fixes of one route. Positions count from the vehicle's start, 0, to its end."""

    tour: Tour
    prefix: list[Call]
    closed: bool
    times: dict[int, int]
    """By position."""
    bound: set[int]
    """The shipments that no other vehicle may serve."""


def read_relaxations(reader: Reader, constraint: Field, tours: list[Tour], opens: int) -> list[Fixed]:
    groups = _read_groups(reader, constraint)
    fixed = []
    for tour in tours:
        # A route with no visits fixes nothing, unless it was driven all the same.
        was_driven = reader.model.vehicles[tour.vehicle].used_if_route_is_empty and tour.times != [None, None]
        if tour.calls or was_driven:
            # Groups name a vehicle as its pasted route does, which matters when routes are matched by label.
            fixed.append(_fix(tour, groups.get(tour.field.value.vehicle_index, groups.get(None, ())), opens))
    return fixed


def _read_groups(reader: Reader, constraint: Field) -> dict[int | None, Sequence[Message]]:
    """The relaxations of each vehicle that has its own, and under None those of the rest."""
    groups: dict[int | None, Sequence[Message]] = {}
    for group in constraint.each("constraint_relaxations"):
        for relaxation in group.each("relaxations"):
            relaxation.known("level", Code.INJECTED_SOLUTION_ERROR, may_be_unset=False)
            relaxation["threshold_visit_count"].not_negative(Code.INJECTED_SOLUTION_ERROR)
        if not group.value.vehicle_indices:
            group.require(None not in groups, Code.INJECTED_SOLUTION_ERROR, "only one may have no vehicle_indices")
            groups[None] = group.value.relaxations
        for index in group.each("vehicle_indices"):
            if reader.by_label:
                index.not_negative(Code.INDEX_ERROR)
            else:
                index.index(len(reader.model.vehicles), Code.INDEX_ERROR)
            index.require(index.value not in groups, Code.INJECTED_SOLUTION_ERROR, "is listed twice")
            groups[index.value] = group.value.relaxations
    if reader.by_label and groups.keys() - {None}:
        seen = set()
        for index in (route["vehicle_index"] for route in constraint.each("routes")):
            words = "is shared by two routes, so the relaxations' vehicle_indices are unclear"
            index.require(index.value not in seen, Code.INJECTED_SOLUTION_AMBIGUOUS_INDEX, words)
            seen.add(index.value)
    return groups


def _fix(tour: Tour, relaxations: Sequence[Message], opens: int) -> Fixed:
    levels, times, now = [], {}, opens
    for position, time in enumerate(tour.times):
        now = now if time is None else time
        reached = (
            each.level
            for each in relaxations
            if position >= each.threshold_visit_count
            and (now, 0) >= (each.threshold_time.seconds, each.threshold_time.nanos)
        )
        levels.append(max(reached, default=Level.TIME))
        if levels[-1] == Level.TIME and time is not None:
            times[position] = time
    calls = list(zip(tour.calls, levels[1:-1], strict=True))
    prefix = [call for call, level in calls if level <= Level.SEQUENCE]
    bound = {call.shipment for call, level in calls if level <= Level.VEHICLE}
    return Fixed(tour, prefix, levels[-1] <= Level.SEQUENCE, times, bound)
