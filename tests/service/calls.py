"""Requests, and ways to send them."""

import http.client
import json
from contextlib import closing

import grpc
from google.auth.credentials import AnonymousCredentials
from google.maps import routeoptimization_v1 as api
from google.maps.routeoptimization_v1.services.route_optimization.transports import RouteOptimizationGrpcTransport

from tests import build

OPTIMIZE = "/v1/projects/p:optimizeTours"
GOOD = build.request([build.delivery(1), build.delivery(2)], label="good")
BAD = build.request([build.delivery(1, penalty_cost=-1)])


def slow(seconds):
    """Takes all of its time."""
    shipments = [build.delivery(place) for place in range(1, 13)]
    return build.request(shipments, timeout=f"{seconds}s", search_mode="CONSUME_ALL_AVAILABLE_TIME", label="slow")


def google_client(server, transport="rest"):
    if transport == "grpc":
        channel = grpc.insecure_channel(server.grpc)
        return api.RouteOptimizationClient(transport=RouteOptimizationGrpcTransport(channel=channel))
    options = {"api_endpoint": server.url}
    return api.RouteOptimizationClient(transport="rest", credentials=AnonymousCredentials(), client_options=options)


def google_request(asked, parent="projects/p"):
    return api.OptimizeToursRequest.wrap(build.message({**asked, "parent": parent}))


def begin(server, body, path=OPTIMIZE, method="POST", **headers):
    """Sends a request, and returns its connection without waiting for the answer."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
    data = json.dumps(body).encode() if isinstance(body, dict) else body
    connection.request(method, path, data, {name.replace("_", "-"): value for name, value in headers.items()})
    return connection


def send(server, body, path=OPTIMIZE, method="POST", **headers):
    """Returns the response, with its body as `.json` if it is JSON."""
    with closing(begin(server, body, path, method, **headers)) as connection:
        response = connection.getresponse()
        data = response.read()
        response.json = json.loads(data) if "json" in response.headers["Content-Type"] else None
        return response
