"""Reads raw responses in the units that `tests.build` writes requests in."""


def sequence(response, route=0):
    """Each visit as "+2" for the pickup of shipment 2, or "-2" for its delivery."""
    return " ".join(f"{'+' if v.is_pickup else '-'}{v.shipment_index}" for v in response.routes[route].visits)


def clock(response, route=0):
    """The minute of the start, of each visit and of the end."""
    found = response.routes[route]
    times = [found.vehicle_start_time, *(visit.start_time for visit in found.visits), found.vehicle_end_time]
    return [time.seconds / 60 for time in times]


def rests(response, route=0):
    """The minute at which each break starts, and its length."""
    return [(each.start_time.seconds / 60, each.duration.seconds / 60) for each in response.routes[route].breaks]


def loads_of(response):
    """The shipments of each route that has any, whichever vehicle drives it."""
    return sorted(sorted({visit.shipment_index for visit in route.visits}) for route in response.routes if route.visits)


def left_out(response):
    """The names of each skipped shipment's reasons."""
    return {each.index: [each.Reason.Code.Name(r.code) for r in each.reasons] for each in response.skipped_shipments}
