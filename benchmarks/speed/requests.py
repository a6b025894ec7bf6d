"""Requests of special shapes, which the generator does not make."""

import numpy as np

from benchmarks.generate.tours import METERS_PER_SECOND, location
from benchmarks.measure import Json

SIDE = 30_000


def pairs_on_one_vehicle(count: int, seed: int) -> Json:
    """The longest route that a request of this size can have, and so the slowest insertions."""
    corners = np.random.default_rng(seed).uniform(0, SIDE, (count, 4)).tolist()
    shipments = [
        {
            "pickups": [{"arrivalLocation": location(complex(a, b))}],
            "deliveries": [{"arrivalLocation": location(complex(c, d))}],
            "loadDemands": {"seats": {"amount": 1}},
        }
        for a, b, c, d in corners
    ]
    vehicle = {"startLocation": location(0), "costPerKilometer": 1, "loadLimits": {"seats": {"maxLoad": 50}}}
    model = {"shipments": shipments, "vehicles": [vehicle]}
    return {"model": model, "useGeodesicDistances": True, "geodesicMetersPerSecond": METERS_PER_SECOND}


def with_matrix(places: int, seed: int) -> Json:
    """A depot and a delivery at each other place. Meters have a decimal, as a router's do."""
    points = np.random.default_rng(seed).uniform(0, SIDE, (places, 2))
    meters = np.linalg.norm(points[:, None] - points, axis=2).round(1).tolist()
    rows = [{"durations": [f"{round(cell / METERS_PER_SECOND)}s" for cell in row], "meters": row} for row in meters]
    tags = [f"place {index}" for index in range(places)]
    model = {
        "shipments": [{"deliveries": [{"tags": [tag]}]} for tag in tags[1:]],
        "vehicles": [{"startTags": tags[:1], "endTags": tags[:1], "costPerKilometer": 1}] * (1 + places // 25),
        "durationDistanceMatrixSrcTags": tags,
        "durationDistanceMatrixDstTags": tags,
        "durationDistanceMatrices": [{"rows": rows}],
    }
    return {"model": model}
