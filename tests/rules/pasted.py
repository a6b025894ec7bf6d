"""Writes the routes that a caller pastes back in."""

from tests.build import at

TIMES, SEQUENCE = "RELAX_VISIT_TIMES_AFTER_THRESHOLD", "RELAX_VISIT_TIMES_AND_SEQUENCE_AFTER_THRESHOLD"
ALL = "RELAX_ALL_AFTER_THRESHOLD"


def route(visits, clock=None, **fields):
    """`route("+0 -0", [0, 10, 20, 30])`: the visits as `reading.sequence` gives them, and the minute of each stop."""
    made = {"visits": [{"shipment_index": int(word[1:]), "is_pickup": word[0] == "+"} for word in visits.split()]}
    if clock:
        made["vehicle_start_time"], *starts, made["vehicle_end_time"] = (at(minute / 60) for minute in clock)
        for visit, start in zip(made["visits"], starts, strict=True):
            visit["start_time"] = start
    return made | fields


def relax(level, count=0, minute=0):
    return {"level": level, "threshold_visit_count": count, "threshold_time": at(minute / 60)}


def keep(routes, *relaxations, **fields):
    """The keyword for `request` that constrains these routes, with one set of relaxations for all."""
    constraint = {"routes": routes, "constraint_relaxations": [{"relaxations": list(relaxations)}]}
    return {"injected_solution_constraint": constraint | fields}
